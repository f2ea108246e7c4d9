// Functions 17 and 43/14.

#include <algorithm>

#include "harness/api/modbus.hpp"
#include "harness/api/outcome.hpp"
#include "suites/common/diagnosing.hpp"

namespace mbconform::common {
namespace {

using enum IdentityAccess;
using Objects = std::map<std::uint8_t, Bytes>;

constexpr std::uint8_t individual_access_flag = 0x80;
/// From the reserved range, so that no device has it.
constexpr std::uint8_t unknown_object = 0x55;

Requirement stream_rule() {
  return application_rule("6.21", Level::must, "identity-stream",
                          "Stream access returns each object of its category once and in order, starting at "
                          "the requested object, in as many replies as needed");
}

std::uint8_t last_object_of(IdentityAccess access) {
  return access == basic ? 0x02 : access == regular ? 0x7F : 0xFF;
}

std::uint8_t conformity_level(Device& device) {
  return identity_in(device.fetch(request::identify(basic)).reply).conformity_level;
}

/// Follows a stream to its end. Object ids must rise, so it takes 256 replies at most.
Objects read_stream(Device& device, IdentityAccess access) {
  Objects objects;
  for (std::uint8_t next = 0;;) {
    const Exchange exchange = device.fetch(request::identify(access, next));
    const IdentityReply reply = identity_in(exchange.reply);
    const Expectation check = expect(exchange, stream_rule());
    if (next != 0 && (reply.objects.empty() || reply.objects.front().id != next))
      check.missed(fmt::format("object {} first, as the previous reply announced", next), "another object");
    for (const IdentityObject& object : reply.objects) {
      if (!objects.empty() && object.id <= objects.rbegin()->first)
        check.missed("object ids in ascending order",
                     fmt::format("{} after {}", object.id, objects.rbegin()->first));
      if (object.id > last_object_of(access))
        check.missed(fmt::format("objects up to {}", last_object_of(access)),
                     fmt::format("object {}", object.id));
      objects.emplace(object.id, object.value);
    }
    if (!reply.more_follows) return objects;
    if (reply.objects.empty() || reply.next_object <= objects.rbegin()->first) {
      check.missed("a next object id higher than those already sent",
                   fmt::format("object {} again", reply.next_object));
    }
    next = reply.next_object;
  }
}

void expect_mandatory_objects(Device& device) {
  const Objects objects = read_stream(device, basic);
  for (std::uint8_t id = 0; id <= last_object_of(basic); ++id) {
    if (!objects.contains(id)) fail(fmt::format("the mandatory object {} is missing", id));
    if (std::ranges::any_of(objects.at(id), [](std::uint8_t byte) { return byte >= 0x80; })) {
      fail(fmt::format("object {} is not ASCII: \"{}\"", id, printable(objects.at(id))));
    }
  }
}

void expect_whole_stream(Device& device, IdentityAccess access) {
  const unsigned level = conformity_level(device) & 0x7FU;
  if (static_cast<unsigned>(access) > level)
    not_applicable(fmt::format("the device's conformity level is {}", level));
  const Objects objects = read_stream(device, access);
  for (const auto& [id, value] : device.profile().identification.objects) {
    // Whether a higher stream repeats the lower categories is read both ways.
    const bool is_of_category =
        id > last_object_of(access == extended ? regular : basic) && id <= last_object_of(access);
    if (is_of_category && !objects.contains(id))
      fail(fmt::format("stream access did not return object {}, which the profile lists", id));
  }
}

/// Every object that the device streams at its own level.
Objects read_all(Device& device) {
  Objects objects;
  const unsigned level = conformity_level(device) & 0x7FU;
  for (unsigned code = 1; code <= level; ++code)
    objects.merge(read_stream(device, static_cast<IdentityAccess>(code)));
  return objects;
}

void expect_profile_values(Device& device) {
  const Identification& claimed = device.profile().identification;
  if (const std::uint8_t level = conformity_level(device);
      claimed.conformity_level.value_or(level) != level) {
    fail(fmt::format("expected conformity level 0x{:02X}, got 0x{:02X}", *claimed.conformity_level, level));
  }
  const Objects objects = read_all(device);
  for (const auto& [id, value] : claimed.objects) {
    const Bytes expected(value.begin(), value.end());
    if (!objects.contains(id)) fail(fmt::format("object {} is missing", id));
    if (objects.at(id) != expected)
      fail(fmt::format(R"(expected object {} to be "{}", got "{}")", id, printable(expected),
                       printable(objects.at(id))));
  }
}

void expect_first_object(Device& device, std::uint8_t asked, std::uint8_t expected) {
  const Exchange exchange = device.ask(request::identify(basic, asked));
  expect(exchange).served();
  const IdentityReply reply = identity_in(exchange.reply);
  if (reply.objects.empty() || reply.objects.front().id != expected) {
    expect(exchange).missed(
        fmt::format("object {} first", expected),
        reply.objects.empty() ? "none" : fmt::format("object {}", reply.objects.front().id));
  }
}

void ask_above_level(Device& device) {
  const unsigned level = conformity_level(device) & 0x7FU;
  // At the top level there is nothing above, but the same request must still be served.
  const Exchange exchange = device.ask(request::identify(extended));
  expect(exchange).served();
  for (const IdentityObject& object : identity_in(exchange.reply).objects) {
    if (object.id > last_object_of(static_cast<IdentityAccess>(level)))
      expect(exchange).missed(fmt::format("objects of level {}", level), fmt::format("object {}", object.id));
  }
}

void require_individual_access(Device& device) {
  if ((conformity_level(device) & individual_access_flag) == 0)
    not_applicable("the device's conformity level does not include individual access");
}

void read_individually(Device& device) {
  require_individual_access(device);
  for (const auto& [id, value] : read_all(device)) {
    const Exchange exchange = device.ask(request::identify(individual, id));
    expect(exchange).served();
    const IdentityReply reply = identity_in(exchange.reply);
    if (reply.more_follows || reply.objects.size() != 1 || reply.objects.front().id != id)
      expect(exchange).missed(fmt::format("only object {}", id), "something else");
    // A private object may be a clock or a counter.
    if (id <= last_object_of(regular) && reply.objects.front().value != value) {
      expect(exchange).missed(fmt::format("\"{}\", as in the stream", printable(value)),
                              fmt::format("\"{}\"", printable(reply.objects.front().value)));
    }
  }
}

void expect_run_indicator(Device& device) {
  const Exchange exchange = fetch_or_skip(device, request::bare(Function::report_server_id));
  // Without the id's length, the indicator could be any of the bytes.
  const std::optional<unsigned> place = device.profile().server_id_length;
  const Bytes candidates = slice(exchange.reply, 2 + place.value_or(0), place ? 1 : SIZE_MAX);
  if (std::ranges::none_of(candidates, [](std::uint8_t byte) { return byte == 0x00 || byte == 0xFF; })) {
    expect(exchange).missed("a run indicator of 00 or FF",
                            place && !candidates.empty() ? to_hex(candidates) : "none");
  }
}

}  // namespace

void add_identity_cases(Suite& suite) {
  const Profile& profile = suite.profile();
  if (profile.supports(Function::report_server_id))
    suite.add("identity/fc17-run-indicator", requirement::served(Function::report_server_id),
              expect_run_indicator);
  if (!profile.supports(Function::encapsulated)) return;
  const auto rule = [](const std::string& id, const std::string& text) {
    return application_rule("6.21", Level::must, "identity-" + id, text);
  };
  suite.add("identity/mandatory-objects",
            rule("mandatory", "Vendor name, product code and revision are present, in ASCII"),
            expect_mandatory_objects);
  suite.add("identity/regular-stream", stream_rule(),
            [](Device& device) { expect_whole_stream(device, regular); });
  suite.add("identity/extended-stream", stream_rule(),
            [](Device& device) { expect_whole_stream(device, extended); });
  suite.add("identity/stream-from-given-object", stream_rule(),
            [](Device& device) { expect_first_object(device, 2, 2); });
  suite.add("identity/stream-from-unknown-object",
            rule("restart", "Stream access to an unknown object starts at object 0"),
            [](Device& device) { expect_first_object(device, unknown_object, 0); });
  suite
      .add("identity/level-above-own",
           rule("level",
                "A request above the device's conformity level is answered at the device's own level"),
           ask_above_level)
      .only_if((profile.identification.conformity_level.value_or(0) & 0x7FU) != 3,
               "the device has the highest conformity level");
  suite.add("identity/individual-objects",
            rule("individual", "Individual access returns only the requested object"), read_individually);
  suite.add("identity/individual-unknown-object",
            rule("unknown", "Individual access to an unknown object gets exception 02"), [](Device& device) {
              require_individual_access(device);
              expect(device.ask(request::identify(individual, unknown_object)))
                  .refused_with({ExceptionCode::illegal_address});
            });
  suite
      .add("identity/matches-profile",
           profile_rule("identification", "identity-values",
                        "The device reports the level and objects that its profile lists"),
           expect_profile_values)
      .only_if(profile.identification.conformity_level || !profile.identification.objects.empty(),
               "the profile lists no identification");
}

}  // namespace mbconform::common
