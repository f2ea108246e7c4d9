#include "suites/common/invalid_requests.hpp"

#include "harness/api/profile.hpp"
#include "harness/api/refusal_codes.hpp"
#include "suites/common/access.hpp"
#include "suites/common/places.hpp"
#include "suites/common/topics.hpp"

namespace mbconform::common {
namespace {

using enum ExceptionCode;

/// Lists the invalid requests of one access.
class InvalidRequestBuilder {
 public:
  InvalidRequestBuilder(const Profile& profile, const Access& access, std::uint16_t fill,
                        std::vector<InvalidRequests>& list)
      : profile_(profile), access_(access), test_span_(access.test_span.value()), fill_(fill), list_(list) {}

  void add_all() {
    if (access_.has_quantity()) add_quantities();
    if (access_.has_quantity() && access_.writes_span) add_byte_counts();
    for (const Span& area : access_.areas) add_edges(area);
    add_holes();
    if (access_.writes_span) add_read_only_edges();
    add_far_addresses();
    if (access_.writes_span) add_broken_groups();
  }

 private:
  void add(const std::string& name, Requirement rule, std::vector<Bytes> pdus,
           std::vector<ExceptionCode> codes, IfDropped if_dropped = IfDropped::fail) {
    if (!pdus.empty())
      list_.push_back(
          {access_.label + "-" + name, std::move(rule), std::move(pdus), std::move(codes), if_dropped});
  }
  Bytes request(WireAddress first, unsigned count) const {
    return access_.request({access_.table, first, count}, fill_);
  }
  /// A write whose byte count and data are those of `bytes` bytes, whatever the quantity.
  Bytes request(unsigned quantity, unsigned bytes) const {
    return access_.request_with_data(test_span_.part(0, quantity),
                                     slice(pack(access_.table, Values(bytes * 8, fill_)), 0, bytes));
  }
  unsigned quantity_step(WireAddress address) const {
    return group_at(profile_, access_.table, address,
                    access_.writes_span ? &Block::write_group : &Block::read_group);
  }
  bool refuses(WireAddress address) const { return is_refused(profile_, access_.table, address); }

  void add_quantities() {
    const Requirement rule = access_.quantity_rule();
    const unsigned limit = access_.limit;
    const bool bits = holds_bits(access_.table);
    // Manuals that lower the limit rarely say which code goes with it.
    const auto codes =
        access_.limit_is_lowered ? std::vector{illegal_value, illegal_address} : std::vector{illegal_value};
    add("quantity-zero", rule, {request(test_span_.first, 0)}, {illegal_value});
    if (test_span_.count < limit / access_.quantity_step * access_.quantity_step &&
        refuses(test_span_.last() + 1))
      add("quantity-max", rule,
          {request(test_span_.first, limit / access_.quantity_step * access_.quantity_step)},
          {illegal_address});

    const auto over_by_a_group = [&](Span span, unsigned group) {
      return request(span.first, (limit / group + 1) * group);
    };
    const Bytes over = over_by_a_group(test_span_, access_.quantity_step);
    if (over.size() + 3 <= profile_.limits.frame_bytes) {
      std::vector<Bytes> pdus{over};
      if (access_.grouped_test_span)
        pdus.push_back(over_by_a_group(*access_.grouped_test_span, access_.grouped_quantity_step));
      add("quantity-over-max", rule, std::move(pdus), codes);
    } else {
      add("quantity-over-max", rule, {request(limit + 1, packed_size(access_.table, limit))}, codes);
      add("quantity-over-max-oversize", rule, {over}, codes, IfDropped::oversize);
    }
    // Quantities that look small in eight bits, or negative in sixteen.
    if (!access_.writes_span) {
      add("quantity-huge", rule,
          {request(test_span_.first, (bits ? 0x0800 : 0x0100) + access_.quantity_step),
           request(test_span_.first, 0x8000 + access_.quantity_step), request(test_span_.first, 0xFFFF)},
          codes);
    } else {
      add("quantity-huge", rule,
          bits ? std::vector<Bytes>{request(0x0101, 1), request(0x0801, 1)}
               : std::vector<Bytes>{request(0x0101, 2), request(0x0081, 2)},
          codes);
    }
  }

