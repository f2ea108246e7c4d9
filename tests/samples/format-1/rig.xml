<?xml version="1.0" encoding="UTF-8"?>
<!-- Every element and attribute of format 1. Never change this file: later releases must still read it.
     Only the simulated bus is ever opened. -->
<rig format="1" name="Sample">
  <bus name="simulated" unused-unit="200">
    <simulated baud="9600" format="8O1" adapter="usb-1ms,echo"/>
    <device name="simulated" profile="profile.xml" variant="small" unit="3" allow="write,erase" operations="2"
            fault="run-indicator-invalid">
      <password name="operator" env="BENCH_PASSWORD"/>
      <action name="power-cycle" timeout="5s"><arg>true</arg></action>
      <action name="trip" prompt="Press the button."/>
    </device>
    <neighbour unit="4"/>
  </bus>
  <bus name="by-path">
    <serial path="no-such-port" baud="19200" format="8E1" direction="kernel" latency="2ms" biased="true"/>
    <device name="a" profile="profile.xml" unit="1"><password name="operator" file="password.txt"/></device>
  </bus>
  <bus name="by-serial"><serial usb-serial="NONE"/><device name="b" profile="generic" unit="1"/></bus>
  <bus name="tcp"><tcp address="127.0.0.1:1" latency="1ms"/><device name="c" profile="generic" unit="255"/></bus>
  <bus name="raw"><rtu-over-tcp address="127.0.0.1:2" baud="9600"/><device name="d" profile="generic" unit="1"/></bus>
  <bus name="telnet"><rfc2217 address="127.0.0.1:3" format="8N2"/><device name="e" profile="generic" unit="1"/></bus>
</rig>
