<?xml version="1.0" encoding="UTF-8"?>
<profile format="1" id="units" name="A device at two addresses" unmapped="exception" variants="small big" observed="false">
  <functions supported="1 3 5 6 16" absent="2"/>
  <timing response="50ms"/>
  <limits frame-bytes="255"/>
  <block table="holding" from="0" to="19" access="r"/>
  <block table="holding" from="20" to="27" access="rw" settings="true" read-group="2" write-group="2"/>
  <block table="coils" from="0" to="7" access="rw" scratch="true"/>
  <unit name="meter" offset="100" unmapped="exception">
    <functions supported="4" absent="3"/>
    <block table="input" from="50" to="59" access="r"/>
  </unit>
</profile>
