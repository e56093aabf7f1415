"""Builds and changes a Mininet network for mininet.ts.

Each line of input is a JSON request, [method, arguments...]. Each line of output
holds the network's layout after that request, or the error that it raised.
"""

import json
import sys
import traceback

from mininet.net import Mininet
from mininet.node import OVSSwitch


def check(node, command):
    output = node.cmd(f"{command}; echo $?").strip()
    if output.splitlines()[-1] != "0":
        raise RuntimeError(f"`{command}` failed on {node}: {output}")


def silence(node):
    """Turns IPv6 off on interfaces yet to be made, which would otherwise announce themselves."""
    check(node, "echo 1 > /proc/sys/net/ipv6/conf/default/disable_ipv6")


class Target:
    """All that a switch asks of a controller. Mininet's own class would probe it with telnet."""

    def __init__(self, index, target):
        self.name = f"c{index}"
        self.protocol, rest = target.split(":", 1)
        self.address, port = rest.rsplit(":", 1)
        self.port = int(port)

    def IP(self):
        return self.address


class Switch(OVSSwitch):
    """A switch with controllers of its own."""

    def start(self, _controllers=None):
        super().start([Target(*entry) for entry in enumerate(self.params["targets"])])


class Agent:
    def __init__(self):
        # Mininet's first-time set-up only raises kernel limits, for the whole machine.
        Mininet.inited = True
        self.net = Mininet(switch=Switch, controller=None, autoSetMacs=True, build=False)
        self.links = []
        # Not every kernel has VLAN interfaces, so a host on a VLAN sits behind a bridge that tags its frames.
        self.taggers = {}

    def node(self, name):
        """The node at which a name's links end."""
        return self.taggers.get(name) or self.net[name]

    def add_switch(self, name, controllers=(), plain=False, dpid=None, protocols=None, **_rest):
        mode = "standalone" if plain else "secure"
        switch = self.net.addSwitch(
            name, dpid=dpid, protocols=protocols, targets=controllers, failMode=mode, datapath="user", batch=True
        )
        silence(switch)
        return switch

    def build(self, topology):
        for spec in topology["switches"]:
            self.add_switch(**spec)
        for number, spec in enumerate(topology["hosts"]):
            host = self.net.addHost(spec["name"], **{key: spec[key] for key in ("ip", "mac") if key in spec})
            silence(host)
            if "vlan" in spec:
                self.taggers[host.name] = self.add_switch(f"tagger{number}", plain=True)
                self.net.addLink(host, self.taggers[host.name])
        self.links = [self.net.addLink(self.node(first), self.node(second)) for first, second in topology["links"]]
        self.net.start()
        for spec in topology["hosts"]:
            self.configure(self.net[spec["name"]], spec)

    def configure(self, host, spec):
        interface = host.defaultIntf().name
        # The user-space datapath does not fill in the checksums that offloading leaves out.
        check(host, f"ethtool -K {interface} tx off")
        if "vlan" in spec:
            tagger = self.node(host.name)
            check(tagger, f"ovs-vsctl set port {tagger}-eth1 tag={spec['vlan']}")
        if "ipv6" in spec:
            check(host, f"echo 0 > /proc/sys/net/ipv6/conf/{interface}/disable_ipv6")
            check(host, f"ip address add {spec['ipv6']} dev {interface} nodad")

    def set_link(self, first, second, state, index):
        pairs = self.node(first).connectionsTo(self.node(second))
        if not pairs:
            raise ValueError(f"There is no link between {first} and {second}")
        for pair in pairs if index is None else [pairs[index]]:
            self.set_state(pair, state)

    def set_state(self, interfaces, state):
        for interface in interfaces:
            check(interface.node, f"ip link set {interface} {state}")

    def data_ports(self, name):
        return [interface for interface in self.net[name].intfList() if interface.link]

    def stop_switch(self, name):
        check(self.net[name], f"ovs-vsctl del-br {name}")
        self.set_state(self.data_ports(name), "down")

    def start_switch(self, name):
        self.set_state(self.data_ports(name), "up")
        self.net[name].start()

    def move_host(self, name, destination):
        """Replugs the switch's end of the cable, so the host keeps its addresses and caches."""
        host, switch = self.node(name), self.net[destination]
        link = next(link for link in self.links if host in (link.intf1.node, link.intf2.node))
        plug = link.intf2 if link.intf1.node is host else link.intf1
        port = switch.newPort()
        plug.node.detach(plug)
        plug.rename(f"{switch}-eth{port}")
        plug.node.delIntf(plug)
        plug.node = switch
        switch.addIntf(plug, port=port)
        check(switch, f"ovs-vsctl add-port {switch} {plug}{switch.intfOpts(plug)}")

    def layout(self):
        hidden = {tagger: host for host, tagger in self.taggers.items()}

        def end(interface):
            node = interface.node
            return {"node": hidden.get(node, node.name), "port": node.ports[interface], "interface": interface.name}

        return {
            "hosts": [{"name": h.name, "pid": h.pid, "ip": h.IP(), "mac": h.MAC()} for h in self.net.hosts],
            "switches": [{"name": s.name, "dpid": s.dpid} for s in self.net.switches if s not in hidden],
            "links": [[end(link.intf1), end(link.intf2)] for link in self.links],
        }


def main():
    agent = Agent()
    try:
        for line in sys.stdin:
            method, *arguments = json.loads(line)
            try:
                getattr(agent, method)(*arguments)
                reply = {"layout": agent.layout()}
            except Exception:
                reply = {"error": traceback.format_exc()}
            print(json.dumps(reply), flush=True)
    finally:
        agent.net.stop()


main()
