<?xml version="1.0" encoding="UTF-8"?>
<deviceDriver description="Devices that follow the standards" origin="Caravan">
  <type name="Generic SNMP" description="A device with the standard MIBs">
    <facet name="IdentityHandler" class="SnmpIdentity"/>
    <facet name="InterfaceHandler" class="SnmpInterfaces"/>
    <facet name="VlanHandler" class="SnmpVlans"/>
  </type>

  <type name="Net-SNMP on Linux" extends="Generic SNMP" description="A Linux host that runs snmpd">
    <oid>.1.3.6.1.4.1.8072.3.2.10</oid>
    <facet name="VlanHandler" drop="true"/>
  </type>

  <abstractType name="OpenFlow Switch" extends="Generic SNMP" description="The parent for a switch's driver">
    <facet name="FlowModFacet" class="StandardFlows"/>
    <facet name="InterfaceHandler" class="OpenFlowInterfaces"/>
  </abstractType>

  <type name="Generic OpenFlow 1.0" extends="OpenFlow Switch" description="Any OpenFlow 1.0 switch"/>
  <type name="Generic OpenFlow 1.3" extends="OpenFlow Switch" description="Any OpenFlow 1.3 switch"/>
</deviceDriver>
