import {
  type AppHandle,
  Apps,
  AuditLog,
  CaravanError,
  component,
  type DebianPackage,
  DebianPackages,
  messageOf,
  optional,
  perApp,
  Serial,
} from '@caravan/sdk';
import { Helper } from './helper.ts';

export const debianPackages = component({
  name: 'packages',
  provides: DebianPackages,
  needs: { helper: Helper, apps: Apps, audit: optional(AuditLog) },
  activate({ helper, apps, audit }) {
    /** The helper checks the app for itself, so it gets the whole zip. */
    function zipOf({ id, revision }: AppHandle): Promise<Uint8Array> {
      const app = apps.get(id);
      return apps.archive(
        id,
        [app, app.staged, app.previous].find((each) => each?.revision === revision)?.digest ?? '',
      );
    }

    async function perform(
      action: 'install' | 'remove',
      app: AppHandle,
      path: string,
    ): Promise<DebianPackage | undefined> {
      const entry = { activity: 'debian-package', user: app.id, data: { action, path } };
      try {
        const zip = action === 'install' ? await zipOf(app) : undefined;
        const done = await helper.ask<DebianPackage | undefined>(action, { app: app.id, path }, zip);
        const what = done ? `${done.name} ${done.version}` : 'nothing';
        audit.current?.record({
          ...entry,
          description: `${action === 'install' ? 'Installed' : 'Removed'} ${what}`,
        });
        return done && { name: done.name, version: done.version };
      } catch (error) {
        const outcome = error instanceof CaravanError && error.kind === 'forbidden' ? 'refused' : 'failed';
        audit.current?.record({
          ...entry,
          outcome,
          description: `Could not ${action} ${path}: ${messageOf(error)}`,
        });
        throw error;
      }
    }

    // In the order of the calls, over restarts of the app too: a removal must not overtake its installation.
    const turns = new Serial();

    return perApp<DebianPackages>(({ app }) => ({
      install: (path) => turns.run(() => perform('install', app, path)) as Promise<DebianPackage>,
      remove: (path) => turns.run(() => perform('remove', app, path)),
    }));
  },
});
