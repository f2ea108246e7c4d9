<?xml version="1.0" encoding="UTF-8"?>
<!-- A device whose settings can be written only after a code. It also runs on the simulator. -->
<profile format="1" id="protected-settings" name="A device with an unlock code">
  <functions supported="3 6 16"/>
  <pacing settle="500ms"/>
  <block table="holding" from="0" to="9" access="r"/>
  <block table="holding" from="20" to="39" access="rw" scratch="true" unlock="setup"/>
  <block table="holding" from="100" to="119" access="rw" settings="true" unlock="setup"/>
  <block table="holding" from="900" to="900" access="w" write-effect="write"/>
  <unlock name="setup" lasts="60s">
    <step write="900" password="setup-code"/>
    <close write="900" value="0"/>
  </unlock>
</profile>
