<?xml version="1.0" encoding="UTF-8"?>
<plan format="1" repeat="1" retries="0">
  <file path="plain_server.xml" copy="inputs/profile/plain_server.xml"/>
  <bus target="the simulator">
    <device name="dut" profile="plain_server.xml" variant="" unit="1" unused-unit="247" allow="write,erase,operate,broadcast" neighbours="false" simulated="true" factory-fresh="true">
      <action name="local-mode"/>
      <action name="padlock"/>
      <action name="power-cycle"/>
      <action name="remote-mode"/>
      <action name="reset"/>
      <action name="trip"/>
      <action name="unlock"/>
    </device>
  </bus>
</plan>
