import type { VNode } from 'preact';
import { formatTime, sentence } from '../../core/format.ts';
import { href } from '../../core/place.ts';
import { Badge, Empty, Facts } from '../../widgets/index.ts';
import type { Traffic } from '../network/port-traffic.ts';
import { formatBitRate, nameOf, portName, versionOf } from '../network/switches.ts';
import { CABLE_TONES, cableName, Entries, type Entry, pathHref, showing, switchName } from './names.tsx';
import type { Cable, Network } from './network.ts';
import { loadOf, sentAt } from './scene.ts';

interface Props {
  network: Network;
  traffic: Traffic | undefined;
}

const rateText = (bits: number | undefined): string => (bits === undefined ? '' : formatBitRate(bits));

function cableEntry(cable: Cable, title: string, traffic: Traffic | undefined): Entry {
  const { id, state } = cable;
  return state === 'up'
    ? { id, title, note: rateText(loadOf(traffic, cable)) }
    : { id, title, note: sentence(state), tone: CABLE_TONES[state] };
}

export function Details({ network, traffic, id }: Props & { id: string }): VNode {
  const [found, host, cable] = [network.switches.get(id), network.hosts.get(id), network.cables.get(id)];
  if (found) {
    const links = [...network.cables.values()].flatMap((each) => {
      const [near, far] = each.ends[0].dpid === id ? each.ends : [each.ends[1], each.ends[0]];
      return near.dpid === id
        ? cableEntry(each, `${near.port} → ${switchName(network, far.dpid)}`, traffic)
        : [];
    });
    const hosts = [...network.hosts.values()].filter(({ dpid }) => dpid === id);
    return (
      <>
        <h2>{nameOf(found)}</h2>
        <code>{id}</code>
        <Facts
          facts={{
            OpenFlow: versionOf(found),
            Address: found.device_ip,
            Hardware: found.hw,
            Software: found.sw,
            Connected: formatTime(found.ready),
          }}
        />
        <div class="row">
          <a class="button small" href={href('openflow', id, 'flows')}>
            Flows
          </a>
          <a class="button small" href={href('openflow', id, 'ports')}>
            Ports
          </a>
        </div>
        <Entries title="Links" entries={links} />
        <Entries
          title="Hosts"
          entries={hosts.map((each) => ({
            id: each.id,
            title: each.name,
            note: `port ${portName(each.port)}`,
          }))}
        />
      </>
    );
  }
  if (host) {
    const at = <a href={showing(host.dpid)}>{switchName(network, host.dpid)}</a>;
    return (
      <>
        <h2>{host.name}</h2>
        <Facts
          facts={{
            MAC: host.mac,
            Addresses: host.ips.join(', '),
            VLAN: host.vid || undefined,
            Switch: at,
            Port: portName(host.port),
            Receives: rateText(sentAt(traffic, host)),
          }}
        />
        <a class="button small" href={pathHref(id)}>
          Find a path from here
        </a>
      </>
    );
  }
  if (!cable) return <Empty title="No longer in the network" />;
  const ends = cable.ends.map((end) => ({
    id: end.dpid,
    title: `${switchName(network, end.dpid)}, port ${end.port}`,
    note: rateText(sentAt(traffic, end)),
  }));
  return (
    <>
      <h2>{cableName(network, cable)}</h2>
      <Facts
        facts={{
          State: <Badge tone={CABLE_TONES[cable.state]}>{sentence(cable.state)}</Badge>,
          Type: sentence(cable.type),
        }}
      />
      <Entries title="Sent from each end" entries={ends} />
    </>
  );
}

export function Matches({
  network,
  query,
  onFollow,
}: {
  network: Network;
  query: string;
  onFollow(): void;
}): VNode {
  const wanted = query.trim().toLowerCase();
  const has = (...texts: readonly string[]): boolean =>
    texts.some((text) => text.toLowerCase().includes(wanted));
  const switches = [...network.switches.values()].filter(({ desc, dpid, device_ip, serial }) =>
    has(desc, dpid, device_ip, serial),
  );
  const hosts = [...network.hosts.values()].filter(({ mac, ips }) => has(mac, ...ips));
  return (
    <>
      <h2>Search</h2>
      {switches.length + hosts.length === 0 && (
        <Empty title="Nothing found">Search by description, dpid, serial number, MAC or IP address.</Empty>
      )}
      <Entries
        title="Switches"
        onFollow={onFollow}
        entries={switches.map((each) => ({
          id: each.dpid,
          title: nameOf(each),
          note: `…${each.dpid.slice(-5)}`,
        }))}
      />
      <Entries
        title="Hosts"
        onFollow={onFollow}
        entries={hosts.map(({ id, name, mac }) => ({ id, title: name, note: mac }))}
      />
    </>
  );
}
