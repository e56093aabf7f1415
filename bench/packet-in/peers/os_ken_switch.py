"""The benchmark's learning switch for os-ken, on OpenFlow 1.0 and 1.3.

It slices the addresses out of the frame, which is faster than os-ken's packet library.
"""

from collections import defaultdict

from os_ken.base.app_manager import OSKenApp
from os_ken.controller.handler import MAIN_DISPATCHER, set_ev_cls
from os_ken.controller.ofp_event import EventOFPPacketIn
from os_ken.ofproto import ofproto_v1_0, ofproto_v1_3


class LearningSwitch(OSKenApp):
    OFP_VERSIONS = [ofproto_v1_0.OFP_VERSION, ofproto_v1_3.OFP_VERSION]
    tables = defaultdict(dict)

    @set_ev_cls(EventOFPPacketIn, MAIN_DISPATCHER)
    def on_packet_in(self, event):
        packet = event.msg
        switch = packet.datapath
        spec, build = switch.ofproto, switch.ofproto_parser
        in_port = packet.in_port if spec is ofproto_v1_0 else packet.match["in_port"]
        destination, source = bytes(packet.data[:6]), bytes(packet.data[6:12])

        ports = self.tables[switch.id]
        ports[source] = in_port
        actions = [build.OFPActionOutput(ports.get(destination, spec.OFPP_FLOOD))]
        flow = {"command": spec.OFPFC_ADD, "cookie": 0, "idle_timeout": 60, "buffer_id": packet.buffer_id}
        if destination not in ports:
            answer = build.OFPPacketOut(switch, buffer_id=packet.buffer_id, in_port=in_port, actions=actions)
        elif spec is ofproto_v1_0:
            match = build.OFPMatch(in_port=in_port, dl_src=source, dl_dst=destination)
            answer = build.OFPFlowMod(switch, match=match, actions=actions, **flow)
        else:
            match = build.OFPMatch(in_port=in_port, eth_src=source.hex(":"), eth_dst=destination.hex(":"))
            apply = build.OFPInstructionActions(spec.OFPIT_APPLY_ACTIONS, actions)
            answer = build.OFPFlowMod(switch, match=match, instructions=[apply], **flow)
        switch.send_msg(answer)
