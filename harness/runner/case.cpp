#include "harness/runner/case.hpp"

namespace mbconform {

std::string unmet(Needs needs, const LinkTraits& link) {
  if (needs == Needs::any_link) return {};
  if (needs == Needs::modbus_tcp) return link.medium == Medium::network ? "" : "applies to Modbus TCP only";
  if (link.medium == Medium::network) return "applies to RTU only";
  if (needs == Needs::rtu) return {};
  if (link.medium == Medium::tunnel)
    return "a network between host and line hides the gaps; use a local serial port";
  if (needs == Needs::serial) return {};
  if (link.medium == Medium::pty)
    return "a pty or virtual port has no wire, so t1.5 and t3.5 cannot be judged; use a real serial line";
  if (link.line.has_fixed_timers() == (needs == Needs::fast_wire)) return {};
  return needs == Needs::fast_wire ? "applies above 19200 baud" : "applies up to 19200 baud";
}

}  // namespace mbconform
