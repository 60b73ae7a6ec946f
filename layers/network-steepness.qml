<!DOCTYPE qgis>
<qgis version="3.22.0">
 <customproperties>
  <Option type="Map">
   <Option name="geoflow/name" type="QString" value="Steepness" />
  </Option>
 </customproperties>
 <renderer-v2 type="RuleRenderer" symbollevels="0">
  <rules key="all">
   <rule key="class0" symbol="0" label="Level, within 3 ‰" filter="abs(&quot;gradient_permille&quot;) &lt;= 3" />
   <rule key="class1" symbol="1" label="3–10 ‰" filter="abs(&quot;gradient_permille&quot;) &gt; 3 AND abs(&quot;gradient_permille&quot;) &lt;= 10" />
   <rule key="class2" symbol="2" label="10–25 ‰" filter="abs(&quot;gradient_permille&quot;) &gt; 10 AND abs(&quot;gradient_permille&quot;) &lt;= 25" />
   <rule key="class3" symbol="3" label="25–50 ‰" filter="abs(&quot;gradient_permille&quot;) &gt; 25 AND abs(&quot;gradient_permille&quot;) &lt;= 50" />
   <rule key="class4" symbol="4" label="50–100 ‰" filter="abs(&quot;gradient_permille&quot;) &gt; 50 AND abs(&quot;gradient_permille&quot;) &lt;= 100" />
   <rule key="class5" symbol="5" label="Over 100 ‰" filter="abs(&quot;gradient_permille&quot;) &gt; 100" />
  </rules>
  <symbols>
   <symbol name="0" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="174,184,194,255" />
      <Option name="line_width" type="QString" value="0.6" />
      <Option name="capstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="1" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="254,217,118,255" />
      <Option name="line_width" type="QString" value="0.6" />
      <Option name="capstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="2" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="254,178,76,255" />
      <Option name="line_width" type="QString" value="0.6" />
      <Option name="capstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="3" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="253,141,60,255" />
      <Option name="line_width" type="QString" value="0.6" />
      <Option name="capstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="4" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="227,26,28,255" />
      <Option name="line_width" type="QString" value="0.6" />
      <Option name="capstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="5" type="line" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" locked="0" pass="0">
     <Option type="Map">
      <Option name="line_color" type="QString" value="128,0,38,255" />
      <Option name="line_width" type="QString" value="0.6" />
      <Option name="capstyle" type="QString" value="round" />
     </Option>
    </layer>
   </symbol>
  </symbols>
 </renderer-v2>
</qgis>
