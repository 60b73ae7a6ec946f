<!DOCTYPE qgis>
<qgis version="3.22.0" labelsEnabled="0">
 <customproperties>
  <Option type="Map">
   <Option name="geoflow/name" type="QString" value="Power" />
  </Option>
 </customproperties>
 <renderer-v2 type="graduatedSymbol" attr="power_kw" graduatedMethod="GraduatedColor" symbollevels="0">
  <ranges>
   <range lower="-1000000" upper="-1000" label="Returned, over 1 MW" symbol="0" render="true" />
   <range lower="-1000" upper="-200" label="Returned, 0.2 – 1 MW" symbol="1" render="true" />
   <range lower="-200" upper="-1" label="Returned, under 0.2 MW" symbol="2" render="true" />
   <range lower="-1" upper="1" label="None" symbol="3" render="true" />
   <range lower="1" upper="200" label="Drawn, under 0.2 MW" symbol="4" render="true" />
   <range lower="200" upper="1000" label="Drawn, 0.2 – 1 MW" symbol="5" render="true" />
   <range lower="1000" upper="3000" label="Drawn, 1 – 3 MW" symbol="6" render="true" />
   <range lower="3000" upper="1000000" label="Drawn, over 3 MW" symbol="7" render="true" />
  </ranges>
  <symbols>
   <symbol name="0" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="33,102,172,255" />
      <Option name="line_width" type="QString" value="1.8" />
      <Option name="capstyle" type="QString" value="flat" />
      <Option name="joinstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="1" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="67,147,195,255" />
      <Option name="line_width" type="QString" value="1.8" />
      <Option name="capstyle" type="QString" value="flat" />
      <Option name="joinstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="2" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="146,197,222,255" />
      <Option name="line_width" type="QString" value="1.8" />
      <Option name="capstyle" type="QString" value="flat" />
      <Option name="joinstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="3" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="196,196,196,255" />
      <Option name="line_width" type="QString" value="1.8" />
      <Option name="capstyle" type="QString" value="flat" />
      <Option name="joinstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="4" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="253,201,168,255" />
      <Option name="line_width" type="QString" value="1.8" />
      <Option name="capstyle" type="QString" value="flat" />
      <Option name="joinstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="5" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="244,165,130,255" />
      <Option name="line_width" type="QString" value="1.8" />
      <Option name="capstyle" type="QString" value="flat" />
      <Option name="joinstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="6" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="214,96,77,255" />
      <Option name="line_width" type="QString" value="1.8" />
      <Option name="capstyle" type="QString" value="flat" />
      <Option name="joinstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="7" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="178,24,43,255" />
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
