import type { VNode } from 'preact';
import { formatTime } from '../../core/format.ts';
import { href } from '../../core/place.ts';
import { useResource } from '../../core/resource.ts';
import { path } from '../../core/rest.ts';
import { Card, Empty, Facts, Loaded, Page, Tabs } from '../../widgets/index.ts';
import { nameOf, type Switch, versionOf } from '../network/switches.ts';
import { Groups, Meters } from './entries.tsx';
import { Flows } from './flows.tsx';
import { Ports } from './ports.tsx';

const TABS = { flows: 'Flows', ports: 'Ports', groups: 'Groups', meters: 'Meters', about: 'About' };

function About({ of }: { of: Switch }): VNode {
  const { data } = useResource(
    (rest) =>
      rest.get<{ controllers: { master: string | null; slaves: string[] } }>(
        path`/of/datapaths/${of.dpid}/controllers`,
      ),
    [of.dpid],
    { every: 5000 },
  );
  return (
    <Card title="As the switch describes itself">
      <Facts
        facts={{
          Description: of.desc,
          Manufacturer: of.mfr,
          Hardware: of.hw,
          Software: of.sw,
          'Serial number': of.serial,
          Tables: of.num_tables,
          Capabilities: of.capabilities.join(', '),
          Address: `${of.device_ip}, port ${of.device_port}`,
          Connected: formatTime(of.ready),
          Master: data && (data.controllers.master ?? 'None'),
          Slaves: data?.controllers.slaves.join(', '),
        }}
      />
    </Card>
  );
}

function Section({ of, tab }: { of: Switch; tab: string }): VNode {
  if (tab === 'about') return <About of={of} />;
  if (tab === 'flows') return <Flows dpid={of.dpid} />;
  if (tab === 'ports') return <Ports dpid={of.dpid} />;
  if (versionOf(of) === '1.0')
    return <Empty title={`OpenFlow 1.0 has no ${tab}`}>They need a switch that speaks OpenFlow 1.3.</Empty>;
  return tab === 'groups' ? <Groups dpid={of.dpid} /> : <Meters dpid={of.dpid} />;
}

export function SwitchPage({ dpid, sub }: { dpid: string; sub: string }): VNode {
  const tab = Object.hasOwn(TABS, sub) ? sub : 'flows';
  const found = useResource(
    async (rest) => (await rest.get<{ datapath: Switch }>(path`/of/datapaths/${dpid}`)).datapath,
    [dpid],
    { topics: ['topology'], every: 30_000 },
  );
  return (
    <Page
      title={found.data ? nameOf(found.data) : dpid}
      subtitle={found.data && `${found.data.dpid} · OpenFlow ${versionOf(found.data)}`}
      fill
      back={{ title: 'OpenFlow', href: href('openflow') }}
      actions={
        <a class="button" href={href('topology', 'show', found.data?.dpid ?? dpid)}>
          Show on the map
        </a>
      }
    >
      <Tabs tabs={TABS} current={tab} href={(id) => href('openflow', dpid, id)} />
      <Loaded resource={found}>{(of) => <Section of={of} tab={tab} />}</Loaded>
    </Page>
  );
}
