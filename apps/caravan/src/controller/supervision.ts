import type { Quarantine } from '@caravan/kernel';
import {
  Alerts,
  type ComponentDescriptor,
  Controller,
  component,
  type NewAlert,
  optional,
  Web,
} from '@caravan/sdk';
import type { Incident, Launch } from '../supervisor/protocol.ts';
import { tell } from './notes.ts';

const TOPIC = 'supervisor';

export function quarantineOf({ culprit, code, problem, stack }: Incident): Quarantine[] {
  if (!culprit) return [];
  const { appId, revision } = culprit;
  return [{ appId, revision, code, message: `It ${problem}. The controller was restarted.`, stack }];
}

/** Undefined unless this start is in safe mode. */
export function safeModeNotice({ crashLoop, settings }: Launch): string | undefined {
  if (!crashLoop && !settings.safeMode) return undefined;
  const why = crashLoop ? 'the controller kept crashing' : '--safe-mode was given';
  return (
    `Safe mode: ${why}, so only shipped apps run. Start the others one at a time with "caravan apps start ID", ` +
    'or disable the one at fault and start Caravan again.'
  );
}

/** Tells the supervisor which ports were picked, and the operator what the supervisor had to do. */
export function supervisionComponent(launch: Launch): ComponentDescriptor {
  const notice = safeModeNotice(launch);
  const untold: NewAlert[] = [
    ...launch.incidents.map(({ message, appId }) => ({
      subject: appId,
      description: `${message} ${appId ? 'The controller was restarted.' : 'It was restarted; no app could be named.'}`,
    })),
    ...(notice ? [{ description: notice }] : []),
  ].map((alert) => ({ ...alert, topic: TOPIC, severity: 'CRITICAL' }));

  return component({
    name: 'supervision',
    needs: { web: optional(Web), controller: optional(Controller), alerts: optional(Alerts) },
    activate({ web, controller, alerts }) {
      web.watch({
        bind: ({ url }) => tell({ type: 'keep', kept: { port: Number(new URL(url).port || 443) } }),
      });
      controller.watch({
        bind: ({ endpoints }) =>
          tell({ type: 'keep', kept: { openflowPort: endpoints.map(({ port }) => port) } }),
      });
      alerts.watch({
        bind(service) {
          service.topic(TOPIC, 'The controller was restarted after a crash, or is in safe mode');
          for (const alert of untold.splice(0)) service.raise(alert);
        },
      });
    },
  });
}
