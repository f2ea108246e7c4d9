#include "harness/runner/requirements.hpp"
#include "suites/common/suite.hpp"

namespace mbconform::common {

std::vector<UntestableRule> untestable_rules() {
  constexpr Level must = Level::must;
  constexpr Level should = Level::should;
  return {
      {application_rule("4.4", must, "item-numbering", "The item numbered X is sent as address X - 1"),
       "it binds the documentation, not the frames; a profile with wrong addresses fails the block edge "
       "cases"},
      {application_rule("4.5", must, "check-order",
                        "A request with two faults draws the code of the check that comes first"),
       "the generic figure and the functions' own figures give different orders, so either code is accepted"},
      {application_rule("Annex A", must, "reserved-functions",
                        "Reserved function codes are not used for other purposes"),
       "an unknown function could do anything to a live device; those that the profile lists as absent are "
       "tested"},
      {application_rule("7", must, "failure-exceptions",
                        "Exceptions 04, 05 and 08 report a failure, a long task and a memory fault"),
       "no request makes a healthy device fail, so only their form is checked where they occur"},
      {application_rule("7", must, "gateway-exceptions",
                        "A gateway reports a missing path with 0A and a silent device with 0B"),
       "it binds a gateway, and the device under test is the server behind it"},
      {application_rule("7", must, "value-not-structure",
                        "Exception 03 does not mean a value that the application dislikes"),
       "only scratch registers are written, and they must take any value"},
      {application_rule("6.9", must, "busy-status", "The status word is 0xFFFF while a program command runs"),
       "no public function starts such a command; both legal values are accepted"},
      {application_rule("6.8.1", must, "nak-and-busy-counted",
                        "Counters 08/10 and 08/11 rise with each NAK and busy exception"),
       "neither exception can be provoked; the counters are tested to stand still otherwise"},
      {application_rule("6.15", must, "fc21-length-bounds",
                        "The data length of function 21 lies from 0x09 to 0xFB"),
       "the table and Figure 25 (0x07 to 0xF5) disagree, so only lengths on which both agree are sent"},
      {serial_line_rule("2.6", must, "parity-error", "A frame with a parity error gets no reply"),
       "a host cannot send one character of a frame with other parity"},
      {serial_line_rule("2.5.1", must, "default-settings",
                        "The default is RTU with even parity; no parity takes two stop bits"),
       "it needs a factory-fresh device and a way to change its settings; run once for each setting"},
      {serial_line_rule("3.2", must, "baud-rates",
                        "9600 and 19200 baud are offered, and 19200 is the default"),
       "changing the baud rate is device-specific; run once for each rate"},
      {serial_line_rule("3.2", must, "baud-accuracy",
                        "The device sends within 1% of its baud rate and accepts 2%"),
       "it takes an oscilloscope and a signal generator"},
      {serial_line_rule("2.5.1.1", must, "start-up-silence",
                        "After power-up a device waits for t3.5 of silence before it takes a frame"),
       "the moment at which the firmware starts cannot be seen from the line"},
      {serial_line_rule("5", should, "implementation-class",
                        "A device of the Regular class also offers ASCII mode"),
       "mbconform does not speak Modbus ASCII"},
      {tcp_rule("4.2.1.2", must, "port-502", "A server listens on port 502"),
       "the port is the user's to give; run with HOST:502"},
      {tcp_rule("4.2.1.1", must, "priority-pool",
                "A connection of the priority pool is never closed by the server"),
       "the pool is optional and configured in a device-specific way"},
      {tcp_rule("4.2.2", should, "half-open", "Keep-alive clears a connection whose client has vanished"),
       "it takes a client that can drop packets, and hours at the usual keep-alive times"},
      {tcp_rule("4.3.2", should, "socket-options", "The server sets KEEPALIVE, NODELAY and REUSEADDR"),
       "a client cannot see a server's socket options"},
      {tcp_rule("4.2.3", must, "access-control",
                "With access control on, a client from an unknown address is turned away"),
       "it is optional, and takes a second host"},
  };
}

}  // namespace mbconform::common
