import { expect, test } from 'vitest';
import { type Bed, S1, S2, SOON } from './bed.ts';
import { make } from './client.ts';

const EAST = { src_dpid: S1, src_port: 2, dst_dpid: S2, dst_port: 2 };
const WEST = { src_dpid: S2, src_port: 2, dst_dpid: S1, dst_port: 2 };
const H1 = { ip: '10.0.0.1', mac: '00:00:00:00:00:01', vid: 0 };
const H2 = { ip: '10.0.0.2', mac: '00:00:00:00:00:02', vid: 0 };

const sorted = <Item>(items: Item[], key: keyof Item): Item[] =>
  items.toSorted((a, b) => String(a[key]).localeCompare(String(b[key])));

export function networkCalls(bed: Bed): void {
  const call = (method: string, ...args: unknown[]) => bed.client.call(method, ...args);
  const eth = make('Ethernet', { eth_src: H1.mac, eth_dst: H2.mac, eth_type: 'IPv4' });
  const addresses = { ipv4_src: H1.ip, ipv4_dst: H2.ip, ip_dscp: 'CS0', ip_ecn: 'NOT_ECT' };

  test('links, clusters and the broadcast tree', async () => {
    expect(sorted(await call('get_links'), 'src_dpid')).toMatchObject([EAST, WEST]);
    const [cluster, ...others] = await call('get_clusters');
    expect([cluster.uid, others]).toEqual(['1', []]);
    expect(sorted(cluster.links, 'src_dpid')).toMatchObject([EAST, WEST]);
    const tree = await call('get_cluster_broadcast_tree', 1);
    expect(tree.uid).toBe('1');
    expect(tree.links.map((link: typeof EAST) => [link.src_dpid, link.dst_dpid].sort())).toEqual([[S1, S2]]);
    await expect(call('get_cluster_broadcast_tree', 9)).rejects.toThrow('NotFound');
  });

  test('nodes and ARP entries, with their filters', async () => {
    const nodes = [
      { ...H1, dpid: S1, port: 1 },
      { ...H2, dpid: S2, port: 1 },
    ];
    expect(sorted(await call('get_nodes'), 'ip')).toEqual(nodes);
    // As text, since the client leaves out a filter that is false.
    expect(await call('get_nodes', H2.ip, '0')).toEqual([nodes[1]]);
    expect(await call('get_nodes', null, 7)).toEqual([]);
    expect(sorted(await call('get_arps'), 'ip')).toEqual([H1, H2]);
    expect(await call('get_arps', '0', H1.ip)).toEqual([H1]);
    expect(await call('get_arps', 7)).toEqual([]);
  });

  test('suppressed ports', async () => {
    const ports = { dpid: S1, ports: [1] };
    await call('set_lldp_suppressed', make('LldpProperties', ports));
    expect(await call('get_lldp_suppressed_ports')).toEqual([ports]);
    await call('remove_lldp_suppressed', make('LldpProperties', ports));
    expect(await call('get_lldp_suppressed_ports')).toEqual([]);
  });

  test('a test packet is defined, followed and observed', async () => {
    const ip = { ...addresses, ip_proto: 'UDP', ip_ident: 0 };
    const udp = { udp_src: 4000, udp_dst: 7 };
    const layers = { eth, ip: make('Ip', ip), udp: make('Udp', udp) };
    await call('create_diag_packet', make('Packet', { type: 'UDP', ...layers }));
    const [packet] = await call('get_diag_packets');
    const { uid } = packet;
    expect(packet).toMatchObject({
      type: 'UDP',
      ip,
      udp,
      eth: { eth_src: H1.mac, eth_type: '0x0800(IPv4)' },
    });
    expect(await call('get_diag_packet', uid)).toEqual(packet);
    expect(await call('get_diag_packets', 'UDP')).toEqual([packet]);
    expect(await call('get_diag_packets', 'TCP')).toEqual([]);
    expect(await call('get_diag_packet_path', uid)).toMatchObject({ cost: 1, links: [EAST] });
    const next = await call('get_diag_packet_nexthop', uid, S1);
    expect([next.dpid, Number(next.out_port)]).toEqual([S2, 2]);

    const post = { dpid: S2, packet_uid: uid };
    await call('create_diag_observation_post', make('Observation', post));
    for (const filter of [[], [uid], [null, 'UDP'], [uid, 'UDP']])
      expect(await call('get_diag_observation_posts', ...filter)).toMatchObject([{ ...post, type: 'UDP' }]);
    expect(await call('get_diag_observation_posts', uid, 'TCP')).toEqual([]);
    const observe = async () => {
      await call('set_diag_packet_action', uid, { dpid: S1, out_port: '2' });
      return (await call('get_diag_observation_posts'))[0].status;
    };
    await expect.poll(observe, SOON).toBe('OK');

    await call('delete_diag_observation_post', make('Observation', post));
    expect(await call('get_diag_observation_posts')).toEqual([]);
    await call('delete_diag_packet', uid);
    await expect(call('get_diag_packet', uid)).rejects.toThrow('NotFound');
  });

  test.each([
    ['TCP', 'TCP', 'Tcp', { tcp_src: 4000, tcp_dst: 80 }],
    ['ICMP', 'ICMP', 'Icmp', { icmp_code: 'ECHO_REQ' }],
    ['DHCP', 'UDP', 'Dhcp', { opcode: 'BOOT_REQ', client_mac: H1.mac }],
  ])('a %s test packet reads back', async (type, ip_proto, model, fields) => {
    const layer = model.toLowerCase();
    const ip = make('Ip', { ...addresses, ip_proto });
    await call('create_diag_packet', make('Packet', { type, eth, ip, [layer]: make(model, fields) }));
    const [packet] = await call('get_diag_packets', type);
    expect(packet).toMatchObject({ type, [layer]: fields });
    await call('delete_diag_packet', packet.uid);
  });
}
