import {
  Alerts,
  AuditLog,
  Authenticator,
  CaravanError,
  component,
  EventStream,
  perApp,
  Scheduler,
  Store,
  Systems,
  service,
  Web,
} from '@caravan/sdk';
import { ManualClock, startHarness } from '@caravan/sdk/testing';
import { createLog } from '../../apps/caravan/src/controller/log.ts';
import alerts from '../../plugins/core/alerts/src/index.ts';
import audit from '../../plugins/core/audit/src/index.ts';
import config from '../../plugins/core/config/src/index.ts';
import persistence from '../../plugins/core/persistence/src/index.ts';
import support from '../../plugins/core/support/src/index.ts';
import web from '../../plugins/core/web/src/index.ts';
import { RestClient } from '../support/rest-client.ts';

export const DAY = 86_400_000;

/** The real store, with a switch that makes every call fail. */
function breakableStore(state: { storeDown: boolean }) {
  const guarded = (target) =>
    new Proxy(target, {
      get: (_, name) =>
        typeof target[name] !== 'function'
          ? target[name]
          : (...args) =>
              state.storeDown
                ? Promise.reject(new CaravanError('unavailable', 'store-full', 'The disk is full.'))
                : target[name](...args),
    });
  return component({
    name: 'store',
    provides: service(Store, { ranking: 1 }),
    needs: { real: Store },
    activate: ({ real }) =>
      perApp(() => guarded({ open: async (entity) => guarded(await real.open(entity)) })),
  });
}

/** The operators' services on the real kernel, and the app `test.app` that uses them. A role's name is its token. */
export async function startRig({
  dataDir,
  components = [],
  now,
}: {
  dataDir?: string;
  components?;
  now?: number;
} = {}) {
  const clock = new ManualClock(now);
  const state = { storeDown: false };
  const tokens = new Map([
    ['admin', { name: 'kim', role: 'admin' }],
    ['read-only', { name: 'lee', role: 'read-only' }],
  ]);
  const { log, logs, keepLogIn } = await createLog('info', { write() {} });
  let services: {
    alerts: Alerts;
    audit: AuditLog;
    events: EventStream;
    scheduler: Scheduler;
    systems: Systems;
    web: Web;
  };
  const authenticator = component({
    name: 'authenticator',
    provides: Authenticator,
    activate: () => ({ authenticate: (token) => tokens.get(token) }),
  });
  const user = component({
    name: 'user',
    needs: {
      alerts: Alerts,
      audit: AuditLog,
      events: EventStream,
      scheduler: Scheduler,
      systems: Systems,
      web: Web,
    },
    activate(needs) {
      services = needs;
    },
  });
  const shipped = {
    persistence,
    parts: [breakableStore(state), authenticator, logs],
    config,
    support,
    alerts,
    audit,
    web: [web].flat(),
  };
  const harness = await startHarness({
    dataDir,
    clock,
    apps: [
      ...Object.entries(shipped).map(([name, components]) => ({
        id: `caravan.${name}`,
        essential: true,
        components,
      })),
      { id: 'test.app', components: [user, ...components] },
    ],
  });
  keepLogIn(harness.dataDir);
  const client = (token?: string) => new RestClient(services.web.url, token);
  return Object.assign(state, services, {
    harness,
    clock,
    tokens,
    log,
    rest: client('admin'),
    reader: client('read-only'),
    anonymous: client(),
    stop: harness.stop,
    [Symbol.asyncDispose]: harness.stop,
  });
}
