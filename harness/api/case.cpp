#include "harness/api/case.hpp"

namespace mbconform {

std::optional<Framing> framing_for(Needs needs) {
  switch (needs) {
    case Needs::any_link: break;
    case Needs::rtu:
    case Needs::serial:
    case Needs::slow_wire:
    case Needs::fast_wire: return Framing::rtu;
    case Needs::modbus_tcp: return Framing::mbap;
  }
  return std::nullopt;
}

bool is_about_other_link(Needs needs, const LinkTraits& link) {
  return framing_for(needs).value_or(link.framing()) != link.framing() ||
         (needs == Needs::fast_wire && !link.line.has_fixed_timers()) ||
         (needs == Needs::slow_wire && link.line.has_fixed_timers());
}

std::string unmet(Needs needs, const LinkTraits& link) {
  if (framing_for(needs).value_or(link.framing()) != link.framing())
    return needs == Needs::modbus_tcp ? "applies to Modbus TCP only" : "applies to RTU only";
  if (needs == Needs::any_link || needs == Needs::modbus_tcp || needs == Needs::rtu) return {};
  if (link.medium == Medium::tunnel || link.medium == Medium::network)
    return "the network between this computer and the line changes the gaps between bytes; use a local "
           "serial port";
  if (needs == Needs::serial) return {};
  if (link.medium == Medium::pty)
    return "a pty or virtual port has no wire, so t1.5 and t3.5 cannot be measured; use a real serial line";
  if (!is_about_other_link(needs, link)) return {};
  return needs == Needs::fast_wire ? "applies above 19200 baud" : "applies up to 19200 baud";
}

}  // namespace mbconform
