<!DOCTYPE qgis>
<qgis version="3.22.0" labelsEnabled="1" hasScaleBasedVisibilityFlag="1" minScale="15000" maxScale="0">
 <customproperties>
  <Option type="Map">
   <Option name="geoflow/name" type="QString" value="Junctions" />
  </Option>
 </customproperties>
 <renderer-v2 type="singleSymbol" symbollevels="0">
  <symbols>
   <symbol name="0" type="marker" alpha="1" clip_to_extent="1">
    <layer class="SimpleMarker" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="name" type="QString" value="circle" />
      <Option name="color" type="QString" value="255,255,255,255" />
      <Option name="size" type="QString" value="1.4" />
      <Option name="outline_color" type="QString" value="31,41,51,255" />
      <Option name="outline_width" type="QString" value="0.25" />
     </Option>
    </layer>
   </symbol>
  </symbols>
 </renderer-v2>
 <labeling type="simple">
  <settings>
   <text-style fieldName="if(&quot;arms&quot; != 2, format_number(&quot;height_m&quot;, 0) || ' m', NULL)" isExpression="1" fontFamily="Arial" fontSize="7.5" fontSizeUnit="Point" textColor="31,41,51,255" textOpacity="1" allowHtml="0" fontWeight="50">
    <text-buffer bufferDraw="1" bufferSize="0.8" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="0.9" bufferJoinStyle="128" />
   </text-style>
   <text-format />
   <placement distUnits="MM" placement="6" dist="1.5" offsetType="1" priority="3" predefinedPositionOrder="TL,TR,BR,BL,T,B,R,L" />
   <rendering drawLabels="1" obstacle="1" obstacleFactor="1" scaleVisibility="1" scaleMin="0" scaleMax="7500" />
  </settings>
 </labeling>
 <previewExpression>"node"</previewExpression>
</qgis>
