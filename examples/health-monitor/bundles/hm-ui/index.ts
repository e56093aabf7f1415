import { type Static, Type, Web } from '@caravan/sdk';
import { Activate, Component, Reference } from '@caravan/sdk/decorators';
import { Latencies, Switches } from 'hm.api';
import { Sample, Switch, SwitchFields } from 'hm.model';

const Overview = Type.Object({
  rows: Type.Array(Type.Object({ ...Switch.properties, latency: Type.Optional(Type.Number()) })),
  selected: Type.Optional(Switch),
  samples: Type.Array(Sample),
  form: Type.Unsafe<typeof SwitchFields>({ type: 'object', description: 'The JSON schema of the form' }),
});
export type Overview = Static<typeof Overview>;

/** Gives the console's view all that it shows in one call. */
@Component({ name: 'view' })
export default class ViewRoutes {
  @Reference(Web) web!: Web;
  @Reference(Switches) switches!: Switches;
  @Reference(Latencies) latencies!: Latencies;

  @Activate serve(): void {
    this.web.route({
      method: 'GET',
      path: '/sdn/hm/v1.0/ui/overview',
      summary: "The first 1,000 switches, with one switch's latest latencies",
      query: Type.Object({ selected: Type.Optional(Type.String()) }),
      reply: Overview,
      handle: ({ query }) => this.#overview(query.selected),
    });
  }

  async #overview(id: string | undefined): Promise<Overview> {
    const { switches } = await this.switches.find({ limit: 1000 });
    const selected = switches.find((each) => each.id === id) ?? switches[0];
    const latest = ({ active_state, mac_address }: Switch): number | undefined =>
      active_state === 'ON' ? this.latencies.of(mac_address).at(-1)?.milliseconds : undefined;
    return {
      rows: switches.map((each) => ({ ...each, latency: latest(each) })),
      selected,
      samples: selected ? [...this.latencies.of(selected.mac_address)] : [],
      form: SwitchFields,
    };
  }
}
