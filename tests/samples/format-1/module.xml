<?xml version="1.0" encoding="UTF-8"?>
<!-- Every element and attribute of format 1. Never change this file: later releases must still read it. -->
<module format="1" id="part" name="A part" address="0x20">
  <registers file="module.csv" numbering="one-based"/>
  <command code="1" name="set" destination="0x2001" length="14" length-varies="false" security="1" users="operator" effect="operate"
           moves-contacts="true" reply-bytes="0" other-code="3" other-destination="0x2000" variants="extra" first-instance-only="true"
           section="Commands" note="A note">
    <parameter register="8006" type="INT16U" count="1" byte="high" name="which" role="selector" values="1 2" example="1"/>
    <parameter register="8007" type="INT16U" name="level" unit="A" scale="10" min="0" max="100" step="5" example="10"
               alternative="15" keep="0xFFFF" shown-in="2:level" note="A note"/>
  </command>
  <command code="2" name="get" destination="0x2001" length="10" security="0" effect="write" section="Commands">
    <reply register="8023" type="BITS" name="level" mask="0x00FF" same-as="5"/>
  </command>
  <log name="events" kind="ring" register="100" records="2" record-size="4" empty="0x8000" count-register="6" pointer-register="7"
       counter-register="8" header-register="9" status-register="10" file="3" circular="true" command="2" variants="extra"
       section="Logs" note="A note">
    <field offset="0" type="XDATE" name="date"/>
  </log>
</module>
