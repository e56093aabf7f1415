// Every route of the original's REST API, licence keys aside, against the demo network.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { appZip } from '../support/apps.ts';
import { type Controller, startController } from '../support/controller.ts';
import { BUSY_APP, demoDiscovered } from '../support/demo.ts';
import { definePacket } from '../support/diagnostics.ts';

const D = '/of/datapaths/{dpid}';

/** What a GET answers: the envelope key, then the fields that the original's item has. */
const READS: Record<string, string> = {
  '/models': 'models',
  '/apps': 'apps uid name version vendor desc state deployed action catalog_id download_url product_id sku',
  '/apps/{app}': 'app uid name version vendor desc state deployed',
  '/apps/{app}/health': 'app uid name deployed state status',
  '/configs': 'configs',
  '/configs/{component}': 'config',
  '/auditlog': 'audit_log_entries uid system_uid user ts activity description',
  '/alerts': 'alerts uid system_uid topic org ts sev state desc',
  '/alerts/topics': 'alert_topics topic org desc',
  '/alerts/listeners': 'alert_topic_listeners uid app_id name callbacks',
  '/alerts/listeners/{listener}': 'alert_topic_listener uid app_id name callbacks',
  '/systems?ip="127.0.0.1"': 'systems uid version ip role core_data_version core_data_version_timestamp time',
  '/systems/{system}': 'system uid self status',
  '/support': 'support_report title id content',
  '/regions': 'regions',
  '/metrics/apps': 'apps app_id app_name',
  '/metrics/apps/{metered}': 'metrics uid name type description jmx persistence summary_interval',
  '/metrics/apps/{metered}/primaries': 'primaries',
  '/metrics/apps/{metered}/secondaries': 'secondaries',
  '/metrics/apps/{metered}/names': 'names',
  '/metrics/{metric}': 'metric uid app_id name type',
  '/metrics/{metric}/values?start=2020-01-01-00:00&interval=all':
    'metric_values type uid datapoint_count datapoints',
  '/of/stats': 'controller_stats uid duration_ms msg_in msg_out packet_in packet_out lost',
  '/of/stats/ports': 'stats dpid version port_stats',
  '/of/stats/groups?dpid={dpid}&group_id=1': 'stats dpid version group_stats',
  '/of/stats/meters?dpid={dpid}&meter=1': 'stats dpid version meter_stats',
  '/of/datapaths': 'datapaths dpid negotiated_version ready last_message num_buffers num_tables capabilities',
  [D]: 'datapath device_ip device_port mfr hw sw serial desc',
  [`${D}/controllers`]: 'controllers master slaves',
  [`${D}/features/meter`]: 'meter_features max_meters types flags max_bands_per_meter max_color_value',
  [`${D}/features/group`]: 'group_features types capabilities max_groups actions',
  [`${D}/ports`]: 'ports id name mac current_speed max_speed config state',
  [`${D}/ports/{id}`]: 'port current_features advertised_features supported_features peer_features',
  [`${D}/flows?table_id=0`]:
    'flows table_id priority idle_timeout hard_timeout cookie duration_sec packet_count match instructions',
  [`${D}/groups`]: 'groups id type buckets',
  [`${D}/groups/{id}`]: 'group id type buckets',
  [`${D}/meters`]: 'meters id flags bands',
  [`${D}/meters/{id}`]: 'meter id flags bands',
  '/of/classes':
    'classes id description priority actual_priority base_cookie lower_ids higher_ids match_fields actions',
  '/of/sequencer': 'metrics class role altitude sample_count total_duration av_duration_nanos av_ms_string',
  '/net/clusters': 'clusters uid links',
  '/net/clusters/{cluster}/tree': 'cluster uid links',
  '/net/links?dpid="{dpid}"': 'links src_dpid src_port dst_dpid dst_port',
  '/net/paths/forward?src_dpid={dpid}&dst_dpid={other}': 'path cost links',
  '/net/arps?vid=0': 'arps ip mac vid',
  '/net/nodes/': 'nodes ip mac vid dpid port',
  '/net/lldp': 'lldp_suppressed',
  '/net/devices': 'devices uid',
  '/net/devices/{device}': 'device uid',
  '/net/devices/{device}/interfaces': 'interfaces',
  '/diag/observations': 'observations dpid type packet_uid',
  '/diag/packets': 'packets uid type eth ip udp',
  '/diag/packets/{packet}': 'packet uid type eth ip udp',
  '/diag/packets/{packet}/path': 'path cost links',
  '/diag/packets/{packet}/nexthops?src_dpid={dpid}': 'nexthop dpid port out_port',
};

/** The rest, whose effects the tests of each feature check. */
const OTHERS: Record<string, string> = {
  '/auth': 'POST DELETE',
  '/apps': 'POST',
  '/apps/{}': 'DELETE',
  '/apps/{}/action': 'POST',
  '/apps/{}/health': 'HEAD',
  '/configs/{}': 'PUT DELETE',
  '/alerts/listeners': 'POST',
  '/alerts/listeners/{}': 'PUT DELETE',
  '/systems/{}': 'PUT',
  '/logs': 'GET',
  '/licenses': 'GET',
  '/licenses/installid': 'GET',
  '/team': 'GET POST DELETE',
  '/regions': 'POST',
  '/regions/{}': 'GET PUT POST DELETE',
  '/backup': 'GET POST',
  '/backup/status': 'GET',
  '/backup/checksum': 'GET',
  '/restore': 'POST',
  '/restore/backup': 'POST',
  '/restore/status': 'GET',
  [`${D}/ports/{}/action`]: 'POST',
  [`${D}/flows`]: 'POST PUT DELETE',
  [`${D}/groups`]: 'POST',
  [`${D}/groups/{}`]: 'PUT POST DELETE',
  [`${D}/meters`]: 'POST',
  [`${D}/meters/{}`]: 'PUT DELETE',
  '/of/classes': 'POST',
  '/of/classes/{}': 'DELETE',
  '/net/lldp': 'POST DELETE',
  '/diag/observations': 'POST DELETE',
  '/diag/packets': 'POST',
  '/diag/packets/{}': 'DELETE',
  '/diag/packets/{}/action': 'POST',
};

