<?xml version="1.0" encoding="UTF-8"?>
<profile format="1" id="scripted" extends="units.xml">
  <timing restart="1s"/>
  <block table="holding" from="0" to="9" access="rw" scratch="true"/>
  <registers file="scripted.csv" numbering="wire"/>
  <scenarios file="scenarios.xml"/>
</profile>
