import type { Quarantine } from '@caravan/kernel';
import { Controller, component, optional, Web } from '@caravan/sdk';
import type { Incident } from '../supervisor/protocol.ts';
import { tell } from './notes.ts';

export const SAFE_MODE_NOTICE =
  'Safe mode: the controller kept crashing, so only shipped apps run. Start the others one at a time with ' +
  '"caravan apps start ID", or disable the one at fault and start Caravan again.';

export function quarantineOf({ culprit, code, problem, stack }: Incident): Quarantine[] {
  if (!culprit) return [];
  const { appId, revision } = culprit;
  return [{ appId, revision, code, message: `It ${problem}. The controller was restarted.`, stack }];
}

/** Tells the supervisor which ports were picked, so that clients and switches find the next process too. */
export const portKeeper = component({
  name: 'ports',
  needs: { web: optional(Web), controller: optional(Controller) },
  activate({ web, controller }) {
    web.watch({
      bind: ({ url }) => tell({ type: 'keep', kept: { port: Number(new URL(url).port || 443) } }),
    });
    controller.watch({
      bind: ({ endpoints }) =>
        tell({ type: 'keep', kept: { openflowPort: endpoints.map(({ port }) => port) } }),
    });
  },
});
