<!DOCTYPE qgis>
<qgis version="3.22.0" labelsEnabled="0">
 <customproperties>
  <Option type="Map">
   <Option name="geoflow/name" type="QString" value="Speed" />
  </Option>
 </customproperties>
 <renderer-v2 type="graduatedSymbol" attr="speed_kmh" graduatedMethod="GraduatedColor" symbollevels="0">
  <ranges>
   <range lower="0" upper="30" label="0 – 30 km/h" symbol="0" render="true" />
   <range lower="30" upper="60" label="30 – 60 km/h" symbol="1" render="true" />
   <range lower="60" upper="80" label="60 – 80 km/h" symbol="2" render="true" />
   <range lower="80" upper="100" label="80 – 100 km/h" symbol="3" render="true" />
   <range lower="100" upper="120" label="100 – 120 km/h" symbol="4" render="true" />
   <range lower="120" upper="160" label="120 – 160 km/h" symbol="5" render="true" />
   <range lower="160" upper="200" label="160 – 200 km/h" symbol="6" render="true" />
   <range lower="200" upper="650" label="Over 200 km/h" symbol="7" render="true" />
  </ranges>
  <symbols>
   <symbol name="0" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="253,231,37,255" />
      <Option name="line_width" type="QString" value="1.8" />
      <Option name="capstyle" type="QString" value="flat" />
      <Option name="joinstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="1" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="160,218,57,255" />
      <Option name="line_width" type="QString" value="1.8" />
      <Option name="capstyle" type="QString" value="flat" />
      <Option name="joinstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="2" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="74,193,109,255" />
      <Option name="line_width" type="QString" value="1.8" />
      <Option name="capstyle" type="QString" value="flat" />
      <Option name="joinstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="3" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="31,161,135,255" />
      <Option name="line_width" type="QString" value="1.8" />
      <Option name="capstyle" type="QString" value="flat" />
      <Option name="joinstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="4" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="39,127,142,255" />
      <Option name="line_width" type="QString" value="1.8" />
      <Option name="capstyle" type="QString" value="flat" />
      <Option name="joinstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="5" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="54,92,141,255" />
      <Option name="line_width" type="QString" value="1.8" />
      <Option name="capstyle" type="QString" value="flat" />
      <Option name="joinstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="6" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="70,50,126,255" />
      <Option name="line_width" type="QString" value="1.8" />
      <Option name="capstyle" type="QString" value="flat" />
      <Option name="joinstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="7" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="68,1,84,255" />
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
