<?xml version="1.0" encoding="UTF-8"?>
<journal format="1" profile="sample" identity="Vendor / Product / 1.0" listen-only="false">
  <values table="coils" from="4" data="1 0 1"/>
  <values table="holding" from="2" data="4660 65535"/>
  <records file="1" from="7" data="1711"/>
</journal>
