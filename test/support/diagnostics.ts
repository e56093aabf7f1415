import type { RestClient } from './rest-client.ts';

interface Addresses {
  readonly mac: string;
  readonly ip: string;
}

/** Defines a test packet, by default UDP to port 7, and gives its uid. */
export async function definePacket(
  rest: RestClient,
  from: Addresses,
  to: Addresses,
  more: object = {},
): Promise<string> {
  const packet = {
    type: 'UDP',
    eth: { eth_src: from.mac, eth_dst: to.mac },
    ip: { ipv4_src: from.ip, ipv4_dst: to.ip },
    udp: { udp_src: 4000, udp_dst: 7 },
    ...more,
  };
  const reply = await rest.post('/diag/packets', { packet });
  if (reply.status !== 201) throw new Error(`The packet was refused: ${reply.bytes}`);
  return reply.body.packet.uid;
}

export async function tracePacket(rest: RestClient, uid: string, simulation?: object) {
  const reply = await rest.post(`/diag/packets/${uid}/action`, simulation && { simulation });
  if (reply.status !== 200) throw new Error(`The trace failed: ${reply.bytes}`);
  return reply.body.trace;
}

export async function setHybrid(rest: RestClient, hybrid: boolean): Promise<void> {
  const config = { 'hybrid.mode': String(hybrid) };
  const reply = await rest.put('/configs/com.hp.sdn.ctl.of.impl.ControllerManager', { config });
  if (reply.status !== 200) throw new Error(`Hybrid mode was not changed: ${reply.bytes}`);
}
