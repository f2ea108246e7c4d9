<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="mbconform" tests="4" failures="0" errors="0" time="0.306">
  <testsuite name="dut.common.timing" timestamp="2026-12-21T03:12:31Z" tests="1" failures="0" errors="0" time="0.143" skipped="0">
    <properties>
      <property name="mbconform" value="0.1.0" />
      <property name="commit" value="83cfb7e404d7" />
      <property name="meta.firmware" value="1.0" />
      <property name="meta.operator" value="Kim" />
      <property name="seed" value="1" />
      <property name="profile" value="plain-server" />
      <property name="target" value="simulated line at 19200 8E1" />
      <property name="unit" value="1" />
      <property name="simulated" value="true" />
      <property name="allowed" value="write,erase,operate,broadcast" />
    </properties>
    <testcase name="common/timing/request-after-silence" classname="dut.common.timing" time="0.143" />
  </testsuite>
  <testsuite name="dut.common.exceptions" timestamp="2026-12-21T03:12:31Z" tests="2" failures="0" errors="0" time="0.163" skipped="1">
    <properties>
      <property name="mbconform" value="0.1.0" />
      <property name="commit" value="83cfb7e404d7" />
      <property name="meta.firmware" value="1.0" />
      <property name="meta.operator" value="Kim" />
      <property name="seed" value="1" />
      <property name="profile" value="plain-server" />
      <property name="target" value="simulated line at 19200 8E1" />
      <property name="unit" value="1" />
      <property name="simulated" value="true" />
      <property name="allowed" value="write,erase,operate,broadcast" />
    </properties>
    <testcase name="common/exceptions/fc03-quantity-zero" classname="dut.common.exceptions" time="0.028">
      <system-out>passes now, so its waiver can go: Accepted by the customer
</system-out>
    </testcase>
    <testcase name="common/exceptions/fc05-illegal-value" classname="dut.common.exceptions" time="0.135">
      <skipped message="fail, waived until 2999-12-31: Any value is taken for OFF; mended in 1.10">fail: Modbus Application Protocol 6.5 (MUST)
  finding   expected exception 03, got a normal reply
  rule      Function 05 takes 0xFF00 and 0x0000, and refuses any other value with exception 03
  sent      01 05 00 00 12 34 C0 BD    write coil 0 = 0x1234
  expected  01 85 03 02 91             exception 03, illegal data value
  received  01 05 00 00 12 34 C0 BD    a normal reply, after 3.01 ms
  rerun     mbconform run --profile plain_server.xml --sim --fault coil-value-unchecked --filter common/exceptions/fc05-illegal-value
</skipped>
    </testcase>
  </testsuite>
  <testsuite name="dut.common.tcp" timestamp="2026-12-21T03:12:31Z" tests="1" failures="0" errors="0" time="0.000" skipped="0">
    <properties>
      <property name="mbconform" value="0.1.0" />
      <property name="commit" value="83cfb7e404d7" />
      <property name="meta.firmware" value="1.0" />
      <property name="meta.operator" value="Kim" />
      <property name="seed" value="1" />
      <property name="profile" value="plain-server" />
      <property name="target" value="simulated line at 19200 8E1" />
      <property name="unit" value="1" />
      <property name="simulated" value="true" />
      <property name="allowed" value="write,erase,operate,broadcast" />
    </properties>
    <testcase name="common/tcp/largest-request" classname="dut.common.tcp" time="0.000" />
  </testsuite>
</testsuites>
