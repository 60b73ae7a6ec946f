<!DOCTYPE qgis>
<qgis version="3.22.0" labelsEnabled="1">
 <customproperties>
  <Option type="Map">
   <Option name="geoflow/name" type="QString" value="Advice" />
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
      <Option name="line_width" type="QString" value="1.1" />
      <Option name="capstyle" type="QString" value="flat" />
      <Option name="joinstyle" type="QString" value="round" />
      <Option name="offset" type="QString" value="2" />
     </Option>
    </layer>
   </symbol>
   <symbol name="1" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="230,159,0,255" />
      <Option name="line_width" type="QString" value="1.1" />
      <Option name="capstyle" type="QString" value="flat" />
      <Option name="joinstyle" type="QString" value="round" />
      <Option name="offset" type="QString" value="2" />
     </Option>
    </layer>
   </symbol>
   <symbol name="2" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="0,158,115,255" />
      <Option name="line_width" type="QString" value="1.1" />
      <Option name="capstyle" type="QString" value="flat" />
      <Option name="joinstyle" type="QString" value="round" />
      <Option name="offset" type="QString" value="2" />
     </Option>
    </layer>
   </symbol>
   <symbol name="3" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="0,114,178,255" />
      <Option name="line_width" type="QString" value="1.1" />
      <Option name="capstyle" type="QString" value="flat" />
      <Option name="joinstyle" type="QString" value="round" />
      <Option name="offset" type="QString" value="2" />
     </Option>
    </layer>
   </symbol>
  </symbols>
 </renderer-v2>
 <labeling type="simple">
  <settings>
   <text-style fieldName="instruction" isExpression="0" fontFamily="Arial" fontSize="8" fontSizeUnit="Point" textColor="31,41,51,255" textOpacity="1" allowHtml="0" fontWeight="50">
    <text-buffer bufferDraw="1" bufferSize="0.8" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="0.9" bufferJoinStyle="128" />
   </text-style>
   <text-format />
   <placement distUnits="MM" placement="2" placementFlags="12" dist="3.5" priority="4" />
   <rendering drawLabels="1" obstacle="1" obstacleFactor="1" />
  </settings>
 </labeling>
 <previewExpression>"instruction"</previewExpression>
</qgis>