  void add_byte_counts() {
    const Requirement rule = application_rule(
        section_of(access_.function), Level::must, access_.label + "-byte-count",
        fmt::format("Function {:02} refuses a byte count that does not match the quantity with exception 03",
                    raw(access_.function)));
    const bool bits = holds_bits(access_.table);
    add("byte-count-low", rule,
        bits ? std::vector<Bytes>{request(10, 1)} : std::vector<Bytes>{request(2, 2), request(2, 3)},
        {illegal_value});
    add("byte-count-high", rule,
        bits ? std::vector<Bytes>{request(8, 2)} : std::vector<Bytes>{request(1, 4), request(1, 3)},
        {illegal_value});

    Bytes wrong_field = request(test_span_.first, bits ? 10 : 2);
    const unsigned size = bits ? 2 : 4;
    wrong_field[wrong_field.size() - size - 1] = low_byte(size / 2);
    add("byte-count-not-data", rule, {wrong_field}, {illegal_value}, IfDropped::warn);
  }

  void add_edge(std::string_view side, WireAddress edge, WireAddress first, unsigned count) {
    if (count > access_.limit) return;
    add(fmt::format("{}-{}", side, edge.value), access_.address_rule(), {request(first, count)},
        {illegal_address});
  }

  void add_edges(Span area) {
    if (area.first.value > 0 && refuses(area.first - 1)) {
      add_edge("before", area.first, area.first - 1, 1);
      add_edge("into", area.first, area.first - 1, 1 + quantity_step(area.first));
    }
    if (area.end() < address_space && refuses(area.last() + 1)) {
      add_edge("after", area.last(), area.last() + 1, 1);
      add_edge("over", area.last(), area.last() + 1 - quantity_step(area.last()),
               1 + quantity_step(area.last()));
    }
  }

  /// Spans whose first and last items both exist.
  void add_holes() {
    for (std::size_t index = 1; index < access_.areas.size(); ++index) {
      const WireAddress hole = access_.areas[index - 1].last() + 1;
      const WireAddress from = hole - quantity_step(hole - 1);
      const WireAddress next = access_.areas[index].first;
      if (refuses(hole)) add_edge("through-hole", hole, from, next.value - from.value + quantity_step(next));
    }
  }

  /// A write next to a read-only block, on a side where nothing is mapped.
  void add_read_only_edges() {
    for (const Block& block : profile_.blocks) {
      const Span span = block.span;
      if (span.table != access_.table || block.writable) continue;
      if (span.first.value > 0 && refuses(span.first - 1)) add_edge("before", span.first, span.first - 1, 1);
      if (span.end() < address_space && refuses(span.last() + 1))
        add_edge("after", span.last(), span.last() + 1, 1);
    }
  }

  void add_far_addresses() {
    if (access_.has_quantity())
      add("past-65535", access_.address_rule(), {request(WireAddress{0xFFFF}, 2)}, {illegal_address});
    // Addresses that firmware takes for a valid one if it drops a high bit, or reads the address as signed.
    std::vector<Bytes> aliases;
    for (unsigned bit = 0x80; bit < address_space; bit <<= 1U) {
      if (const WireAddress alias{test_span_.first.value ^ bit}; refuses(alias))
        aliases.push_back(request(alias, access_.quantity_step));
    }
    if (refuses(WireAddress{0xFFFF})) aliases.push_back(request(WireAddress{0xFFFF}, 1));
    add("unmapped", access_.address_rule(), std::move(aliases), {illegal_address});
  }

  void add_broken_groups() {
    const Requirement rule =
        profile_rule("write-group", "whole-groups", "A write that covers only part of a group is refused");
    for (const Block& block : profile_.blocks) {
      if (block.span.table != access_.table || !block.scratch || block.write_group == 1) continue;
      std::vector<Bytes> pdus{request(block.span.first, 1),
                              request(block.span.first + (block.write_group - 1), 1)};
      if (block.write_group <= access_.limit && block.span.count > block.write_group)
        pdus.push_back(request(block.span.first + 1, block.write_group));
      add(fmt::format("part-of-group-{}", block.span.first.value), rule, std::move(pdus),
          or_any_refusal(behaviours_of(profile_).partial_write_codes));
    }
  }

