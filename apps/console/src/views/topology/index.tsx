import type { Rest } from '@caravan/sdk/view';
import { Route, X } from 'lucide-preact';
import type { VNode } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { plural } from '../../core/format.ts';
import { useResource } from '../../core/resource.ts';
import { RestError } from '../../core/rest.ts';
import { navigate } from '../../core/router.ts';
import { Badge, Button, Empty, Loaded, Notice, Page, SearchBox } from '../../widgets/index.ts';
import type { ViewProps } from '../index.ts';
import { useTraffic } from '../network/port-traffic.ts';
import type { Switch } from '../network/switches.ts';
import { Details, Matches } from './details.tsx';
import { NetworkList } from './lists.tsx';
import { NetworkMap } from './map.tsx';
import { pathHref, showing } from './names.tsx';
import { buildNetwork, type LinkJson, type Network, type NodeJson } from './network.ts';
import { PathPanel, useJourney } from './path-panel.tsx';
import { arrived, idsOn } from './route.ts';
import './topology.css';

/** With more, hosts are at first drawn only for the selected switch. */
const MAX_HOSTS_SHOWN = 200;

/** Undefined while the app that serves the list is not running. */
async function listOf<T>(rest: Rest, name: string): Promise<T[] | undefined> {
  try {
    return (await rest.get<Record<string, T[]>>(`/net/${name}`))[name];
  } catch (error) {
    if (error instanceof RestError && error.code === 'no-route') return undefined;
    throw error;
  }
}

function Toggle({ on, set, children }: { on: boolean; set(on: boolean): void; children: string }): VNode {
  return (
    <button type="button" aria-pressed={on} onClick={() => set(!on)}>
      {children}
    </button>
  );
}

function Workspace({ network, ctx, sub }: ViewProps & { network: Network }): VNode {
  const [query, setQuery] = useState('');
  const [asList, setAsList] = useState(false);
  const [hostsWanted, setHostsWanted] = useState<boolean>();
  const [showLoad, setShowLoad] = useState(true);
  const showHosts = hostsWanted ?? network.hosts.size <= MAX_HOSTS_SHOWN;
  const traffic = useTraffic(showLoad ? (network.switches.size > 100 ? 15_000 : 3000) : 0);
  const journey = useJourney(network, ctx === 'path' ? sub : '');
  const { from, to, route } = journey;
  const picked = ctx === 'show' ? sub : undefined;
  const panel = useRef<HTMLElement>(null);
  const emphasis = useMemo(() => {
    const reached = !route || arrived(route);
    const ids = [from?.id, reached ? to?.id : undefined, ...(route ? idsOn(route) : [])].filter(
      (id) => id !== undefined,
    );
    return { picked, route: new Set(ids), stoppedAt: reached ? undefined : route.hops.at(-1)?.dpid };
  }, [picked, from?.id, to?.id, route]);
  useEffect(() => setQuery(''), [ctx, sub]);
  // The link that was followed has gone with the panel's old content.
  useEffect(
    () => void (document.activeElement === document.body && panel.current?.focus()),
    [ctx, sub, query],
  );

  function pick(id: string | undefined): void {
    if (id === undefined) navigate('topology');
    else if (ctx !== 'path' || !network.hosts.has(id)) location.hash = showing(id);
    else location.hash = from && !to ? pathHref(from.id, id) : pathHref(id, from ? '' : to?.id);
  }

  return (
    <>
      <div class="row topology-bar">
        <SearchBox label="Find a switch or host" value={query} onChange={setQuery} />
        <a class="button" href={pathHref()}>
          <Route /> Path
        </a>
        <div class="toggles">
          <Toggle on={showHosts} set={setHostsWanted}>
            Hosts
          </Toggle>
          <Toggle on={showLoad} set={setShowLoad}>
            Load
          </Toggle>
        </div>
        <div class="toggles">
          <Toggle on={!asList} set={() => setAsList(false)}>
            Map
          </Toggle>
          <Toggle on={asList} set={() => setAsList(true)}>
            List
          </Toggle>
        </div>
      </div>
      <div class="topology grow">
        {asList ? (
          <NetworkList network={network} traffic={traffic} picked={picked} onPick={pick} />
        ) : (
          <NetworkMap
            network={network}
            traffic={traffic}
            showHosts={showHosts}
            emphasis={emphasis}
            onPick={pick}
          />
        )}
        {(query || picked || ctx === 'path') && (
          <aside ref={panel} class="card topology-panel" aria-label="Details" tabIndex={-1}>
            {query ? (
              <Matches network={network} query={query} onFollow={() => setQuery('')} />
            ) : picked ? (
              <Details network={network} traffic={traffic} id={picked} />
            ) : (
              <PathPanel network={network} journey={journey} />
            )}
            <Button
              kind="quiet"
              small
              icon={X}
              label="Close the details"
              onClick={() => (query ? setQuery('') : pick(undefined))}
            />
          </aside>
        )}
      </div>
    </>
  );
}

function Totals({ network: { switches, cables, hosts } }: { network: Network }): VNode {
  const down = [...cables.values()].filter(({ state }) => state === 'down').length;
  return (
    <span class="row" role="status">
      {[
        plural(switches.size, 'switch', 'switches'),
        plural(cables.size - down, 'link'),
        plural(hosts.size, 'host'),
      ].join(' · ')}
      {down > 0 && <Badge tone="critical">{plural(down, 'link')} down</Badge>}
      {switches.size > 0 && [...switches.values()].every(({ hw }) => hw === 'Simulated switch') && (
        <Badge>Simulated network</Badge>
      )}
    </span>
  );
}

export default function Topology(props: ViewProps): VNode {
  const last = useRef<Network | undefined>(undefined);
  const resource = useResource(
    async (rest) => {
      const [{ datapaths }, links, nodes] = await Promise.all([
        rest.get<{ datapaths: Switch[] }>('/of/datapaths'),
        listOf<LinkJson>(rest, 'links'),
        listOf<NodeJson>(rest, 'nodes'),
      ]);
      last.current = buildNetwork(datapaths, links ?? [], nodes ?? [], links && last.current);
      return { network: last.current, stopped: links ? !nodes && 'Node' : 'Link' };
    },
    [],
    { topics: ['topology', 'nodes', 'apps'], every: 30_000 },
  );
  return (
    <Page title="Topology" subtitle={resource.data && <Totals network={resource.data.network} />} fill>
      <Loaded resource={resource}>
        {({ network, stopped }) => (
          <>
            {stopped && (
              <Notice tone="warning">
                {stopped} discovery is not running, so the map is incomplete. Enable it under Applications.
              </Notice>
            )}
            {network.switches.size > 0 ? (
              <Workspace {...props} network={network} />
            ) : (
              <Empty title="No switch is connected">
                Point a switch at this controller's OpenFlow port, 6653 by default. To try a simulated
                network, start with <code>--demo</code>.
              </Empty>
            )}
          </>
        )}
      </Loaded>
    </Page>
  );
}
