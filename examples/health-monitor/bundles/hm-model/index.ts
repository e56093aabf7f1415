import { type Dpid, type Mac, oneOf, type Static, Type } from '@caravan/sdk';

const MAC = '^[0-9A-Fa-f]{2}(:[0-9A-Fa-f]{2}){5}$';
const ActiveState = oneOf(['ON', 'OFF']);

/** What an operator says of a switch. */
export const SwitchFields = Type.Object({
  mac_address: Type.String({ title: 'MAC address', pattern: MAC }),
  ip_address: Type.String({ title: 'IP address', maxLength: 45 }),
  friendly_name: Type.String({ title: 'Name', minLength: 1, maxLength: 100 }),
});
export type SwitchFields = Static<typeof SwitchFields>;

export const Switch = Type.Object({
  id: Type.String(),
  ...SwitchFields.properties,
  active_state: ActiveState,
  controller_uid: Type.Optional(Type.String({ description: 'Its master, while it is ON' })),
});
export type Switch = Static<typeof Switch>;

export const SwitchQuery = Type.Object({
  ...Type.Partial(SwitchFields).properties,
  active_state: Type.Optional(ActiveState),
  sort: Type.Optional(oneOf(['friendly_name', 'mac_address', 'ip_address', 'active_state'])),
  order: Type.Optional(oneOf(['asc', 'desc'])),
  limit: Type.Optional(Type.Integer({ minimum: 1, maximum: 1000, description: 'Default 100' })),
  mark: Type.Optional(Type.String({ description: 'The "next" of the page before' })),
});
export type SwitchQuery = Static<typeof SwitchQuery>;

export const SwitchPage = Type.Object({ switches: Type.Array(Switch), next: Type.Optional(Type.String()) });
export type SwitchPage = Static<typeof SwitchPage>;

export const Sample = Type.Object({ time: Type.Number(), milliseconds: Type.Number() });
export type Sample = Static<typeof Sample>;

/** By OpenFlow's convention, the low 48 bits of a dpid are the switch's MAC address. */
export const macOf = (dpid: Dpid): Mac => dpid.slice('00:00:'.length);
