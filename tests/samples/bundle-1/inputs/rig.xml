<?xml version="1.0" encoding="UTF-8"?>
<rig format="1" name="As given on the command line">
  <bus name="bus" unused-unit="247">
    <simulated baud="19200" format="8E1"/>
    <device name="dut" profile="profile/plain_server.xml" unit="1" fault="coil-value-unchecked"/>
  </bus>
</rig>
