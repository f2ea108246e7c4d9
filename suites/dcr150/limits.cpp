// The limits of 300 bits and 100 registers, where the common suite cannot reach them: it writes no setting,
// and no table of bits or input registers is that long.

#include "suites/dcr150/relay.hpp"

namespace mbconform::dcr150 {
namespace {

/// For a limit that only a request past the end of `listed` can reach. Such a request may be refused for its
/// addresses, and a short one over the same edge shows how the relay does that.
void expect_limit_reached(Device& device, Span listed, unsigned limit,
                          const std::function<Bytes(Span)>& request_for) {
  const Exchange longest = device.ask(request_for(listed.part(0, limit)));
  const std::string question = fmt::format("{} items, not all of them listed", limit);
  if (longest.is_served()) return device.note_reading(question, "served");
  expect_refused(device, longest, question);

  const unsigned grain = holds_bits(listed.table) ? 1 : 2;
  if (longest.exception() != ExceptionCode::illegal_address) {
    const Exchange shortest = device.ask(request_for(listed.part(listed.count - grain, 2 * grain)));
    if (shortest.exception() != longest.exception())
      expect(longest).missed("a normal reply, or the refusal of an unlisted address");
  }
  if (device.ask(request_for(listed.part(0, limit + grain))).exception() == longest.exception())
    skip(
        "the relay refuses unlisted addresses in the same way as too many items, so the limit cannot be "
        "seen");
}

/// The coils from an idle group's first control bit into the next group, which is idle too.
class IdleCoils {
 public:
  explicit IdleCoils(Device& device) : listed_(control_bits_of(device.profile(), idle_group(device))) {
    const Profile& profile = device.profile();
    values_.resize(profile.limits.write_bits + 1);
    const Span all = listed_.part(0, static_cast<unsigned>(values_.size()));
    // Unlisted coils keep their values too, if they can be read.
    for (unsigned offset = 0; offset < all.count;) {
      const auto is_listed = [&](unsigned at) {
        return profile.block_at(all.table, all.first + at) != nullptr;
      };
      unsigned end = offset + 1;
      while (end < all.count && is_listed(end) == is_listed(offset)) ++end;
      const Bytes read = request::read(all.part(offset, end - offset));
      const Exchange exchange = is_listed(offset) ? device.fetch(read) : device.ask(read);
      if (exchange.is_served()) std::ranges::copy(exchange.values(), values_.begin() + offset);
      offset = end;
    }
  }

  Span listed() const { return listed_; }
  void invert_first() { values_.front() = values_.front() == 0 ? 1 : 0; }
  Bytes write(Span span) const {
    const auto first = values_.begin() + (span.first.value - listed_.first.value);
    return request::write(Function::write_coils, span, {first, first + span.count});
  }

