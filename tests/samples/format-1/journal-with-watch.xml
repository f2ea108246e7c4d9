<?xml version="1.0" encoding="UTF-8"?>
<journal format="1" profile="protected-settings" identity="">
  <values table="holding" from="20" data="7 8"/>
  <watched-values table="holding" from="100" data="11 12 13"/>
  <unlocked name="setup"/>
</journal>
