<?xml version="1.0" encoding="UTF-8"?>
<!-- Every element and attribute of format 1. Never change this file: later releases must still read it. -->
<profile format="1" id="sample" name="Sample" unmapped="exception" read-only-exception="2" variants="large small">
  <functions supported="1 3 5 6 8 15 16 17 20 21 24 43/14" absent="65 131" diagnostics="0 1 4 11"/>
  <timing response="1s" turnaround="100ms" restart="300ms" timer-tolerance="10"/>
  <limits read-bits="300" read-registers="100" write-bits="300" write-registers="100"/>
  <serial baud="19200" format="8N2"/>
  <tcp connections="8" direct="true"/>
  <block table="coils" from="0" to="15" access="rw" scratch="true"/>
  <block table="coils" from="100" to="101" access="w" write-effect="operate"/>
  <block table="holding" from="0" to="99" access="rw" scratch="true"/>
  <block table="holding" from="0x200" to="0x207" access="rw" scratch="true" write-group="4" variants="large"/>
  <block table="holding" from="700" to="700" access="r" read-effect="write"/>
  <file number="1" records="20" access="rw" scratch="true"/>
  <fifo address="800" entries="2"/>
  <server-id length="1"/>
  <identification level="0x81">
    <object id="0">Vendor</object>
    <object id="1">Product</object>
    <object id="2">1.0</object>
  </identification>
</profile>
