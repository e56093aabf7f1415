import type { Tone } from '@caravan/sdk/view';
import { formDialog } from '../../widgets/index.ts';
import { itemsOf } from '../network/actions.ts';
import { nameOf } from '../network/switches.ts';

export interface Device {
  readonly uid: string;
  readonly dpid?: string;
  readonly ip: string;
  readonly online: boolean;
  readonly type: string;
  readonly driver: string;
  readonly facets: readonly string[];
  readonly identity: Readonly<
    Partial<
      Record<
        | 'name'
        | 'vendor'
        | 'product'
        | 'model'
        | 'serial'
        | 'firmware'
        | 'description'
        | 'location'
        | 'contact',
        string
      >
    >
  >;
  readonly endpoints: Readonly<Record<string, string>>;
  readonly key_name?: string;
  readonly status: { readonly code: string; readonly message: string };
}

export const titleOf = ({ identity, uid, dpid }: Device): string =>
  identity.name || (dpid ? nameOf({ dpid, desc: identity.description ?? '' }) : uid);
export const onlineTone = ({ online }: Device): Tone => (online ? 'good' : 'critical');

function readEndpoint(text: string): [string, string] {
  const [, name, address] = /^([^=]+)=(.+)$/.exec(text) ?? [];
  if (!name || !address)
    throw new Error(`Write the endpoint ${text} as name=address, such as ovsdb=tcp:192.0.2.7:6640.`);
  return [name, address];
}

export function askAddress(
  title: string,
  before: Device | undefined,
  save: (body: object) => Promise<unknown>,
): void {
  formDialog<{ ip?: string; endpoints?: string }>({
    title,
    schema: {
      required: before ? [] : ['ip'],
      properties: {
        ip: {
          title: 'Management address',
          description: 'It is read over SNMP, with the keys whose networks hold it.',
        },
        endpoints: {
          title: 'Endpoints',
          format: 'multiline',
          description: 'Optional. One a line, such as ovsdb=tcp:192.0.2.7:6640.',
        },
      },
    },
    values: before && {
      ip: before.ip,
      endpoints: Object.entries(before.endpoints)
        .map((each) => each.join('='))
        .join('\n'),
    },
    onSubmit: ({ ip, endpoints }) =>
      save({ device: { ip, endpoints: Object.fromEntries(itemsOf(endpoints).map(readEndpoint)) } }),
  });
}
