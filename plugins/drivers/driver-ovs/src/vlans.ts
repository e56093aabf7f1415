import { CaravanError, type Vlan, type VlanHandler } from '@caravan/sdk';
import type { Bridge, Snapshot } from './bridge.ts';
import { mapOf, type Row, setOf, transact } from './ovsdb.ts';

/** Open vSwitch has no VLANs apart from its ports', so names and empty VLANs live in the bridge's external_ids. */
const NAME_KEY = 'caravan-vlan-';
const ATTEMPTS = 8;

interface Membership {
  readonly untagged: number | undefined;
  readonly tagged: readonly number[];
}

export class OvsdbVlans implements VlanHandler {
  constructor(private readonly bridge: Bridge) {}

  async list(): Promise<Vlan[]> {
    const { bridge, ports } = await this.bridge.read();
    const names = new Map(
      [...mapOf(bridge.external_ids)]
        .filter(([key]) => key.startsWith(NAME_KEY))
        .map(([key, name]) => [Number(key.slice(NAME_KEY.length)), name]),
    );
    const members = ports.map((port) => ({ name: String(port.name), ...membershipOf(port) }));
    const ids = new Set([
      ...names.keys(),
      ...members.flatMap(({ tagged, untagged }) => [...tagged, untagged ?? 0]),
    ]);
    const namesOf = (some: typeof members): string[] => some.map(({ name }) => name).sort();
    return [...ids]
      .filter((id) => Number.isInteger(id) && id >= 1 && id <= 4094)
      .sort((a, b) => a - b)
      .map((id) => ({
        id,
        name: names.get(id) || undefined,
        tagged: namesOf(members.filter(({ tagged }) => tagged.includes(id))),
        untagged: namesOf(members.filter(({ untagged }) => untagged === id)),
      }));
  }

  set(vlan: Vlan): Promise<void> {
    return this.#change({ ...vlan, name: vlan.name ?? '' });
  }

  remove(id: number): Promise<void> {
    return this.#change({ id, tagged: [], untagged: [] });
  }

  /** Without a name, the VLAN's entry goes too. */
  async #change(vlan: Vlan): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      try {
        await transact(this.bridge.address, operationsFor(vlan, await this.bridge.read()));
        return;
      } catch (error) {
        const lostRace = error instanceof CaravanError && error.code === 'device-busy';
        if (!lostRace || attempt === ATTEMPTS) throw error;
      }
    }
  }
}

/** Which of `tag` and `trunks` count depends on the mode; see ovs-vswitchd.conf.db(5). */
function membershipOf(port: Row): Membership {
  const [tag] = setOf<number>(port.tag);
  const trunks = setOf<number>(port.trunks);
  const [mode = tag === undefined ? 'trunk' : 'access'] = setOf<string>(port.vlan_mode);
  if (mode === 'trunk') return { untagged: undefined, tagged: trunks };
  if (mode === 'native-tagged')
    return { untagged: undefined, tagged: [...new Set([...trunks, tag ?? []].flat())] };
  return { untagged: tag, tagged: mode === 'native-untagged' ? trunks.filter((id) => id !== tag) : [] };
}

function operationsFor({ id, name, tagged, untagged }: Vlan, { bridge, ports }: Snapshot): object[] {
  const stranger = [...tagged, ...untagged].find((wanted) => !ports.some((port) => port.name === wanted));
  if (stranger !== undefined)
    throw new CaravanError('invalid', 'device-port-unknown', `The bridge has no port named "${stranger}".`);

  const updates = ports.flatMap((port) => {
    const old = membershipOf(port);
    const isUntagged = untagged.includes(String(port.name));
    const isTagged = tagged.includes(String(port.name));
    if ((old.untagged === id) === isUntagged && old.tagged.includes(id) === isTagged) return [];
    const tag = isUntagged ? [id] : [old.untagged ?? []].flat().filter((each) => each !== id);
    const trunks = [...old.tagged.filter((each) => each !== id), ...(isTagged ? [id] : [])];
    return updateOf(port, tag, trunks);
  });
  const key = NAME_KEY + id;
  const mutations = [
    ['external_ids', 'delete', ['set', [key]]],
    ...(name === undefined ? [] : [['external_ids', 'insert', ['map', [[key, name]]]]]),
  ];
  return [...updates, { op: 'mutate', table: 'Bridge', where: [['_uuid', '==', bridge._uuid]], mutations }];
}

/** The `wait` fails the transaction if somebody else has changed the port since it was read. */
function updateOf(port: Row, tag: readonly number[], trunks: readonly number[]): object[] {
  if (['native-tagged', 'dot1q-tunnel'].includes(String(port.vlan_mode))) {
    const message = `The port ${port.name} is in the mode ${port.vlan_mode}, which a change here would lose. Use ovs-vsctl.`;
    throw new CaravanError('conflict', 'device-refused', message);
  }
  const target = { table: 'Port', where: [['_uuid', '==', port._uuid]] };
  const asRead = { tag: port.tag, trunks: port.trunks, vlan_mode: port.vlan_mode };
  const mode = tag.length > 0 && trunks.length > 0 ? ['native-untagged'] : [];
  return [
    { op: 'wait', ...target, timeout: 0, until: '==', columns: Object.keys(asRead), rows: [asRead] },
    {
      op: 'update',
      ...target,
      row: { tag: ['set', tag], trunks: ['set', trunks], vlan_mode: ['set', mode] },
    },
  ];
}
