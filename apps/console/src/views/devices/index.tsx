import { Plus } from 'lucide-preact';
import type { VNode } from 'preact';
import { sentence } from '../../core/format.ts';
import { href } from '../../core/place.ts';
import { rest } from '../../core/rest.ts';
import { navigate } from '../../core/router.ts';
import { useIsAdmin } from '../../core/session.ts';
import { Button, type Column, Empty, Page, Tabs } from '../../widgets/index.ts';
import type { ViewProps } from '../index.ts';
import { Listing, useList } from '../network/listing.tsx';
import { askAddress, type Device, onlineTone, titleOf } from './device.ts';
import { DevicePage } from './device-page.tsx';
import { Keys } from './keys.tsx';

interface DeviceType {
  readonly name: string;
  readonly description: string;
  readonly driver: string;
  readonly facets: readonly string[];
}

const TABS = { '': 'Inventory', keys: 'Keys', types: 'Types' };

const DEVICES: readonly Column<Device>[] = [
  { title: 'Device', value: titleOf },
  { title: 'State', width: 92, value: ({ online }) => (online ? 'Online' : 'Offline'), tone: onlineTone },
  { title: 'Type', value: ({ type }) => type },
  { title: 'Address', width: 130, value: ({ ip }) => ip },
  { title: 'Dpid', width: 196, mono: true, optional: true, value: ({ dpid }) => dpid },
  {
    title: 'Reading',
    width: 120,
    optional: true,
    value: ({ status }) => sentence(status.code).replace(/^Ok$/, 'OK'),
  },
  { title: 'Firmware', optional: true, value: ({ identity }) => identity.firmware },
];

const TYPES: readonly Column<DeviceType>[] = [
  { title: 'Type', width: 200, value: ({ name }) => name },
  { title: 'Description', value: ({ description }) => description },
  { title: 'Driver', width: 190, value: ({ driver }) => driver },
  {
    title: 'Facets',
    width: 200,
    optional: true,
    value: ({ facets }) => facets.map((id) => id.split('.').at(-1)).join(', '),
  },
];

function Inventory(): VNode {
  const devices = useList<Device>('/net/devices', 'devices', { topics: ['topology'], every: 5000 });
  const add = (): void =>
    askAddress('Add a device', undefined, (body) => rest.post('/net/devices', body).then(devices.reload));
  return (
    <Listing
      of={devices}
      label="Devices"
      columns={DEVICES}
      rowKey={({ uid }) => uid}
      onOpen={({ uid }) => navigate('devices', uid)}
      empty="No switch has connected, and no device has been added"
      toolbar={
        <Button admin icon={Plus} onClick={add}>
          Add a device
        </Button>
      }
    />
  );
}

function Types(): VNode {
  const types = useList<DeviceType>('/net/device-types', 'device_types', { topics: ['apps'] });
  return (
    <Listing
      of={types}
      label="Device types"
      columns={TYPES}
      rowKey={({ name }) => name}
      empty="No driver is running"
    />
  );
}

export default function Devices({ ctx, sub }: ViewProps): VNode {
  const admin = useIsAdmin();
  if (!Object.hasOwn(TABS, ctx)) return <DevicePage key={ctx} uid={ctx} sub={sub} />;
  return (
    <Page title="Devices" subtitle="Every switch that has connected, and devices added by address" fill>
      <Tabs tabs={TABS} current={ctx} href={(id) => href('devices', id)} />
      {ctx === '' && <Inventory />}
      {ctx === 'types' && <Types />}
      {ctx === 'keys' &&
        (admin ? <Keys /> : <Empty title="For admins only">Keys open the management of devices.</Empty>)}
    </Page>
  );
}
