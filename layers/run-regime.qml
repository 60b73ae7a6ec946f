<!DOCTYPE qgis>
<qgis version="3.22.0" labelsEnabled="0">
 <customproperties>
  <Option type="Map">
   <Option name="geoflow/name" type="QString" value="Regime" />
  </Option>
 </customproperties>
 <renderer-v2 type="categorizedSymbol" attr="regime" symbollevels="0">
  <categories>
   <category value="accelerate" label="Accelerate" symbol="0" render="true" />
   <category value="hold" label="Hold" symbol="1" render="true" />
   <category value="coast" label="Coast" symbol="2" render="true" />
   <category value="brake" label="Brake" symbol="3" render="true" />
  </categories>
  <symbols>
   <symbol name="0" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="213,94,0,255" />
      <Option name="line_width" type="QString" value="1.8" />
      <Option name="capstyle" type="QString" value="flat" />
      <Option name="joinstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="1" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="230,159,0,255" />
      <Option name="line_width" type="QString" value="1.8" />
      <Option name="capstyle" type="QString" value="flat" />
      <Option name="joinstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="2" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="0,158,115,255" />
      <Option name="line_width" type="QString" value="1.8" />
      <Option name="capstyle" type="QString" value="flat" />
      <Option name="joinstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="3" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="0,114,178,255" />
      <Option name="line_width" type="QString" value="1.8" />
      <Option name="capstyle" type="QString" value="flat" />
      <Option name="joinstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
  </symbols>
 </renderer-v2>
 <previewExpression>"regime"</previewExpression>
</qgis>
