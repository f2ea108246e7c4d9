<?xml version="1.0" encoding="UTF-8"?>
<scenarios format="1" suite="sample" source="Sample manual">
  <case topic="data" name="steps" rule="Values are stored" level="should" effects="erase">
    <read register="Speed" capture="old"/>
    <repeat times="2" counter="i"><write register="Speed" value="$i+1" function="16"/></repeat>
    <poll register="Speed" within="1s" every="50ms"><expect value="2 3" mask="0xFF"/></poll>
    <write register="Tag" value="xyz"/>
    <write register="Lamp" value="1"/>
    <read address="0" table="holding" type="INT16" count="1"><expect min="0" max="9" not="7" within="50ms"/></read>
    <read unit="meter" address="49" table="input"><expect exception="2 3"/></read>
    <request pdu="03 00 00 00 01"><expect pdu="03 02 ?? 02"/></request>
    <wait time="1s"/>
    <action name="power-cycle"/>
    <clean-up>
      <write register="Speed" value="$old"/>
      <wait time="10ms"/>
      <request pdu="06 00 63 00 00" may-be-refused="true"/>
    </clean-up>
  </case>
  <case topic="framing" name="split" rule="A long gap ends a frame" source="Sample manual 2" link="rtu" variants="small">
    <send><piece bytes="UNIT 03 00"/><piece gap="200ms" bytes="00 00 01 CRC"/><expect silence="true"/></send>
    <send bytes="UNIT 03 00 00 00 01 CRC"/>
  </case>
</scenarios>
