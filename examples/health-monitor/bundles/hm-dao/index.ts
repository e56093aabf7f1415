import { type DaoOf, entity, type Mac, Store } from '@caravan/sdk';
import { Activate, Component, Reference } from '@caravan/sdk/decorators';
import { SwitchDao } from 'hm.api';
import { Switch, type SwitchPage, type SwitchQuery } from 'hm.model';

const SwitchEntity = entity({
  name: 'switch',
  version: 1,
  key: 'id',
  fields: Switch,
  indexes: {
    byName: { sort: 'friendly_name' },
    byMac: { sort: 'mac_address' },
    byIp: { sort: 'ip_address' },
    byState: { sort: 'active_state' },
  },
});
const FILTERS = ['friendly_name', 'mac_address', 'ip_address', 'active_state'] as const;

@Component({ name: 'dao', provides: SwitchDao })
export default class StoredSwitches implements SwitchDao {
  @Reference(Store) store!: Store;
  #rows!: DaoOf<typeof SwitchEntity>;

  @Activate async open(): Promise<void> {
    this.#rows = await this.store.open(SwitchEntity);
  }

  /** An index gives the order, and the other filters are applied on the way. */
  async find(query: SwitchQuery): Promise<SwitchPage> {
    const { sort = 'friendly_name', order, limit = 100 } = query;
    const inOrder = { where: { [sort]: query[sort] }, sort, descending: order === 'desc' };
    const matches = (row: Switch): boolean =>
      FILTERS.every((field) => query[field] === undefined || query[field] === row[field]);
    const switches: Switch[] = [];
    let next = query.mark;
    do {
      const page = await this.#rows.find({ ...inOrder, limit: limit - switches.length, mark: next });
      switches.push(...page.rows.filter(matches));
      next = page.next;
    } while (next && switches.length < limit);
    return { switches, next };
  }

  all(): AsyncIterable<Switch> {
    return this.#rows.scan();
  }

  get(id: string): Promise<Switch | undefined> {
    return this.#rows.get(id);
  }

  async withMac(mac: Mac): Promise<Switch | undefined> {
    return (await this.#rows.find({ where: { mac_address: mac }, limit: 1 })).rows[0];
  }

  put(device: Switch): Promise<void> {
    return this.#rows.put(device);
  }

  delete(id: string): Promise<void> {
    return this.#rows.delete(id);
  }
}
