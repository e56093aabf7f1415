import { component, Mastership, ProbeKey } from '@caravan/sdk';
import { Backend } from '../team/backend.ts';
import { Elector } from './elector.ts';

const AUDIT_MS = 2000;

export const mastership = component({
  name: 'mastership',
  needs: { backend: Backend },
  activate({ backend: { membership } }, { scope, log, provide, every }) {
    if (!membership) return;
    const elector = new Elector(membership, log);
    provide(Mastership, elector);
    every(AUDIT_MS, () =>
      elector.audit().catch((err: unknown) => log.debug({ err }, 'Could not check the roles')),
    );

    // A probe leaves one master's switch and arrives at another's, so all must sign with one key.
    let sharedKey = false;
    const review = (): void => {
      elector.review();
      const secret = sharedKey ? undefined : membership.view.get('secret');
      if (secret) provide(ProbeKey, { key: Buffer.from(secret.probeKey, 'base64') });
      sharedKey ||= secret !== undefined;
    };
    membership.watch(scope, review);
    review();
  },
});
