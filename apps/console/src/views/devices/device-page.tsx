import { RefreshCw } from 'lucide-preact';
import type { VNode } from 'preact';
import { href } from '../../core/place.ts';
import { useResource } from '../../core/resource.ts';
import { path, rest } from '../../core/rest.ts';
import { navigateAfter } from '../../core/router.ts';
import { Badge, Button, Card, type Column, Facts, Loaded, Page, Tabs } from '../../widgets/index.ts';
import { ifConfirmed } from '../network/actions.ts';
import { Listing, useList } from '../network/listing.tsx';
import { formatBitRate } from '../network/switches.ts';
import { askAddress, type Device, onlineTone, titleOf } from './device.ts';
import { Vlans } from './vlans.tsx';

interface Interface {
  readonly index: number;
  readonly name: string;
  readonly description?: string;
  readonly enabled: boolean;
  readonly up: boolean;
  readonly mac?: string;
  readonly speed?: number;
  readonly mtu?: number;
}

const INTERFACES: readonly Column<Interface>[] = [
  { title: 'Index', width: 104, mono: true, value: ({ index }) => index },
  { title: 'Name', value: ({ name }) => name },
  {
    title: 'State',
    width: 96,
    value: ({ enabled, up }) => (enabled ? (up ? 'Up' : 'Down') : 'Disabled'),
    tone: ({ enabled, up }) => (enabled ? (up ? 'good' : 'critical') : 'neutral'),
  },
  {
    title: 'Speed',
    width: 96,
    align: 'right',
    value: ({ speed }) => speed,
    render: ({ speed }) => (speed ? formatBitRate(speed * 1e6) : '–'),
  },
  { title: 'MAC', width: 156, mono: true, value: ({ mac }) => mac },
  { title: 'Description', optional: true, value: ({ description }) => description },
  { title: 'MTU', width: 76, align: 'right', optional: true, value: ({ mtu }) => mtu },
];

function Interfaces({ uid }: { uid: string }): VNode {
  const interfaces = useList<Interface>(path`/net/devices/${uid}/interfaces`, 'interfaces', { every: 5000 });
  return (
    <Listing
      of={interfaces}
      label="Interfaces"
      columns={INTERFACES}
      rowKey={({ index, name }) => `${index} ${name}`}
      empty="No interfaces have been read"
    />
  );
}

function About({ device }: { device: Device }): VNode {
  const { identity, dpid } = device;
  return (
    <div class="grid">
      <Card
        title="Management"
        actions={<Badge tone={onlineTone(device)}>{device.online ? 'Online' : 'Offline'}</Badge>}
      >
        <Facts
          facts={{
            Status: device.status.message,
            Address: device.ip,
            OpenFlow: dpid && (device.online ? <a href={href('openflow', dpid)}>{dpid}</a> : dpid),
            Driver: device.driver,
            Key: device.key_name,
            Endpoints: Object.values(device.endpoints).join(', '),
            Facets: <span class="wrap">{device.facets.join('\n')}</span>,
          }}
        />
      </Card>
      <Card title="Identity">
        <Facts
          facts={{
            Type: device.type,
            Vendor: identity.vendor,
            Product: identity.product,
            Model: identity.model,
            'Serial number': identity.serial,
            Firmware: identity.firmware,
            Description: identity.description,
            Location: identity.location,
            Contact: identity.contact,
          }}
        />
      </Card>
    </div>
  );
}

export function DevicePage({ uid, sub }: { uid: string; sub: string }): VNode {
  const target = path`/net/devices/${uid}`;
  const found = useResource(async (api) => (await api.get<{ device: Device }>(target)).device, [uid], {
    topics: ['topology'],
    every: 5000,
  });
  const device = found.data;
  const tabs = {
    '': 'About',
    interfaces: 'Interfaces',
    ...(device?.facets.includes('caravan.handler.vlans') && { vlans: 'VLANs' }),
  };
  const tab = Object.hasOwn(tabs, sub) ? sub : '';
  const forget = (): Promise<void> =>
    ifConfirmed('Forget this device?', 'Its address and all that was read from it are deleted.', () =>
      navigateAfter(rest.delete(target), 'devices'),
    );
  const actions = device && (
    <>
      <Button admin icon={RefreshCw} onClick={() => rest.post(`${target}/refresh`).then(found.reload)}>
        Read now
      </Button>
      <Button
        admin
        onClick={() =>
          askAddress('Change the address', device, (body) => rest.put(target, body).then(found.reload))
        }
      >
        Change address
      </Button>
      {!(device.dpid && device.online) && (
        <Button admin kind="danger" onClick={forget}>
          Forget
        </Button>
      )}
    </>
  );
  return (
    <Page
      title={device ? titleOf(device) : uid}
      subtitle={device?.type}
      back={{ title: 'Devices', href: href('devices') }}
      actions={actions}
      fill={tab !== ''}
    >
      <Tabs tabs={tabs} current={tab} href={(id) => href('devices', uid, id)} />
      <Loaded resource={found}>
        {(each) =>
          tab === 'vlans' ? <Vlans uid={uid} /> : tab ? <Interfaces uid={uid} /> : <About device={each} />
        }
      </Loaded>
    </Page>
  );
}
