<!DOCTYPE qgis>
<qgis version="3.22.0" labelsEnabled="1">
 <customproperties>
  <Option type="Map">
   <Option name="geoflow/name" type="QString" value="Gradient" />
  </Option>
 </customproperties>
 <renderer-v2 type="graduatedSymbol" attr="gradient_permille" graduatedMethod="GraduatedColor" symbollevels="0">
  <ranges>
   <range lower="-10000" upper="-50" label="Down, over 50 ‰" symbol="0" render="true" />
   <range lower="-50" upper="-25" label="Down, 25–50 ‰" symbol="1" render="true" />
   <range lower="-25" upper="-10" label="Down, 10–25 ‰" symbol="2" render="true" />
   <range lower="-10" upper="-3" label="Down, 3–10 ‰" symbol="3" render="true" />
   <range lower="-3" upper="3" label="Level, within 3 ‰" symbol="4" render="true" />
   <range lower="3" upper="10" label="Up, 3–10 ‰" symbol="5" render="true" />
   <range lower="10" upper="25" label="Up, 10–25 ‰" symbol="6" render="true" />
   <range lower="25" upper="50" label="Up, 25–50 ‰" symbol="7" render="true" />
   <range lower="50" upper="10000" label="Up, over 50 ‰" symbol="8" render="true" />
  </ranges>
  <symbols>
   <symbol name="0" type="marker" alpha="1" clip_to_extent="1">
    <layer class="SimpleMarker" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="name" type="QString" value="circle" />
      <Option name="color" type="QString" value="5,48,97,255" />
      <Option name="size" type="QString" value="1.6" />
      <Option name="outline_color" type="QString" value="74,85,96,255" />
      <Option name="outline_width" type="QString" value="0.1" />
     </Option>
    </layer>
   </symbol>
   <symbol name="1" type="marker" alpha="1" clip_to_extent="1">
    <layer class="SimpleMarker" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="name" type="QString" value="circle" />
      <Option name="color" type="QString" value="33,102,172,255" />
      <Option name="size" type="QString" value="1.6" />
      <Option name="outline_color" type="QString" value="74,85,96,255" />
      <Option name="outline_width" type="QString" value="0.1" />
     </Option>
    </layer>
   </symbol>
   <symbol name="2" type="marker" alpha="1" clip_to_extent="1">
    <layer class="SimpleMarker" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="name" type="QString" value="circle" />
      <Option name="color" type="QString" value="67,147,195,255" />
      <Option name="size" type="QString" value="1.6" />
      <Option name="outline_color" type="QString" value="74,85,96,255" />
      <Option name="outline_width" type="QString" value="0.1" />
     </Option>
    </layer>
   </symbol>
   <symbol name="3" type="marker" alpha="1" clip_to_extent="1">
    <layer class="SimpleMarker" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="name" type="QString" value="circle" />
      <Option name="color" type="QString" value="146,197,222,255" />
      <Option name="size" type="QString" value="1.6" />
      <Option name="outline_color" type="QString" value="74,85,96,255" />
      <Option name="outline_width" type="QString" value="0.1" />
     </Option>
    </layer>
   </symbol>
   <symbol name="4" type="marker" alpha="1" clip_to_extent="1">
    <layer class="SimpleMarker" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="name" type="QString" value="circle" />
      <Option name="color" type="QString" value="212,212,212,255" />
      <Option name="size" type="QString" value="1.6" />
      <Option name="outline_color" type="QString" value="74,85,96,255" />
      <Option name="outline_width" type="QString" value="0.1" />
     </Option>
    </layer>
   </symbol>
   <symbol name="5" type="marker" alpha="1" clip_to_extent="1">
    <layer class="SimpleMarker" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="name" type="QString" value="circle" />
      <Option name="color" type="QString" value="244,165,130,255" />
      <Option name="size" type="QString" value="1.6" />
      <Option name="outline_color" type="QString" value="74,85,96,255" />
      <Option name="outline_width" type="QString" value="0.1" />
     </Option>
    </layer>
   </symbol>
   <symbol name="6" type="marker" alpha="1" clip_to_extent="1">
    <layer class="SimpleMarker" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="name" type="QString" value="circle" />
      <Option name="color" type="QString" value="214,96,77,255" />
      <Option name="size" type="QString" value="1.6" />
      <Option name="outline_color" type="QString" value="74,85,96,255" />
      <Option name="outline_width" type="QString" value="0.1" />
     </Option>
    </layer>
   </symbol>
   <symbol name="7" type="marker" alpha="1" clip_to_extent="1">
    <layer class="SimpleMarker" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="name" type="QString" value="circle" />
      <Option name="color" type="QString" value="178,24,43,255" />
      <Option name="size" type="QString" value="1.6" />
      <Option name="outline_color" type="QString" value="74,85,96,255" />
      <Option name="outline_width" type="QString" value="0.1" />
     </Option>
    </layer>
   </symbol>
   <symbol name="8" type="marker" alpha="1" clip_to_extent="1">
    <layer class="SimpleMarker" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="name" type="QString" value="circle" />
      <Option name="color" type="QString" value="103,0,31,255" />
      <Option name="size" type="QString" value="1.6" />
      <Option name="outline_color" type="QString" value="74,85,96,255" />
      <Option name="outline_width" type="QString" value="0.1" />
     </Option>
    </layer>
   </symbol>
  </symbols>
 </renderer-v2>
 <labeling type="simple">
  <settings>
   <text-style fieldName="format_number(&quot;height_m&quot;, 1) || ' m'" isExpression="1" fontFamily="Arial" fontSize="7" fontSizeUnit="Point" textColor="92,103,115,255" textOpacity="1" allowHtml="0" fontWeight="50">
    <text-buffer bufferDraw="1" bufferSize="0.8" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="0.9" bufferJoinStyle="128" />
   </text-style>
   <text-format autoWrapLength="22" useMaxLineLengthForAutoWrap="1" multilineAlign="3" />
   <placement distUnits="MM" placement="0" dist="1.2" priority="1" />
   <rendering drawLabels="1" obstacle="0" obstacleFactor="1" scaleVisibility="1" scaleMin="0" scaleMax="5000" />
  </settings>
 </labeling>
 <previewExpression>"leg" || ', km ' || format_number("distance_m" / 1000, 2)</previewExpression>
</qgis>
