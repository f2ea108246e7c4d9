#include "harness/api/requirements.hpp"
#include "suites/common/suite.hpp"

namespace mbconform::common {

std::vector<UntestableRule> untestable_rules() {
  constexpr Level must = Level::must;
  constexpr Level should = Level::should;
  return {
      {application_rule("4.4", must, "item-numbering", "The item numbered X is sent as address X - 1"),
       "this rule is about the documentation, not the frames; a profile with wrong addresses fails the cases "
       "that test the ends of blocks"},
      {application_rule("4.5", must, "check-order",
                        "A request with two errors gets the exception code of the check that comes first"),
       "the specification's general figure and its figures for each function give different orders, so "
       "either code is accepted"},
      {application_rule("Annex A", must, "reserved-functions",
                        "Reserved function codes are not used for other purposes"),
       "an unknown function could do anything to a live device; only those that the profile lists as absent "
       "are tested"},
      {application_rule("7", must, "failure-exceptions",
                        "Exceptions 04, 05 and 08 report a failure, a long task and a memory fault"),
       "no request can make a healthy device fail, so only the format of these exceptions is checked when "
       "they occur"},
      {application_rule("7", must, "gateway-exceptions",
                        "A gateway reports a missing path with 0A and a silent device with 0B"),
       "this rule is for a gateway, and the device under test is the server behind it"},
      {application_rule("7", must, "value-not-structure",
                        "Exception 03 is not used for a register value that the application does not accept"),
       "only scratch registers are written, and they must accept any value"},
      {application_rule("6.9", must, "busy-status", "The status word is 0xFFFF while a program command runs"),
       "no public function starts such a command; both legal values are accepted"},
      {application_rule("6.8.1", must, "nak-and-busy-counted",
                        "Counters 08/10 and 08/11 rise with each NAK and busy exception"),
       "no request can force either exception; the tests check only that other traffic does not change these "
       "counters"},
      {application_rule("6.15", must, "fc21-length-bounds",
                        "The data length of function 21 is from 0x09 to 0xFB"),
       "the table and Figure 25 (0x07 to 0xF5) disagree, so only lengths on which both agree are sent"},
      {serial_line_rule("2.6", must, "parity-error", "A frame with a parity error gets no reply"),
       "a host cannot send one character of a frame with a different parity"},
      {serial_line_rule("2.5.1", must, "default-settings",
                        "The default is RTU with even parity; without parity, two stop bits are used"),
       "the test needs a device with factory settings and a way to change them; run once for each setting"},
      {serial_line_rule("3.2", must, "baud-rates",
                        "9600 and 19200 baud are supported, and 19200 is the default"),
       "changing the baud rate is device-specific; run once for each rate"},
      {serial_line_rule(
           "3.2", must, "baud-accuracy",
           "The device sends within 1% of its baud rate, and accepts an error of 2% when it receives"),
       "the test needs an oscilloscope and a signal generator"},
      {serial_line_rule("2.5.1.1", must, "start-up-silence",
                        "After power-up, a device waits for t3.5 of silence before it accepts a frame"),
       "the moment at which the firmware starts cannot be seen from the line"},
      {serial_line_rule("5", should, "implementation-class",
                        "A device of the Regular class also supports ASCII mode"),
       "mbconform does not support Modbus ASCII"},
      {tcp_rule("4.2.1.2", must, "port-502", "A server listens on port 502"),
       "the user chooses the port; to test this, run with HOST:502"},
      {tcp_rule("4.2.1.1", must, "priority-pool",
                "A connection of the priority pool is never closed by the server"),
       "the pool is optional and configured in a device-specific way"},
      {tcp_rule("4.2.2", should, "half-open",
                "Keep-alive closes a connection whose client is no longer there"),
       "the test needs a client that can drop packets, and takes hours with the usual keep-alive times"},
      {tcp_rule("4.3.2", should, "socket-options", "The server sets KEEPALIVE, NODELAY and REUSEADDR"),
       "a client cannot see a server's socket options"},
      {tcp_rule("4.2.3", must, "access-control",
                "With access control on, a client from an unknown address is disconnected"),
       "access control is optional, and the test needs a second host"},
  };
}

}  // namespace mbconform::common
