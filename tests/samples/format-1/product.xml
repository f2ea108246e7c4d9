<?xml version="1.0" encoding="UTF-8"?>
<!-- The parts of format 1 that describe a product. Never change this file: later releases must still read it. -->
<profile format="1" id="product" tags="fitted">
  <variant name="large" tags="extra"/>
  <functions supported="3 16 100"/>
  <request starts="64 04" effect="read"/>
  <limits read-registers="52" variants="extra+fitted"/>
  <block table="holding" from="0" to="9" access="r"/>
  <module file="module.xml"/>
  <module file="module.xml" name="second" offset="3000" address="0x21" variants="extra"/>
  <command-interface from="7999" count="20" password-from="8003" password-count="2"/>
  <password name="operator" factory="3333"/>
  <nameplate name="serial number" from="0" count="4" type="text" variants="extra"/>
  <older-firmware lacks-registers="true" lacks-commands="true"/>
</profile>
