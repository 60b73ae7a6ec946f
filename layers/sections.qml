<!DOCTYPE qgis>
<qgis version="3.22.0" labelsEnabled="1">
 <customproperties>
  <Option type="Map">
   <Option name="geoflow/name" type="QString" value="Net energy per km" />
   <Option name="geoflow/fit-classes" type="QString" value="1" />
  </Option>
 </customproperties>
 <renderer-v2 type="graduatedSymbol" attr="net_kwh_per_km" graduatedMethod="GraduatedColor" symbollevels="0">
  <ranges>
   <range lower="-1000" upper="5" label="-1000 – 5 kWh/km" symbol="0" render="true" />
   <range lower="5" upper="10" label="5 – 10 kWh/km" symbol="1" render="true" />
   <range lower="10" upper="15" label="10 – 15 kWh/km" symbol="2" render="true" />
   <range lower="15" upper="20" label="15 – 20 kWh/km" symbol="3" render="true" />
   <range lower="20" upper="1000" label="20 – 1000 kWh/km" symbol="4" render="true" />
  </ranges>
  <symbols>
   <symbol name="0" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="230,200,30,255" />
      <Option name="line_width" type="QString" value="2" />
      <Option name="capstyle" type="QString" value="round" />
      <Option name="joinstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="1" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="94,201,98,255" />
      <Option name="line_width" type="QString" value="2" />
      <Option name="capstyle" type="QString" value="round" />
      <Option name="joinstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="2" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="33,145,140,255" />
      <Option name="line_width" type="QString" value="2" />
      <Option name="capstyle" type="QString" value="round" />
      <Option name="joinstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="3" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="59,82,139,255" />
      <Option name="line_width" type="QString" value="2" />
      <Option name="capstyle" type="QString" value="round" />
      <Option name="joinstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="4" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="68,1,84,255" />
      <Option name="line_width" type="QString" value="2" />
      <Option name="capstyle" type="QString" value="round" />
      <Option name="joinstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
  </symbols>
 </renderer-v2>
 <labeling type="simple">
  <settings>
   <text-style fieldName="round(&quot;time_s&quot;) || ' s, ' || format_number(&quot;net_kwh&quot;, 1) || ' kWh'" isExpression="1" fontFamily="Arial" fontSize="8" fontSizeUnit="Point" textColor="62,76,89,255" textOpacity="1" allowHtml="0">
    <text-buffer bufferDraw="1" bufferSize="0.7" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="0.9" bufferJoinStyle="128" />
   </text-style>
   <text-format />
   <placement distUnits="MM" placement="2" placementFlags="14" dist="1.8" priority="4" />
   <rendering drawLabels="1" obstacle="1" obstacleFactor="1" />
  </settings>
 </labeling>
 <previewExpression>"from_station" || ' – ' || "to_station"</previewExpression>
</qgis>
