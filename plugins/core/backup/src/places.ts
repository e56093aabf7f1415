import { join } from 'node:path';

/** Where the plugin keeps things. The start of the controller knows `pending`, `returned` and `restoreOutcome` too. */
export function placesIn(dataDir: string) {
  const root = join(dataDir, 'backup');
  return {
    root,
    apps: join(dataDir, 'apps'),
    /** Emptied at each start, so whatever is half made goes here. */
    scratch: join(root, 'scratch'),
    /** The latest backup is `<its checksum>.zip` in here. */
    latest: join(root, 'latest'),
    backupOutcome: join(root, 'backup.json'),
    upload: join(root, 'upload.zip'),
    /** A checked and unpacked backup, which the next start puts in place. */
    pending: join(root, 'pending'),
    /** Restored files by app id, until the app has taken them. */
    returned: join(root, 'returned'),
    restoreOutcome: join(root, 'restore.json'),
  } as const;
}

export type Places = ReturnType<typeof placesIn>;
