import { createReadStream } from 'node:fs';
import { Type, type Web } from '@caravan/sdk';
import { LIMITS } from './format.ts';
import type { Kind, Manager } from './manager.ts';
import { Progress } from './progress.ts';

const BASE = '/sdn/v2.0';
const BUSY = 'A backup, an upload or a restore is under way';
const NO_BACKUP = 'There is no backup, or one is being taken';

function progressRoutes(web: Web, manager: Manager, kind: Kind): void {
  web.route({
    method: 'GET',
    path: `${BASE}/${kind}/status`,
    summary: `The state of the latest ${kind}: NONE, IN_PROGRESS, SUCCESS or FAILED`,
    reply: 'text/plain',
    handle: () => manager.progress(kind).status,
  });
  web.route({
    method: 'GET',
    path: `${BASE}/${kind}/progress`,
    summary: `How far the ${kind} has come, or why it failed`,
    reply: Type.Object({ progress: Progress }),
    handle: () => ({ progress: manager.progress(kind) }),
  });
}

export function backupRoutes(web: Web, manager: Manager): void {
  progressRoutes(web, manager, 'backup');
  web.route({
    method: 'POST',
    path: `${BASE}/backup`,
    summary: 'Start a backup',
    status: 202,
    otherStatuses: { 412: BUSY },
    handle(_, reply) {
      manager.startBackup();
      reply.header('location', `${BASE}/backup/status`);
    },
  });
  web.route({
    method: 'GET',
    path: `${BASE}/backup/checksum`,
    summary: 'The SHA-256 of the latest backup, in hex',
    reply: 'text/plain',
    otherStatuses: { 412: NO_BACKUP },
    handle: async () => (await manager.latest()).checksum,
  });
  web.route({
    method: 'GET',
    path: `${BASE}/backup`,
    summary: 'Download the latest backup',
    access: 'admin',
    reply: 'application/zip',
    otherStatuses: { 412: NO_BACKUP },
    audit: () => ({ description: 'Downloaded a backup' }),
    async handle(_, reply) {
      const { file, bytes, time } = await manager.latest();
      const name = `caravan-backup-${time.toISOString().slice(0, 19).replace(/\D/g, '')}.zip`;
      reply
        .header('content-length', String(bytes))
        .header('content-disposition', `attachment; filename="${name}"`);
      return createReadStream(file);
    },
  });
}

export function restoreRoutes(web: Web, manager: Manager): void {
  progressRoutes(web, manager, 'restore');
  web.route({
    method: 'POST',
    path: `${BASE}/restore/backup`,
    summary: 'Upload a backup and check it; nothing is restored yet',
    body: 'stream',
    bodyLimit: LIMITS.zipBytes,
    otherStatuses: { 412: BUSY },
    reply: Type.Object({
      backup: Type.Object({ caravan: Type.String(), created: Type.String(), files: Type.Integer() }),
    }),
    async handle({ body }) {
      const { caravan, created, files } = await manager.upload(body);
      return { backup: { caravan, created, files: files.length } };
    },
  });
  web.route({
    method: 'POST',
    path: `${BASE}/restore`,
    summary: 'Restore the uploaded backup; the controller restarts, and every login ends',
    status: 202,
    otherStatuses: { 412: `Nothing was uploaded. Or: ${BUSY}` },
    handle({ user, origin }, reply) {
      manager.startRestore({ user: user?.name ?? '', origin });
      reply.header('location', `${BASE}/restore/status`);
    },
  });
}
