import { component, type Datapath, MacTable, Packets } from '@caravan/sdk';

export default component({
  name: 'switch',
  needs: { packets: Packets },
  activate({ packets }) {
    // For each switch, the port behind which each MAC was last seen. A table goes when its switch does.
    const tables = new WeakMap<Datapath, MacTable>();
    const learnedFlow = packets.flowTemplate({
      match: ['in_port', 'eth_src', 'eth_dst'],
      priority: 1,
      idle_timeout: 60,
      hard_timeout: 300,
    });

    packets.direct({ altitude: 1000 }, (packet) => {
      if (!packet.requiresProcessing) return;
      let table = tables.get(packet.datapath);
      if (!table) {
        table = new MacTable();
        tables.set(packet.datapath, table);
      }
      table.set(packet.sourceKey, packet.inPort);
      const port = packet.isMulticast ? undefined : table.get(packet.destinationKey);
      if (port === undefined) packet.flood();
      else packet.forward(port, learnedFlow);
    });
  },
});