let controller: Controller;
const ids: Record<string, string> = {
  id: '1',
  app: 'com.hp.sdn.ctl.path',
  component: 'com.hp.sdn.ctl.of.impl.ControllerManager',
  metered: 'caravan.metrics',
};
const get = async (path: string) => (await controller.rest.get(path)).body;

beforeAll(async () => {
  controller = await startController({ args: ['--demo'] });
  const { rest } = controller;
  await rest.deploy(await appZip({ id: 'test.busy', source: BUSY_APP }));
  await demoDiscovered(rest);
  const [{ nodes }, { datapaths }] = [await get('/net/nodes'), await get('/of/datapaths')];
  const newer = datapaths.filter((each) => each.negotiated_version === '1.3.0').map((each) => each.dpid);
  const from = nodes.find((node) => newer.includes(node.dpid));
  const to = nodes.find((node) => node.dpid !== from.dpid);
  const callbacks = [{ topics: ['teaming'], uri: `${rest.origin}/healthz` }];
  const listener = { alert_topic_listener: { app_id: 'test', name: 'test', callbacks } };
  Object.assign(ids, {
    dpid: from.dpid,
    other: to.dpid,
    device: (await get('/net/devices')).devices[0].uid,
    cluster: (await get('/net/clusters')).clusters[0].uid,
    packet: await definePacket(rest, from, to),
    system: (await get('/systems')).systems[0].uid,
    metric: (await get('/metrics/apps/caravan.metrics')).metrics[0].uid,
    listener: (await rest.post('/alerts/listeners', listener)).body.alert_topic_listener.uid,
  });
  await rest.post('/diag/observations', { observation: { dpid: ids.dpid, packet_uid: ids.packet } });
  await rest.post(`/of/datapaths/${ids.dpid}/groups`, { group: { id: 1, type: 'all', buckets: [] } });
  await rest.post(`/of/datapaths/${ids.dpid}/meters`, { id: 1, bands: [{ mtype: 'drop', rate: 1 }] });
}, 90_000);
afterAll(() => controller?.close());

test('the OpenAPI document has them all', async () => {
  const label = (method: string, path: string) =>
    `${method.toUpperCase()} ${path.replace(/\{\w*\}/g, '{}').replace(/^\/sdn\/v2\.0|\/$|\?.*/g, '')}`;
  const { paths } = await get(`${controller.origin}/api/openapi.json`);
  const documented = Object.entries<object>(paths).flatMap(([path, operations]) =>
    Object.keys(operations).map((method) => label(method, path)),
  );
  const wanted = [
    ...Object.keys(READS).map((path) => label('GET', path)),
    ...Object.entries(OTHERS).flatMap(([path, methods]) => methods.split(' ').map((it) => label(it, path))),
  ];
  expect(wanted.filter((route) => !documented.includes(route))).toEqual([]);
});

test.each(Object.entries(READS))('GET %s', async (path, shape) => {
  const [key, ...fields] = shape.split(' ');
  const { status, headers, body } = await controller.rest.get(
    path.replace(/\{(\w+)\}/g, (_all, name) => ids[name]).replaceAll('"', '%22'),
  );
  expect([status, headers['content-type']], JSON.stringify(body)).toEqual([200, 'application/json']);
  expect(Object.keys(body).filter((name) => name !== 'version')).toEqual([key]);
  expect(fields.filter((field) => !(field in [body[key]].flat()[0]))).toEqual([]);
});

test("the original's alert topics exist, but for licensing", async () => {
  expect((await get('/alerts/topics')).alert_topics.map(({ topic }) => topic)).toEqual(
    expect.arrayContaining(['teaming', 'of_controller', 'of_controller_link', 'of_controller_pathdiag']),
  );
});

test.each([
  ['com.hp.sdn.adm.alert.impl.AlertManager', 'trim.alert.age'],
  ['com.hp.sdn.adm.auditlog.impl.AuditLogManager', 'trim.auditlog.age'],
  ['com.hp.sdn.ctl.of.impl.ControllerManager', 'flow.mod.enforcement'],
  ['com.hp.sdn.disco.of.node.impl.OfArpDiscoveryComponent', 'arp.age'],
  ['com.hp.sdn.disco.of.node.impl.OfDhcpDiscoveryComponent', 'dhcp.age'],
  ['com.hp.sdn.disco.of.node.impl.OfIpDiscoveryComponent', 'ip.age'],
  ['com.hp.sdn.disco.of.link.impl.OpenflowLinkDiscoveryComponent', 'age.multihop.links'],
])('the component %s has the key %s', async (component, key) => {
  const text = expect.any(String);
  expect(Object.values((await get(`/configs/${component}`)).config)).toMatchObject([
    { [key]: { val: text, def_val: text, desc: text } },
  ]);
});

test.each([
  [431, 'headers-too-large', { padding: 'a'.repeat(17_000) }],
  [400, 'bad-request', { 'content-length': 'many' }],
])('a request that cannot be read gets a %i with the usual error body', async (status, code, headers) => {
  expect(await controller.rest.request('GET', '/alerts', undefined, headers)).toMatchObject({
    status,
    body: { code, error: 'java.lang.IllegalArgumentException' },
  });
});
