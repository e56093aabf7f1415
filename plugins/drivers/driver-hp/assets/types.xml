<?xml version="1.0" encoding="UTF-8"?>
<!-- docs/shipped-drivers.md names the source of each fact. -->
<deviceDriver description="HP ProVision switches" origin="Caravan">
  <abstractType name="HP Switch" extends="OpenFlow Switch">
    <vendor>HP</vendor>
    <vendor>Aruba</vendor>
    <flag name="not-tried-on-hardware"/>
  </abstractType>

  <type name="HP 3800" extends="HP Switch" description="The 3800 family; not tried on hardware">
    <family>3800</family>
    <facet name="FlowModFacet" class="V2Flows"/>
  </type>
  <type name="J9573A" extends="HP 3800" description="HP 3800-24G-PoE+-2SFP+; not tried on hardware">
    <oid>.1.3.6.1.4.1.11.2.3.7.11.119</oid>
    <product>J9573A</product>
    <model>3800-24G-PoE+-2SFP+</model>
  </type>
  <type name="J9574A" extends="HP 3800" description="HP 3800-48G-PoE+-4SFP+; not tried on hardware">
    <oid>.1.3.6.1.4.1.11.2.3.7.11.120</oid>
    <product>J9574A</product>
    <model>3800-48G-PoE+-4SFP+</model>
  </type>
  <type name="J9575A" extends="HP 3800" description="HP 3800-24G-2SFP+; not tried on hardware">
    <oid>.1.3.6.1.4.1.11.2.3.7.11.121</oid>
    <product>J9575A</product>
    <model>3800-24G-2SFP+</model>
  </type>
  <type name="J9576A" extends="HP 3800" description="HP 3800-48G-4SFP+; not tried on hardware">
    <oid>.1.3.6.1.4.1.11.2.3.7.11.122</oid>
    <product>J9576A</product>
    <model>3800-48G-4SFP+</model>
  </type>
  <type name="J9584A" extends="HP 3800" description="HP 3800-24SFP-2SFP+; not tried on hardware">
    <oid>.1.3.6.1.4.1.11.2.3.7.11.123</oid>
    <product>J9584A</product>
    <model>3800-24SFP-2SFP+</model>
  </type>
  <type name="J9585A" extends="HP 3800" description="HP 3800-24G-2XG; not tried on hardware">
    <oid>.1.3.6.1.4.1.11.2.3.7.11.124</oid>
    <product>J9585A</product>
    <model>3800-24G-2XG</model>
  </type>
  <type name="J9586A" extends="HP 3800" description="HP 3800-48G-4XG; not tried on hardware">
    <oid>.1.3.6.1.4.1.11.2.3.7.11.125</oid>
    <product>J9586A</product>
    <model>3800-48G-4XG</model>
  </type>
  <type name="J9587A" extends="HP 3800" description="HP 3800-24G-PoE+-2XG; not tried on hardware">
    <oid>.1.3.6.1.4.1.11.2.3.7.11.126</oid>
    <product>J9587A</product>
    <model>3800-24G-PoE+-2XG</model>
  </type>
  <type name="J9588A" extends="HP 3800" description="HP 3800-48G-PoE+-4XG; not tried on hardware">
    <oid>.1.3.6.1.4.1.11.2.3.7.11.127</oid>
    <product>J9588A</product>
    <model>3800-48G-PoE+-4XG</model>
  </type>

  <type name="HP 5400zl" extends="HP Switch" description="The 5400zl family; not tried on hardware">
    <family>5400zl</family>
    <flag name="chassis"/>
    <facet name="FlowModFacet" class="ChassisFlows"/>
  </type>
  <type name="J8697A" extends="HP 5400zl" description="HP 5406zl; not tried on hardware">
    <oid>.1.3.6.1.4.1.11.2.3.7.11.50</oid>
    <product>J8697A</product>
    <model>5406zl</model>
  </type>
  <type name="J8698A" extends="HP 5400zl" description="HP 5412zl; not tried on hardware">
    <oid>.1.3.6.1.4.1.11.2.3.7.11.51</oid>
    <product>J8698A</product>
    <model>5412zl</model>
  </type>
  <type name="J9642A" extends="HP 5400zl" description="HP 5400zl, sold as a bundle; not tried on hardware">
    <product>J9642A</product>
  </type>
  <type name="J9643A" extends="HP 5400zl" description="HP 5400zl, sold as a bundle; not tried on hardware">
    <product>J9643A</product>
  </type>
</deviceDriver>
