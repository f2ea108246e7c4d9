<?xml version="1.0" encoding="UTF-8"?>
<!-- What libmodbus_peer and pymodbus_peer.py are set up to be. -->
<profile format="1" id="plain-server" name="Third-party server with 100 items a table" unmapped="exception">
  <functions supported="1 2 3 4 5 6 15 16" absent="65"/>
  <timing response="1s"/>

  <block table="discrete" from="0" to="99" access="r"/>
  <block table="input" from="0" to="99" access="r"/>
  <block table="coils" from="0" to="99" access="rw" scratch="true"/>
  <block table="holding" from="0" to="99" access="rw" scratch="true"/>
</profile>
