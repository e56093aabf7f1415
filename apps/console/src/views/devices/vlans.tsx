import { Pencil, Plus, Trash2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { path, rest } from '../../core/rest.ts';
import { useIsAdmin } from '../../core/session.ts';
import { Button, type Column, formDialog } from '../../widgets/index.ts';
import { ifConfirmed } from '../network/actions.ts';
import { Listing, useList } from '../network/listing.tsx';

interface Vlan {
  readonly id: number;
  readonly name?: string;
  readonly tagged: readonly string[];
  readonly untagged: readonly string[];
}

const COLUMNS: readonly Column<Vlan>[] = [
  { title: 'VLAN', width: 80, mono: true, value: ({ id }) => id },
  { title: 'Name', value: ({ name }) => name },
  { title: 'Tagged', value: ({ tagged }) => tagged.join(', ') },
  { title: 'Untagged', value: ({ untagged }) => untagged.join(', ') },
];

/** A port's name may have spaces and commas. */
const linesOf = (text = ''): string[] =>
  text
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);

export function Vlans({ uid }: { uid: string }): VNode {
  const target = path`/net/devices/${uid}/vlans`;
  const vlans = useList<Vlan>(target, 'vlans', { every: 60_000 });

  function edit(before?: Vlan): void {
    const ports = { format: 'multiline', description: 'One name a line.' };
    formDialog<{ id: number; name?: string; tagged?: string; untagged?: string }>({
      title: before ? `Change VLAN ${before.id}` : 'Add a VLAN',
      schema: {
        required: ['id'],
        properties: {
          id: { title: 'Id', type: 'integer', minimum: 1, maximum: 4094, readOnly: before !== undefined },
          name: { title: 'Name' },
          tagged: { title: 'Tagged ports', ...ports },
          untagged: { title: 'Untagged ports', ...ports },
        },
      },
      values: before && { ...before, tagged: before.tagged.join('\n'), untagged: before.untagged.join('\n') },
      async onSubmit({ id, name, tagged, untagged }) {
        if (!before && vlans.data?.some((each) => each.id === id))
          throw new Error(`VLAN ${id} exists. Change it in the list.`);
        await rest.put(`${target}/${id}`, {
          vlan: { name, tagged: linesOf(tagged), untagged: linesOf(untagged) },
        });
        vlans.reload();
      },
    });
  }

  const actions: Column<Vlan> = {
    title: 'Actions',
    width: 96,
    align: 'right',
    render: (vlan) => (
      <>
        <Button
          small
          kind="quiet"
          icon={Pencil}
          label={`Change VLAN ${vlan.id}`}
          onClick={() => edit(vlan)}
        />
        <Button
          small
          kind="quiet"
          icon={Trash2}
          label={`Remove VLAN ${vlan.id}`}
          onClick={() =>
            ifConfirmed(`Remove VLAN ${vlan.id}?`, 'Its ports no longer carry it.', () =>
              rest.delete(`${target}/${vlan.id}`).then(vlans.reload),
            )
          }
        />
      </>
    ),
  };
  return (
    <Listing
      of={vlans}
      label="VLANs"
      columns={useIsAdmin() ? [...COLUMNS, actions] : COLUMNS}
      rowKey={({ id }) => String(id)}
      empty="No VLANs"
      toolbar={
        <Button admin icon={Plus} onClick={() => edit()}>
          Add a VLAN
        </Button>
      }
    />
  );
}