  const Profile& profile_;
  const Access& access_;
  Span test_span_;
  std::uint16_t fill_;
  std::vector<InvalidRequests>& list_;
};

void add_wrong_lengths(std::vector<InvalidRequests>& list, const Bytes& valid,
                       std::vector<ExceptionCode> codes) {
  const std::string label = label_of(Function{valid[0]});
  const Bytes longer = joined(valid, Bytes{0x5A});
  if (valid.size() == 1) {
    // These functions' own figures know no exception 03; only the serial line's appendix asks for it.
    list.push_back({label + "-long-request",
                    serial_line_rule("6.1.2", Level::should, "no-data-expected",
                                     "A function that has no request data refuses a request with data"),
                    {longer},
                    {illegal_value, illegal_function, device_failure},
                    IfDropped::warn});
    return;
  }
  const Requirement rule =
      application_rule("7", Level::must, "request-length",
                       "A request that is shorter or longer than its fields imply gets exception 03");
  list.push_back(
      {label + "-short-request", rule, {slice(valid, 0, valid.size() - 1)}, codes, IfDropped::warn});
  list.push_back({label + "-long-request", rule, {longer}, std::move(codes), IfDropped::warn});
}

void add_coil_values(std::vector<InvalidRequests>& list, WireAddress coil) {
  std::vector<Bytes> pdus;
  for (const unsigned value : {0x1234U, 0x00FFU, 0x0001U, 0xFF01U, 0xFFFFU, 0x0100U})
    pdus.push_back(request::words(Function::write_coil, {coil.value, value}));
  list.push_back({"fc05-illegal-value",
                  application_rule(
                      "6.5", Level::must, "fc05-value",
                      "Function 05 accepts 0xFF00 and 0x0000, and refuses any other value with exception 03"),
                  std::move(pdus),
                  {illegal_value}});
}

void add_diagnostic_faults(std::vector<InvalidRequests>& list, const Profile& profile) {
  list.push_back({"fc08-unknown-sub-function",
                  application_rule("6.8.2", Level::must, "fc08-sub-function",
                                   "An unknown sub-function of function 08 gets exception 01"),
                  {request::diagnostic(Diagnostic{0x7F55})},
                  {illegal_function}});
  for (const Diagnostic counter : {Diagnostic::bus_message_count, Diagnostic::bus_error_count,
                                   Diagnostic::exception_count, Diagnostic::diagnostic_register}) {
    if (profile.diagnostics && !profile.diagnostics->contains(counter)) continue;
    const auto codes =
        profile.diagnostics ? std::vector{illegal_value} : std::vector{illegal_value, illegal_function};
    list.push_back(
        {"fc08-illegal-data",
         application_rule("6.8.2", Level::must, "fc08-data",
                          "A sub-function whose data must be 0x0000 refuses other data with exception 03"),
         {request::diagnostic(counter, 0x1234)},
         codes});
    add_wrong_lengths(list, request::diagnostic(counter), codes);
    return;
  }
}

void add_identity_faults(std::vector<InvalidRequests>& list) {
  list.push_back({"fc43-illegal-read-code",
                  application_rule("6.21", Level::must, "fc43-read-code",
                                   "A read code other than 1 to 4 gets exception 03"),
                  {request::identify(IdentityAccess{0}), request::identify(IdentityAccess{5}),
                   request::identify(IdentityAccess{0x81})},
                  {illegal_value}});
  list.push_back({"fc43-unknown-mei-type",
                  application_rule("6.19", Level::must, "fc43-mei-type", "A reserved MEI type is refused"),
                  {{raw(Function::encapsulated), 0x55, 0x01, 0x00}},
                  {illegal_function, illegal_address, illegal_value}});
}

}  // namespace

std::vector<InvalidRequests> invalid_requests(const Profile& profile, Function function, std::uint16_t fill) {
  std::vector<InvalidRequests> list = invalid_file_requests(profile, function, fill);
  std::optional<Bytes> valid = plain_request(profile, function);
  for (const Access& access : accesses_of(profile)) {
    if (access.function != function || !access.test_span) continue;
    InvalidRequestBuilder{profile, access, fill, list}.add_all();
    valid = access.request(access.test_span->part(0, access.quantity_step), fill);
    if (function == Function::write_coil) add_coil_values(list, access.test_span->first);
  }
  if (function == Function::encapsulated) add_identity_faults(list);
  if (function == Function::diagnostics) {
    add_diagnostic_faults(list, profile);
  } else if (valid) {
    add_wrong_lengths(list, *valid, {illegal_value});
  } else if (function == Function::read_fifo || function == Function::read_file_record) {
    // With no queue or file listed, the place that is asked for may be a second fault.
    add_wrong_lengths(list,
                      function == Function::read_fifo ? request::read_fifo(WireAddress{0})
                                                      : request::read_records({{1, 0, 1}}),
                      {illegal_value, illegal_address});
  }
  return list;
}

}  // namespace mbconform::common
