import {
  type Datapath,
  type Flags,
  type PortDescription,
  type PortFeature,
  type Static,
  Type,
} from '@caravan/sdk';
import { Time, Words, wordsJson } from './schemas.ts';

export const DatapathJson = Type.Object({
  dpid: Type.String(),
  negotiated_version: Type.String(),
  ready: Time,
  last_message: Time,
  num_buffers: Type.Integer(),
  num_tables: Type.Integer(),
  device_ip: Type.String(),
  device_port: Type.Integer(),
  capabilities: Words,
  mfr: Type.String(),
  hw: Type.String(),
  sw: Type.String(),
  serial: Type.String(),
  desc: Type.String(),
});

export const PortJson = Type.Object({
  id: Type.Integer(),
  name: Type.String(),
  mac: Type.String(),
  current_speed: Type.Integer({ description: 'In kbit/s; 0 on OpenFlow 1.0.' }),
  max_speed: Type.Integer({ description: 'In kbit/s; 0 on OpenFlow 1.0.' }),
  config: Words,
  state: Words,
  current_features: Words,
  advertised_features: Words,
  supported_features: Words,
  peer_features: Words,
});

export const versionJson = ({ version }: Datapath): string => `${version}.0`;

export function datapathJson(datapath: Datapath): Static<typeof DatapathJson> {
  const { description, remote } = datapath;
  return {
    dpid: datapath.dpid,
    negotiated_version: versionJson(datapath),
    ready: new Date(datapath.readyAt).toISOString(),
    last_message: new Date(datapath.lastMessageAt).toISOString(),
    num_buffers: datapath.bufferCount,
    num_tables: datapath.tableCount,
    device_ip: remote.address.replace(/^::ffff:(?=\d+\.)/, ''),
    device_port: remote.port,
    capabilities: wordsJson(datapath.capabilities),
    mfr: description.mfr_desc,
    hw: description.hw_desc,
    sw: description.sw_desc,
    serial: description.serial_num,
    desc: description.dp_desc,
  };
}

export function portJson(port: PortDescription, { version }: Datapath): Static<typeof PortJson> {
  return {
    id: port.port_no,
    name: port.name,
    mac: port.hw_addr,
    current_speed: port.curr_speed ?? 0,
    max_speed: port.max_speed ?? 0,
    config: wordsJson(port.config),
    state: version === '1.0' ? stateWords10(port) : wordsJson(port.state),
    current_features: featureWords(port.curr),
    advertised_features: featureWords(port.advertised),
    supported_features: featureWords(port.supported),
    peer_features: featureWords(port.peer),
  };
}

function featureWords(features: Flags<PortFeature>): string[] {
  return wordsJson(features).map((name) => (/^\d|^other$/.test(name) ? `rate_${name}` : name));
}

/** The two spanning-tree bits of 1.0 are one value. */
function stateWords10({ state }: PortDescription): string[] {
  const learns = state.includes('stp_learn');
  const forwarding = learns ? 'stp_block' : 'stp_forward';
  const notForwarding = learns ? 'stp_learn' : 'stp_listen';
  const others = wordsJson(state).filter((word) => !word.startsWith('stp_'));
  return [...others, state.includes('stp_forward') ? forwarding : notForwarding];
}
