<?xml version="1.0" encoding="UTF-8"?>
<deviceDriver description="Open vSwitch" origin="Caravan">
  <type name="Open vSwitch" extends="OpenFlow Switch" description="A bridge of Open vSwitch">
    <vendor>Nicira, Inc.</vendor>
    <vendor>Nicira Networks, Inc.</vendor>
    <product>Open vSwitch</product>
    <facet name="InterfaceHandler" class="OvsdbInterfaces"/>
    <facet name="VlanHandler" class="OvsdbVlans"/>
  </type>
</deviceDriver>