 private:
  Span listed_;
  Values values_;
};

void write_most_coils(Device& device) {
  const IdleCoils coils{device};
  expect_limit_reached(device, coils.listed(), device.profile().limits.write_bits,
                       [&](Span span) { return coils.write(span); });
}

void write_too_many_coils(Device& device) {
  IdleCoils coils{device};
  const Values before = device.read(coils.listed());
  coils.invert_first();
  const Exchange exchange =
      device.ask(coils.write(coils.listed().part(0, device.profile().limits.write_bits + 1)));
  expect_refused(device, exchange, "too many coils");
  expect_stored(coils.listed(), before, device.read(coils.listed()), exchange);
}

/// `words` of `span`, with the first and the last setting moved to a bound.
Values with_ends_changed(const Device& device, Span span, Values words) {
  const Profile& profile = device.profile();
  for (unsigned offset : {0U, span.count - 2}) {
    const Register* row = profile.register_at(span.first + offset);
    // A control word need not take its upper bound, so the setting beside it stands in.
    if (row != nullptr && is_control_word(*row) && !device.replays_release_0_1()) {
      offset = offset == 0 ? 2 : offset - 2;
      row = profile.register_at(span.first + offset);
    }
    if (row == nullptr || !row->range.min || !row->range.max)
      skip(fmt::format("the profile gives no range for 0x{:04X}", (span.first + offset).value));
    const bool is_least = number_in(*row, {words[offset], words[offset + 1]}) == *row->range.min;
    std::ranges::copy(words_for(*row, is_least ? *row->range.max : *row->range.min), words.begin() + offset);
  }
  return words;
}

/// The values of a group that was never set up may be out of range, and be refused for that.
void require_rewritable(Device& device, Span span, const Values& words) {
  const unsigned half = span.count / 4 * 2;
  for (const auto& [offset, count] : {std::pair{0U, half}, std::pair{half, span.count - half}}) {
    const auto first = words.begin() + offset;
    const Exchange exchange = device.ask(
        request::write(Function::write_registers, span.part(offset, count), {first, first + count}));
    if (!exchange.is_served())
      inconclusive("cannot be graded until a shorter write of the present settings is accepted",
                   exchange.evidence());
  }
}

void write_settings(Device& device, unsigned count) {
  const Span span = settings_of(device.profile(), idle_group(device)).part(0, count);
  const mapped::SettingStorage storage = setting_storage();
  const Values present = device.read(span);
  storage.keep_floats(device, span, present);
  const Values before = storage.as_writable(device.profile(), span, present);
  const Values changed = with_ends_changed(device, span, before);
  require_rewritable(device, span, before);
  const Exchange exchange = device.ask(request::write(Function::write_registers, span, changed));
  const bool is_allowed = count <= device.profile().limits.write_registers;
  if (is_allowed) {
    expect(exchange).served();
  } else {
    expect_refused(device, exchange, "too many registers");
  }
  const Values& written = is_allowed ? changed : before;
  const Values found = device.read(span);
  expect_stored(span, storage.as_read_back(device.profile(), span, written, found), found, exchange);
  if (found != written) device.note_reading(mapped::float_question, mapped::float_answer);
}

void add_longest_read(Suite& suite, Table table, unsigned first) {
  const QuantityLimits& limits = suite.profile().limits;
  const unsigned limit = holds_bits(table) ? limits.read_bits : limits.read_registers;
  const unsigned function = raw(read_function(table));
  suite.add(fmt::format("exceptions/fc{:02}-quantity-max", function),
            general_rule(fmt::format("2.{}", function), fmt::format("fc{:02}-most", function),
                         fmt::format("Function {:02} does not refuse {} items as too many", function, limit)),
            [=](Device& device) {
              expect_limit_reached(device, block_from(device.profile(), table, first), limit, request::read);
            });
}

}  // namespace

void add_limit_cases(Suite& suite) {
  add_longest_read(suite, Table::coils, 0x0200);
  add_longest_read(suite, Table::discrete, 0x0020);
  add_longest_read(suite, Table::input, 0x0100);

  // The journal has no unlisted coil, and the gate counts each write to some as an operation.
  const QuantityLimits& limits = suite.profile().limits;
  suite
      .add("exceptions/fc15-quantity-max",
           general_rule("2.7", "fc15-most",
                        fmt::format("Function 15 does not refuse {} coils as too many", limits.write_bits)),
           write_most_coils)
      .effects(changes_settings | Effect::erase)
      .operations(3);
  suite
      .add("exceptions/fc15-quantity-over-max",
           general_rule(
               "2.7", "fc15-limit",
               fmt::format("Function 15 refuses more than {} coils, and stores none", limits.write_bits)),
           write_too_many_coils)
      .effects(changes_settings | Effect::erase)
      .operations(1);

  const unsigned most = limits.write_registers / 2 * 2;
  suite
      .add("exceptions/fc16-quantity-max",
           general_rule("2.8", "fc16-most", fmt::format("Function 16 stores {} registers at once", most)),
           [most](Device& device) { write_settings(device, most); })
      .effects(changes_settings);
  // One register more would be refused for being odd.
  suite
      .add("exceptions/fc16-quantity-over-max",
           general_rule("2.8", "fc16-limit",
                        fmt::format("Function 16 refuses more than {} registers, and stores none", most)),
           [most](Device& device) { write_settings(device, most + 2); })
      .effects(changes_settings)
      .only_if(most + 2 <= QuantityLimits{}.write_registers,
               "no frame holds more registers than the profile allows");
}

}  // namespace mbconform::dcr150
