<?xml version="1.0" encoding="UTF-8"?>
<!-- A template for a profile. No block is marked as safe to overwrite (scratch="true"), so no case writes test values. -->
<profile format="1" id="my-device" name="My device">
  <functions supported="3 4 6 16"/>
  <timing response="500ms"/>
  <block table="input" from="0" to="19" access="r"/>
  <block table="holding" from="0" to="9" access="rw"/>
</profile>
