<?xml version="1.0" encoding="UTF-8"?>
<!-- A template for a real bench. Replace the ports, hosts, commands and profile with your own. -->
<rig format="1" name="Firmware bench">
  <bus name="rs485-a" unused-unit="200">
    <serial usb-serial="FT0ABCDE" baud="19200" format="8E1" biased="true"/>
    <device name="release-candidate" profile="my-device.xml" unit="1" allow="all" operations="20">
      <action name="power-cycle" timeout="30s">
        <arg>/usr/local/bin/relay</arg>
        <arg>cycle</arg>
        <arg>1</arg>
      </action>
      <action name="trip" prompt="Press the push-to-trip button."/>
    </device>
  </bus>

  <bus name="rs485-b">
    <serial path="/dev/serial/by-path/pci-0000:00:14.0-usb-0:2:1.0-port0" baud="9600" latency="5ms"/>
    <device name="last-release" profile="my-device.xml" unit="1" allow="write"/>
    <neighbour unit="10"/>
  </bus>

  <bus name="ethernet">
    <tcp address="breaker.example:502"/>
    <device name="over-tcp" profile="my-device.xml" unit="255" allow="write"/>
  </bus>

  <bus name="climate-chamber">
    <rfc2217 address="chamber.example:3001" baud="19200" format="8E1"/>
    <device name="hot-sample" profile="my-device.xml" unit="1"/>
  </bus>
</rig>
