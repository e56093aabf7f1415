import { fieldNamed } from '../match/fields.ts';
import { isExtension, readOxm, writeExtension, writeField } from '../match/oxm.ts';
import { checkSettable } from '../match/values.ts';
import { Port, WHOLE_PACKET } from '../model/basics.ts';
import { asList, type Codec, expected, type Layout, located, writeAt } from '../wire/codec.ts';
import { ipv4, mac, pad, port, u8, u16, u32 } from '../wire/scalars.ts';
import { list, required, struct, versioned } from '../wire/structures.ts';
import { EXPERIMENTER, tlv } from '../wire/tlv.ts';
import { Vocabulary } from '../wire/vocabulary.ts';
import { translateTo10 } from './actions10.ts';

export const ACTION_TYPES = new Vocabulary('action', {
  '1.0': `output set_vlan_vid set_vlan_pcp strip_vlan set_dl_src set_dl_dst set_nw_src set_nw_dst set_nw_tos
    set_tp_src set_tp_dst enqueue experimenter=0xffff`,
  '1.3': `output copy_ttl_out=11 copy_ttl_in set_mpls_ttl=15 dec_mpls_ttl push_vlan pop_vlan push_mpls pop_mpls
    set_queue group set_nw_ttl dec_nw_ttl set_field push_pbb pop_pbb experimenter=0xffff`,
});

const outputPort = required(port);

const output: Layout = {
  ...struct({ port, max_len: u16 }),
  writeFrom(writer, action) {
    writeAt('port', outputPort, writer, action.port);
    writeAt('max_len', u16, writer, action.max_len ?? (action.port === Port.CONTROLLER ? WHOLE_PACKET : 0));
  },
};

const setField: Layout = {
  names: ['field', 'value'],
  readInto(reader, action) {
    [action.field, action.value] = readOxm(reader, false);
    reader.take(reader.left);
  },
  writeFrom(writer, { field: name, value }) {
    if (typeof name !== 'string') throw expected('the name of a field to set', name);
    try {
      if (isExtension(name)) return writeExtension(writer, name, value);
      const field = fieldNamed(name);
      checkSettable(field, value);
      writeField(writer, field, value, true);
    } catch (error) {
      throw located(error, name);
    }
  },
};

const one = (name: string, codec: Codec): Layout => struct({ [name]: required(codec) });
const ethertype = one('ethertype', u16);

const action = tlv(ACTION_TYPES, 'counted', {
  output,
  set_mpls_ttl: one('mpls_ttl', u8),
  push_vlan: ethertype,
  push_mpls: ethertype,
  pop_mpls: ethertype,
  push_pbb: ethertype,
  set_queue: one('queue_id', u32),
  group: one('group_id', u32),
  set_nw_ttl: one('nw_ttl', u8),
  set_field: setField,
  set_vlan_vid: one('vlan_vid', u16),
  set_vlan_pcp: one('vlan_pcp', u8),
  set_dl_src: one('dl_addr', mac),
  set_dl_dst: one('dl_addr', mac),
  set_nw_src: one('nw_addr', ipv4),
  set_nw_dst: one('nw_addr', ipv4),
  set_nw_tos: one('nw_tos', u8),
  set_tp_src: one('tp_port', u16),
  set_tp_dst: one('tp_port', u16),
  enqueue: struct({ port: outputPort, _pad: pad(6), queue_id: required(u32) }),
  experimenter: EXPERIMENTER,
});

const actionList = list(action);

export const actions = versioned({
  '1.0': {
    read: actionList.read,
    write: (writer, value) => actionList.write(writer, translateTo10(asList(value))),
  },
  '1.3': actionList,
});
