<?xml version="1.0" encoding="UTF-8"?>
<profile format="1" id="pump" name="Dosing pump P1" extends="draft.xml" unmapped="exception">
  <functions supported="3 4 6 16" absent="1 2 5 15"/>
  <timing response="100ms"/>
  <block table="holding" from="0" to="1" access="rw" settings="true"/>

  <block table="holding" from="100" to="100" access="w" write-effect="write"/>
  <command name="self-test" status="101" busy="1" done="2" within="3s">
    <start write="100" value="7"/>
  </command>

  <block table="holding" from="200" to="200" access="w" write-effect="write"/>
  <session name="service" state="201" timeout="30s">
    <open write="200" value="1"/>
    <renew write="200" value="2"/>
    <close write="200" value="0"/>
  </session>

  <block table="holding" from="300" to="300" access="w" write-effect="erase"/>
  <log name="events" order="newest-first" from="310" records="3" record-size="2" sequence="0" total="301">
    <raise write="300" value="1"/>
  </log>

  <scenarios file="pump-scenarios.xml"/>
</profile>
