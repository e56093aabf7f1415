import { describe, expect, test } from 'vitest';
import { type Bed, S1, S2, SOON } from './bed.ts';
import { make } from './client.ts';

type Listed = { priority: number };

export function openFlowCalls(bed: Bed): void {
  const call = (method: string, ...args: unknown[]) => bed.client.call(method, ...args);
  const dump = (what: string) => bed.network.ovs.ofctl(`dump-${what}`, 's2');

  test("the controller's statistics", async () => {
    const [stats, ...others] = await call('get_stats');
    const [system] = (await bed.controller.rest.get('/systems')).body.systems;
    expect([stats.uid, others]).toEqual([system.uid, []]);
    expect(stats.packet_in.packets).toBeGreaterThan(0);
    expect(stats.packet_out.bytes).toBeGreaterThan(stats.packet_out.packets);
    expect(stats.msg_in).toBeGreaterThan(stats.packet_in.packets);
    expect(stats.lost).toEqual({ packets: expect.any(Number), bytes: expect.any(Number) });
  });

  test('an unknown switch is not found', async () => {
    await expect(call('get_flows', '00:00:00:00:00:00:00:09')).rejects.toThrow('NotFound: No such device');
  });

  describe.each([
    { name: 's1', dpid: S1, version: '1.0.0' },
    { name: 's2', dpid: S2, version: '1.3.0' },
  ])('on $version', ({ name, dpid, version }) => {
    const listed = async (priority: number) =>
      (await call('get_flows', dpid)).filter((flow: Listed) => flow.priority === priority);
    const held = async (priority: number) =>
      (await bed.network.ovs.flows(name))
        .filter((flow) => flow.priority === priority)
        .map(({ match, actions }) => `${match} ${actions}`)
        .sort();
    const flow = (priority: number, match: object, output: unknown) =>
      make('Flow', {
        priority,
        idle_timeout: 300,
        match: make('Match', match),
        actions: make('Action', { output }),
      });

    test('the datapath, its ports and their counters', async () => {
      const detail = await call('get_datapath_detail', dpid);
      expect(detail).toMatchObject({ dpid, negotiated_version: version, device_ip: '127.0.0.1' });
      expect(detail.capabilities).toContain('flow_stats');
      expect(await call('get_datapaths')).toContainEqual({ ...detail, last_message: expect.any(String) });

      const ports = await call('get_ports', dpid);
      expect(ports.map((port: { name: string }) => port.name).sort()).toEqual(
        ['', '-eth1', '-eth2'].map((suffix) => name + suffix),
      );
      const port = await call('get_port_detail', dpid, 2);
      expect(port).toMatchObject({ id: 2, name: `${name}-eth2`, config: [] });
      expect(await bed.network.ovs.vsctl('get', 'Interface', port.name, 'mac_in_use')).toContain(port.mac);
      await expect(call('get_port_detail', dpid, 9)).rejects.toThrow('NotFound');

      expect((await call('get_port_stats', dpid))[0].port_stats).toHaveLength(3);
      const [stats] = await call('get_port_stats', dpid, 1);
      expect(stats).toMatchObject({ dpid, version, port_stats: [{ rx_errors: 0 }] });
      expect(stats.port_stats[0].rx_packets).toBeGreaterThan(0);
    });

    test('a flow is added, changed and deleted', async () => {
      const match = { eth_type: 'ipv4', ipv4_dst: '10.9.0.1', ip_proto: 'tcp', tcp_dst: '80' };
      await call('add_flows', dpid, flow(41000, match, 1));
      expect(await held(41000)).toEqual(['tcp,nw_dst=10.9.0.1,tp_dst=80 output:1']);
      const does =
        version === '1.0.0'
          ? { actions: { output: 1 } }
          : { instructions: [{ apply_actions: [{ output: 1 }] }] };
      expect(await listed(41000)).toMatchObject([
        { idle_timeout: 300, packet_count: 0, match: { ...match, tcp_dst: 80 }, ...does },
      ]);

      await call('update_flows', dpid, flow(41000, match, [1, 2]));
      expect(await held(41000)).toEqual(['tcp,nw_dst=10.9.0.1,tp_dst=80 output:1,output:2']);
      await call('delete_flows', dpid, flow(41000, match, [1, 2]));
      expect([await listed(41000), await held(41000)]).toEqual([[], []]);
      await expect(call('update_flows', dpid, flow(41000, match, 1))).rejects.toThrow('NotFound');
    });

    test('a list of flows, one with a field before its prerequisite and one that drops', async () => {
      const flows = [
        flow(41001, { arp_op: 2, eth_type: 'arp' }, 'NORMAL'),
        flow(41001, { in_port: 7 }, null),
      ];
      await call('add_flows', dpid, flows);
      expect(await held(41001)).toEqual(['arp,arp_op=2 NORMAL', 'in_port=7 drop']);
      await call('delete_flows', dpid, flows);
      expect(await held(41001)).toEqual([]);
      await expect(call('add_flows', dpid, flow(1, { eth_src: 'x' }, 1))).rejects.toThrow('IllegalArgument');
      await expect(call('add_flows', dpid, make('Flow', {}))).rejects.toThrow('InvalidJson');
    });
  });

  const bucket = (output: number) => make('Bucket', { weight: 2, actions: make('Action', { output }) });
  const group = (...ports: number[]) => make('Group', { id: 7, type: 'select', buckets: ports.map(bucket) });
  const band = { mtype: 'drop', rate: 1500, burst_size: 200 };
  const flags = ['kbps', 'burst', 'stats'];
  const meter = make('Meter', { id: 3, command: 'add', flags, bands: [make('MeterBand', band)] });

  test.each([
    ['get_groups', [], 'VersionMismatch'],
    ['get_group_details', [7], 'VersionMismatch'],
    ['get_group_features', [], 'VersionMismatch'],
    ['get_group_stats', [], 'VersionMismatch'],
    ['add_group', [group(1)], /^VersionMismatch.*00:01\. It requires OpenFlow version 1\.3$/],
    ['update_group', [7, group(1)], 'VersionMismatch'],
    ['add_meter', [meter], 'VersionMismatch'],
    ['get_meters', [], 'OpenflowProtocolError'],
    ['get_meter_details', [3], 'OpenflowProtocolError'],
    ['get_meter_features', [], 'NotFound'],
    ['get_meter_stats', [3], 'NotFound'],
  ])('%s on 1.0 fails as the client expects', async (method, args, error) => {
    await expect(call(method, S1, ...args)).rejects.toThrow(error);
  });

  test('groups on 1.3', async () => {
    const features = await call('get_group_features', S2);
    expect(features.types).toEqual(['all', 'select', 'indirect', 'ff']);
    expect(features.actions[0].all).toContain('output');
    expect(await call('get_groups', S2)).toEqual([]);

    await call('add_group', S2, group(1));
    expect(await dump('groups')).toContain('group_id=7,type=select,bucket=weight:2,actions=output:1');
    await expect(call('add_group', S2, group(1))).rejects.toThrow('OpenflowProtocolError');
    await call('update_group', S2, 7, group(1, 2));
    expect(await dump('groups')).toContain('actions=output:1,bucket=weight:2,actions=output:2');
    const buckets = [1, 2].map((output) => ({ weight: 2, watch_port: 4294967295, actions: [{ output }] }));
    const detail = await call('get_group_details', S2, 7);
    expect(detail).toMatchObject({ id: 7, type: 'select', buckets });
    expect(await call('get_groups', S2)).toEqual([detail]);
    await expect(call('get_group_details', S2, 8)).rejects.toThrow('NotFound');

    const match = make('Match', { in_port: 7 });
    await call('add_flows', S2, make('Flow', { priority: 9, match, actions: make('Action', { group: 7 }) }));
    const group_stats = [{ id: 7, ref_count: 1, bucket_stats: [{ packet_count: 0 }, { packet_count: 0 }] }];
    for (const filter of [[], [7]])
      expect(await call('get_group_stats', S2, ...filter)).toMatchObject([{ dpid: S2, group_stats }]);
  });

  test('meters on 1.3', async () => {
    const features = await call('get_meter_features', S2);
    expect(features.types).toContain('drop');
    expect(await bed.network.ovs.ofctl('meter-features', 's2')).toContain(
      `max_meter:${features.max_meters} `,
    );
    expect(await call('get_meters', S2)).toEqual([]);

    await call('add_meter', S2, meter);
    expect(await dump('meters')).toMatch(
      /meter=3 kbps burst stats bands=\s*type=drop rate=1500 burst_size=200/,
    );
    const detail = await call('get_meter_details', S2, 3);
    expect(detail).toEqual({ id: 3, flags, bands: [band] });
    expect(await call('get_meters', S2)).toEqual([detail]);
    // The client sends this argument as it is, so only text gets through.
    await call('update_meter', S2, 3, JSON.stringify({ ...detail, bands: [{ ...band, rate: 900 }] }));
    expect(await dump('meters')).toContain('rate=900');

    const instructions = [
      make('Instruction', { meter: 3 }),
      make('Instruction', { apply_actions: make('Action', { output: 1 }) }),
    ];
    const match = make('Match', { eth_type: 'ipv4', ip_proto: 'icmp', ipv4_dst: '10.0.0.2' });
    await call('add_flows', S2, make('Flow', { priority: 50000, match, instructions }));
    expect((await bed.network.pingAll()).lost).toEqual([]);
    const counted = async () => (await call('get_meter_stats', S2, 3))[0].meter_stats[0];
    expect(await counted()).toMatchObject({ id: 3, flow_count: 1, band_stats: [{ packet_count: 0 }] });
    await expect.poll(async () => (await counted()).packet_count, SOON).toBeGreaterThan(0);
  });
}
