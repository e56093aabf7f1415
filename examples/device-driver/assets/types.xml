<?xml version="1.0" encoding="UTF-8"?>
<deviceDriver description="Edge switches" origin="Example Networks">
  <abstractType name="Example Edge" extends="OpenFlow Switch">
    <vendor>Example Networks</vendor>
    <family>Edge</family>
    <facet name="FlowModFacet" class="EdgeFlows"/>
  </abstractType>

  <type name="Example E48" extends="Example Edge" description="A 48-port edge switch">
    <oid>.1.3.6.1.4.1.32473.1.48</oid>
    <product>E48</product>
  </type>
</deviceDriver>
