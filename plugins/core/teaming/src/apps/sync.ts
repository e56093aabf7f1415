import {
  Alerts,
  type AppInfo,
  Apps,
  CaravanError,
  component,
  Host,
  messageOf,
  optional,
  Rollout,
  Signers,
  Type,
  token,
  Web,
} from '@caravan/sdk';
import { Peers, TEAM_API } from '../peers/peers.ts';
import { Backend } from '../team/backend.ts';
import { coalesced } from '../team/loop.ts';
import { keyOf } from '../team/view.ts';
import { differs, signerChanges } from './local-apps.ts';
import { TeamApps } from './team-apps.ts';

const COMPARE_MS = 2000;

export interface AppSync {
  /** Makes this controller's apps and signers those of the team that it is about to form. */
  found(): Promise<void>;
}

export const AppSync = token<AppSync>('caravan.teaming.app-sync');

const isShared = ({ essential, state }: AppInfo): boolean => !essential && state !== 'STAGED';

/** Keeps this member's apps and signers the same as the team's. */
export const appSync = component({
  name: 'app-sync',
  provides: AppSync,
  needs: {
    backend: Backend,
    peers: Peers,
    apps: Apps,
    signers: Signers,
    web: Web,
    host: Host,
    alerts: optional(Alerts),
  },
  activate(
    { backend: { membership }, peers, apps, signers, web, host, alerts },
    { scope, log, provide, every },
  ) {
    if (!membership) return { found: async () => {} };
    const { view } = membership;
    const team = new TeamApps(membership, peers, apps, signers, scope);
    /** The revision of each wish that failed here, so that it is not tried again and again. */
    const failed = new Map<string, number>();

    const unknown = (): AppInfo[] =>
      apps.list().filter((app) => isShared(app) && !app.shipped && !view.get('app', app.id));
    const behind = () =>
      [...view.all('app')].filter(
        ([id, wanted]) => differs(apps.find(id), wanted) && failed.get(id) !== wanted.revision,
      );

    async function catchUp(): Promise<void> {
      for (const app of unknown()) await team.adopt(app);
      await team.applySigners();
      for (const [id, wanted] of behind()) {
        await team.apply(id, wanted).catch((error: unknown) => {
          if (!(error instanceof CaravanError && error.kind === 'unavailable'))
            failed.set(id, wanted.revision);
          const description = `APP_OUT_OF_STEP: ${id} could not be brought in line with the team: ${messageOf(error)}`;
          alerts.current?.raise({ topic: 'teaming', severity: 'CRITICAL', subject: id, description });
        });
      }
    }

    const compare = coalesced(
      async () => {
        // In safe mode the team's apps are the very ones that it must not run.
        if (!membership.active || !host.started || host.safeMode) return;
        const work = unknown().length + behind().length + signerChanges(signers, view.all('signer')).length;
        if (work > 0) await team.exclusively(async () => membership.active && catchUp());
      },
      (err) => log.warn({ err }, "Could not compare this member's apps with the team's"),
    );
    every(COMPARE_MS, compare);

    const inTeam = <T>(
      shared: (local: () => Promise<T>) => Promise<T>,
      local: () => Promise<T>,
    ): Promise<T> => (membership.inTeam ? shared(local) : local());
    provide(Rollout, {
      apps: {
        act(id, action) {
          const local = () => apps.act(id, action);
          // An upload is on one member only, until it is installed.
          return action === 'cancel' ? local() : inTeam((change) => team.roll(id, change), local);
        },
        uninstall: (id, options) =>
          inTeam(
            (change) => team.roll(id, change, options?.purge),
            () => apps.uninstall(id, options),
          ),
      },
      signers: {
        add: (publicKey, name) =>
          inTeam(
            (change) =>
              team.exclusively(() =>
                change().then((signer) => team.shareSigner(signer.fingerprint).then(() => signer)),
              ),
            () => signers.add(publicKey, name),
          ),
        remove: (fingerprint) =>
          inTeam(
            (change) => team.exclusively(() => change().then(() => team.withdrawSigner(fingerprint))),
            () => signers.remove(fingerprint),
          ),
      },
    });
    addPeerRoutes(web, team, apps, () => membership.refresh());

    return {
      found: () =>
        team.exclusively(async () => {
          if (view.get('record')) return;
          await membership.kv.commit({ deletePrefixes: [keyOf('app', ''), keyOf('signer', '')] });
          for (const { fingerprint, fixed } of signers.list())
            if (!fixed) await team.shareSigner(fingerprint);
          for (const app of apps.list().filter(isShared)) await team.adopt(app);
        }),
    };
  },
});

function addPeerRoutes(web: Web, team: TeamApps, apps: Apps, refresh: () => Promise<void>): void {
  const states = (['ACTIVE', 'DISABLED', 'RESOLVED', 'REMOVED'] as const).map((state) => Type.Literal(state));
  web.route({
    method: 'PUT',
    path: `${TEAM_API}/apps/:id`,
    summary: "Take this member's turn in a change of an app",
    hidden: true,
    body: Type.Object({
      state: Type.Union(states),
      digest: Type.Optional(Type.String({ pattern: '^[0-9a-f]{64}$' })),
      purge: Type.Optional(Type.Boolean()),
    }),
    async handle({ params, body }) {
      await refresh();
      await team.applySigners();
      await team.apply(params.id, body);
    },
  });
  web.route({
    method: 'GET',
    path: `${TEAM_API}/apps/:id/:digest`,
    summary: 'Fetch a revision of an app',
    access: 'admin',
    hidden: true,
    reply: 'application/zip',
    handle: async ({ params }) => Buffer.from(await apps.archive(params.id, params.digest)),
  });
}
