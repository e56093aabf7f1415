import { Radar } from 'lucide-preact';
import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { plural, sentence } from '../../core/format.ts';
import { useResource } from '../../core/resource.ts';
import { messageOf, rest } from '../../core/rest.ts';
import { Badge, Button, Notice } from '../../widgets/index.ts';
import { portName } from '../network/switches.ts';
import { pathHref, showing, switchName } from './names.tsx';
import type { Host, Network } from './network.ts';
import { arrived, cheapestPath, type Hop, type Route, trace } from './route.ts';

export interface Journey {
  readonly from?: Host;
  readonly to?: Host;
  readonly route?: Route;
  readonly error: unknown;
  trace(): Promise<void>;
}

const MAX_SUGGESTIONS = 200;

/** `pair` is two host ids with a tilde between. A trace stands until a link changes or a host moves. */
export function useJourney(network: Network, pair: string): Journey {
  const [from, to] = pair.split('~').map((id) => network.hosts.get(id));
  const links = useMemo(
    () => [...network.cables.values()].map(({ id, state }) => id + state).join(),
    [network],
  );
  const key = from && to && [from.id, from.dpid, from.port, to.id, to.dpid, to.port, links].join();
  const [traced, setTraced] = useState<{ key?: string; route?: Route }>({});
  const { data, error } = useResource(async (api) => from && to && cheapestPath(api, from, to), [key]);
  return {
    from,
    to,
    error,
    route: (traced.key === key && traced.route) || data,
    trace: async () => setTraced({ key, route: from && to && (await trace(rest, from, to)) }),
  };
}

function HostField({
  label,
  network,
  host,
  onChange,
}: {
  label: string;
  network: Network;
  host?: Host;
  onChange(id?: string): void;
}): VNode {
  const [typed, setTyped] = useState<string>();
  const hosts = [...network.hosts.values()];
  const titleOf = ({ name, vid }: Host): string => (vid ? `${name} VLAN ${vid}` : name);
  const offered = hosts.filter((each) => titleOf(each).includes(typed ?? '')).slice(0, MAX_SUGGESTIONS);
  function type(text: string): void {
    setTyped(text);
    const found =
      hosts.find((each) => titleOf(each) === text.trim()) ??
      hosts.find(({ mac, ips }) => [mac, ...ips].includes(text.trim()));
    if (found?.id !== host?.id) onChange(found?.id);
  }
  return (
    <label class="host-field">
      <span class="muted">{label}</span>
      <input
        type="text"
        list={`hosts-${label}`}
        placeholder="IP address or MAC"
        value={typed ?? (host ? titleOf(host) : '')}
        onInput={(event) => type(event.currentTarget.value)}
        onBlur={() => setTyped(undefined)}
      />
      <datalist id={`hosts-${label}`}>
        {offered.map((each) => (
          <option key={each.id} value={titleOf(each)} />
        ))}
      </datalist>
    </label>
  );
}

function Step({ network, hop }: { network: Network; hop: Hop }): VNode {
  const { dpid, in_port, out_port, handled_by, flows = [] } = hop;
  return (
    <li>
      <a class="hop" href={showing(dpid)}>
        {switchName(network, dpid)}
      </a>
      <p class="muted">
        Port {portName(in_port)} → {out_port === undefined ? 'nowhere' : portName(out_port)}
      </p>
      {flows.map(({ table_id, priority, app }) => (
        <p key={table_id} class="muted" title={`Table ${table_id}, priority ${priority}`}>
          {app ? `Flow of ${app}` : `Flow in table ${table_id}, priority ${priority}`}
        </p>
      ))}
      {handled_by && <p class="muted">Handled by {handled_by}</p>}
    </li>
  );
}

export function PathPanel({ network, journey }: { network: Network; journey: Journey }): VNode {
  const { from, to, route, error } = journey;
  return (
    <>
      <h2>Path between hosts</h2>
      <HostField
        label="From"
        network={network}
        host={from}
        onChange={(id) => location.replace(pathHref(id, to?.id))}
      />
      <HostField
        label="To"
        network={network}
        host={to}
        onChange={(id) => location.replace(pathHref(from?.id, id))}
      />
      {!(from && to) && <p class="muted">Type two addresses, or click two hosts on the map.</p>}
      {!route && error !== undefined && <Notice tone="warning">{messageOf(error)}</Notice>}
      {route && (
        <>
          <p class="row" role="status">
            <Badge tone={route.outcome ? (arrived(route) ? 'good' : 'critical') : 'info'}>
              {sentence(route.outcome ?? 'cheapest path')}
            </Badge>
            <span class="muted">{plural(route.hops.length, 'switch', 'switches')}</span>
          </p>
          {!arrived(route) && <p>{route.explanation}</p>}
          <ol class="hops" aria-label="Hops">
            <li class="end">{from?.name}</li>
            {route.hops.map((hop, index) => (
              <Step key={index} network={network} hop={hop} />
            ))}
            {arrived(route) && <li class="end">{to?.name}</li>}
          </ol>
        </>
      )}
      {from && to && (
        <Button admin icon={Radar} onClick={journey.trace}>
          Trace a packet
        </Button>
      )}
    </>
  );
}
