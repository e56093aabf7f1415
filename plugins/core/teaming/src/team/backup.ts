import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Backups, CaravanError, component, optional } from '@caravan/sdk';
import { Backend } from './backend.ts';
import { entryOf, type Region, TEAM_SETTINGS, type TeamRecord } from './view.ts';

const FILE = 'team.json';
const FORMAT = 1;

interface Saved {
  readonly format: number;
  readonly team?: TeamRecord;
  readonly regions: readonly (readonly [uid: string, Region])[];
}

/** The team and its regions live in etcd, and so are not in the store's part of a backup. */
export const teamBackup = component({
  name: 'backup',
  needs: { backend: Backend, backups: optional(Backups) },
  activate({ backend: { membership }, backups }) {
    if (!membership) return;
    const { view } = membership;

    const onBackupStart = async (folder: string): Promise<void> => {
      membership.requireQuorum();
      const record = view.get('record');
      const saved: Saved = {
        format: FORMAT,
        team: record && { address: record.address, members: record.members },
        regions: [...view.all('region')].map(([uid, { controllers, devices }]) => [
          uid,
          { controllers, devices },
        ]),
      };
      await writeFile(join(folder, FILE), JSON.stringify(saved));
    };

    const onRestoreStart = async (folder: string): Promise<void> => {
      const { format, team, regions }: Saved = JSON.parse(await readFile(join(folder, FILE), 'utf8'));
      if (format !== FORMAT) {
        throw new CaravanError(
          'invalid',
          'newer-format',
          `The backup's team has format ${format}. Use the Caravan that wrote it.`,
        );
      }
      // What the team wanted of apps would undo the restore. Without it, this controller's apps become the team's.
      await membership.commit({ deletePrefixes: TEAM_SETTINGS });
      // On another machine it would be left out of its own team, and so be master of nothing.
      if (!team?.members.some(({ uid }) => uid === membership.uid)) return;
      for (const [uid, region] of regions) await membership.commit({ put: [entryOf('region', uid, region)] });
      await membership.commit({ put: [entryOf('record', 'team', team)] });
    };

    backups.watch({ bind: (service) => service.register({ onBackupStart, onRestoreStart }) });
  },
});
