<?xml version="1.0" encoding="UTF-8"?>
<profile format="1" id="mailbox" name="A made-up device with a mailbox" family="mailbox" unmapped="exception">
  <functions supported="3 6 16"/>
  <timing response="100ms" restart="1s"/>
  <block table="holding" from="0" to="15" access="rw" scratch="true"/>
</profile>
