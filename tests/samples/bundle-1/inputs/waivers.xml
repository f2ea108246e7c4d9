<?xml version="1.0" encoding="UTF-8"?>
<!-- Every element and attribute of format 1. Never change this file: later releases must still read it. -->
<waivers format="1">
  <waiver case="*/fc05-illegal-value" firmware-from="0.9" firmware-before="1.10" expires="2999-12-31"
          reason="Any value is taken for OFF; mended in 1.10"/>
  <waiver case="common/exceptions/fc03-quantity-zero" device="d*" firmware-to="V1.0.0" reason="Accepted by the customer"/>
  <waiver case="common/exceptions/fc01-quantity-zero" expires="2020-02-29" reason="Was due for the spring release"/>
</waivers>
