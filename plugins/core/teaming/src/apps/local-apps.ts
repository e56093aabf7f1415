import type { AppInfo, Apps, Signers } from '@caravan/sdk';
import type { TrustedSigner, WantedApp } from '../team/view.ts';

/** What the team would want, if it wanted the app to be as it is here. An app that is only staged is not there yet. */
export function wantedOf(app: AppInfo | undefined): WantedApp {
  if (!app || app.state === 'STAGED') return { state: 'REMOVED' };
  const running = app.state === 'ACTIVE' || (app.state === 'UPGRADE_STAGED' && app.running);
  const stopped = app.state === 'RESOLVED' ? 'RESOLVED' : 'DISABLED';
  return { state: running ? 'ACTIVE' : stopped, ...(app.digest && { digest: app.digest }) };
}

/** An app that this member stopped for a fault stays stopped until an operator acts: the others keep it running. */
export function differs(app: AppInfo | undefined, wanted: WantedApp): boolean {
  const here = wantedOf(app);
  if (wanted.state === 'REMOVED') return here.state !== 'REMOVED' && !app?.shipped;
  // A shipped app that this controller was started without, such as the demo.
  if (!app && !wanted.digest) return false;
  return here.digest !== wanted.digest || (here.state !== wanted.state && !app?.failure);
}

/** Makes one app here what the team wants it to be. */
export async function converge(
  apps: Apps,
  id: string,
  wanted: WantedApp,
  fetchZip: (digest: string) => Promise<Uint8Array>,
): Promise<void> {
  const { state, digest, purge } = wanted;
  let app = apps.find(id);
  if (state === 'REMOVED' || (!digest && app?.digest)) {
    if (app && !app.shipped) await apps.uninstall(id, { purge });
  } else if (digest && wantedOf(app).digest !== digest) {
    if (app?.previous?.digest === digest) await apps.act(id, 'rollback');
    else {
      const staged = await apps.stage(await fetchZip(digest));
      // Disabling a first upload installs it without running it.
      await apps.act(id, state === 'ACTIVE' || staged.state !== 'STAGED' ? 'install' : 'disable');
    }
  }
  app = apps.find(id);
  if (app && state !== 'REMOVED' && wantedOf(app).state !== state) {
    await apps.act(id, ({ ACTIVE: 'enable', DISABLED: 'disable', RESOLVED: 'stop' } as const)[state]);
  }
}

/** Signers that this controller was given with a flag are its own affair. */
export function signerChanges(
  signers: Signers,
  wanted: ReadonlyMap<string, TrustedSigner>,
): (() => Promise<unknown>)[] {
  const here = signers.list();
  const missing = [...wanted.values()].filter(
    ({ fingerprint }) => !here.some((each) => each.fingerprint === fingerprint),
  );
  const extra = here.filter(({ fixed, fingerprint }) => !fixed && !wanted.has(fingerprint));
  return [
    ...missing.map(
      ({ publicKey, name }) =>
        () =>
          signers.add(publicKey, name),
    ),
    ...extra.map(
      ({ fingerprint }) =>
        () =>
          signers.remove(fingerprint),
    ),
  ];
}
