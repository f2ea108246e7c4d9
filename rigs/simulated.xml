<?xml version="1.0" encoding="UTF-8"?>
<!-- This rig needs no hardware. It has three simulated devices on two buses. -->
<rig format="1" name="All simulated">
  <bus name="shared-line">
    <simulated baud="9600" format="8E1" adapter="usb-16ms,echo"/>
    <device name="feeder-1" profile="generic" unit="1" allow="write"/>
    <device name="feeder-2" profile="generic" unit="2" allow="write,erase"/>
  </bus>
  <bus name="own-line">
    <simulated baud="1200" adapter="usb-1ms,stalls"/>
    <device name="incomer" profile="generic" unit="1" allow="all"/>
  </bus>
</rig>
