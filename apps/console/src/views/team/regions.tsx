import { Pencil, Plus, RefreshCw, Trash2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { path, rest } from '../../core/rest.ts';
import { useIsAdmin } from '../../core/session.ts';
import { Button, type Column, formDialog, toast } from '../../widgets/index.ts';
import { ifConfirmed, itemsOf } from '../network/actions.ts';
import { Listing, useList } from '../network/listing.tsx';
import { type Address, addressText, type RegionDevice, readAddress, readDevice } from './members.ts';

interface Region {
  readonly uid: string;
  readonly master?: Address;
  readonly slaves: readonly Address[];
  readonly devices: readonly RegionDevice[];
}

const devicesOf = ({ devices }: Region): string[] => devices.map(({ ip, dpid }) => dpid ?? ip ?? '');

const COLUMNS: readonly Column<Region>[] = [
  { title: 'Master', width: 170, value: ({ master }) => (master ? addressText(master) : 'None') },
  { title: 'Slaves, in rank', value: ({ slaves }) => slaves.map(addressText).join(', ') },
  { title: 'Switches', mono: true, value: (region) => devicesOf(region).join(', ') },
];

export function Regions({ members }: { members: readonly Address[] }): VNode {
  const regions = useList<Region>('/regions', 'regions', { every: 5000 });

  function edit(before?: Region): void {
    formDialog<{ master: string; slaves?: string; devices?: string }>({
      title: before ? 'Change the region' : 'Add a region',
      schema: {
        required: ['master'],
        properties: {
          master: { title: 'Master', enum: members.map(addressText) },
          slaves: {
            title: 'Slaves',
            format: 'multiline',
            description: 'One member a line, in the order in which they take over.',
          },
          devices: {
            title: 'Switches',
            format: 'multiline',
            description: 'One a line: a dpid, or the address from which it connects.',
          },
        },
      },
      values: before && {
        master: before.master && addressText(before.master),
        slaves: before.slaves.map(addressText).join('\n'),
        devices: devicesOf(before).join('\n'),
      },
      async onSubmit({ master, slaves, devices }) {
        const region = {
          master: readAddress(master),
          slaves: itemsOf(slaves).map(readAddress),
          devices: itemsOf(devices).map(readDevice),
        };
        await (before
          ? rest.put(path`/regions/${before.uid}`, { region })
          : rest.post('/regions', { region }));
        regions.reload();
      },
    });
  }

  const actions: Column<Region> = {
    title: 'Actions',
    width: 124,
    align: 'right',
    render: (region) => (
      <>
        <Button small kind="quiet" icon={Pencil} label="Change the region" onClick={() => edit(region)} />
        <Button
          small
          kind="quiet"
          icon={RefreshCw}
          label="Assert the roles again"
          onClick={() =>
            rest.post(path`/regions/${region.uid}`).then(() => toast('The roles are being asserted.'))
          }
        />
        <Button
          small
          kind="quiet"
          icon={Trash2}
          label="Delete the region"
          onClick={() =>
            ifConfirmed('Delete this region?', 'Its switches are then balanced over the members.', () =>
              rest.delete(path`/regions/${region.uid}`).then(regions.reload),
            )
          }
        />
      </>
    ),
  };
  return (
    <>
      <h2>Regions</h2>
      <Listing
        of={regions}
        label="Regions"
        columns={useIsAdmin() ? [...COLUMNS, actions] : COLUMNS}
        rowKey={({ uid }) => uid}
        height={400}
        empty="No regions: all switches are balanced over the members"
        toolbar={
          <Button admin icon={Plus} onClick={() => edit()}>
            Add a region
          </Button>
        }
      />
    </>
  );
}
