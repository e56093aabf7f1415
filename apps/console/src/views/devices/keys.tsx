import type { FormSchema } from '@caravan/sdk/view';
import { Pencil, Plus, Trash2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { path, rest } from '../../core/rest.ts';
import { Button, type Column, formDialog } from '../../widgets/index.ts';
import { ifConfirmed, itemsOf } from '../network/actions.ts';
import { Listing, useList } from '../network/listing.tsx';

interface Key {
  readonly name: string;
  readonly description: string;
  readonly version: 'v2c' | 'v3';
  readonly networks: readonly string[];
  readonly port: number;
  readonly locked?: string;
}

type Typed = Partial<Record<'networks' | 'auth' | 'authPassword' | 'privacy' | 'privacyPassword', string>> & {
  name: string;
};

const CREDENTIALS: Record<Key['version'], FormSchema> = {
  v2c: { required: ['community'], properties: { community: { title: 'Community', format: 'password' } } },
  v3: {
    required: ['user', 'auth', 'authPassword'],
    properties: {
      user: { title: 'User' },
      auth: {
        title: 'Authentication',
        enum: ['md5', 'sha', 'sha224', 'sha256', 'sha384', 'sha512'],
        default: 'sha256',
      },
      authPassword: { title: 'Authentication password', format: 'password' },
      privacy: { title: 'Privacy', enum: ['aes', 'aes256', 'aes256-reeder'] },
      privacyPassword: { title: 'Privacy password', format: 'password' },
    },
  },
};

export function Keys(): VNode {
  const keys = useList<Key>('/net/keys', 'keys', { every: 10_000 });

  function edit(version: Key['version'], before?: Key): void {
    const { required = [], properties } = CREDENTIALS[version];
    formDialog<Typed>({
      title: before ? `Replace the key ${before.name}` : `Add an SNMP ${version} key`,
      message: before && 'Credentials are never shown, so enter them again.',
      schema: {
        required: ['name', 'networks', ...required],
        properties: {
          name: { title: 'Name', readOnly: before !== undefined },
          networks: {
            title: 'Networks',
            description: 'It is sent only to addresses within these, such as 192.0.2.0/24.',
          },
          ...properties,
          port: { title: 'Port', type: 'integer', minimum: 1, maximum: 65_535, default: 161 },
          description: { title: 'Description' },
        },
      },
      values: before && { ...before, networks: before.networks.join(', ') },
      async onSubmit({ name, networks, auth, authPassword, privacy, privacyPassword, ...plain }) {
        if (!before && keys.data?.some((each) => each.name === name))
          throw new Error(`There is a key named ${name}. Choose another name, or replace it in the list.`);
        if (!privacy !== !privacyPassword)
          throw new Error('Give both the privacy protocol and its password, or neither.');
        const protection = {
          auth: auth && { protocol: auth, password: authPassword },
          privacy: privacy && { protocol: privacy, password: privacyPassword },
        };
        await rest.put(path`/net/keys/${name}`, {
          key: { ...plain, ...protection, version, networks: itemsOf(networks) },
        });
        keys.reload();
      },
    });
  }

  const columns: Column<Key>[] = [
    { title: 'Name', value: ({ name }) => name },
    {
      title: 'SNMP',
      width: 110,
      value: ({ version, locked }) => (locked ? `${version}, locked` : version),
      tone: ({ locked }) => (locked ? 'critical' : 'neutral'),
    },
    { title: 'Networks', value: ({ networks }) => networks.join(', ') },
    { title: 'Port', width: 76, mono: true, optional: true, value: ({ port }) => port },
    { title: 'Description', optional: true, value: ({ description, locked }) => locked ?? description },
    {
      title: 'Actions',
      width: 96,
      align: 'right',
      render: (key) => (
        <>
          <Button
            small
            kind="quiet"
            icon={Pencil}
            label={`Replace ${key.name}`}
            onClick={() => edit(key.version, key)}
          />
          <Button
            small
            kind="quiet"
            icon={Trash2}
            label={`Remove ${key.name}`}
            onClick={() =>
              ifConfirmed(
                `Remove the key ${key.name}?`,
                'Devices that only it opens can no longer be read.',
                () => rest.delete(path`/net/keys/${key.name}`).then(keys.reload),
              )
            }
          />
        </>
      ),
    },
  ];
  const toolbar = (['v3', 'v2c'] as const).map((version) => (
    <Button key={version} icon={Plus} onClick={() => edit(version)}>
      Add a {version} key
    </Button>
  ));
  return (
    <Listing
      of={keys}
      label="Keys"
      columns={columns}
      rowKey={({ name }) => name}
      toolbar={toolbar}
      empty="No keys, so no device is read over SNMP"
    />
  );
}
