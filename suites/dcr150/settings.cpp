// Settings beyond their bounds and groups: the control bits are coils, and also bits of a group's control
// words.

#include <algorithm>
#include <bit>
#include <map>

#include "suites/dcr150/relay.hpp"

namespace mbconform::dcr150 {
namespace {

/// One group's control words. The manual does not say which bit of which word a coil is.
class ControlWords {
 public:
  ControlWords(Device& device, unsigned group) : device_(device) {
    const Span settings = settings_of(device.profile(), group);
    for (unsigned offset = 0; offset < settings.count; offset += 2) {
      const Register* row = device.profile().register_at(settings.first + offset);
      if (row == nullptr || !is_control_word(*row)) continue;
      // Later, the journal would get a word that a coil has already changed.
      device.journal().preserve(row->span);
      found_.emplace_back(row, device.read(row->span));
    }
  }

  struct Change {
    const Register* row = nullptr;
    Values before;
    /// The bits that differ, without the scale.
    unsigned mask = 0;
  };

  std::vector<Change> changes() const {
    std::vector<Change> changes;
    for (const auto& [row, before] : found_) {
      const auto bits_in = [row = row](const Values& words) {
        return static_cast<unsigned>(number_in(*row, words) / row->scale);
      };
      if (const Values now = device_.read(row->span); now != before)
        changes.push_back({row, before, bits_in(before) ^ bits_in(now)});
    }
    return changes;
  }

 private:
  Device& device_;
  std::vector<std::pair<const Register*, Values>> found_;
};

void follow_bits_into_words(Device& device) {
  const unsigned group = idle_group(device);
  const Span bits = control_bits_of(device.profile(), group);
  device.journal().preserve(bits);
  const Values found = device.read(bits);
  const ControlWords words{device, group};
  std::map<std::pair<unsigned, unsigned>, unsigned> coil_at;
  for (unsigned index = 0; index < bits.count; ++index) {
    const WireAddress coil = bits.first + index;
    const std::uint16_t inverted = found[index] == 0 ? 1 : 0;
    const Exchange invert = device.ask(request::write_single(Table::coils, coil, inverted));
    if (!invert.is_served() || device.read(bits.part(index, 1)).front() != inverted)
      inconclusive("cannot be graded until function 05 writes a control bit", invert.evidence());

    const std::vector<ControlWords::Change> changes = words.changes();
    if (changes.size() != 1) {
      expect(invert).missed("one of the group's control words to change",
                            fmt::format("{} that changed", changes.size()));
    }
    const ControlWords::Change& change = changes.front();
    if (!std::has_single_bit(change.mask)) {
      expect(invert).missed(fmt::format("one bit of '{}' to change, scaled by 1000", change.row->name),
                            fmt::format("the bits 0x{:04X}", change.mask));
    }
    if (const auto [other, is_new] =
            coil_at.try_emplace({change.row->span.first.value, change.mask}, coil.value);
        !is_new) {
      expect(invert).missed(fmt::format("a bit of its own in '{}'", change.row->name),
                            fmt::format("that of coil 0x{:04X}", other->second));
    }
    const Exchange put_back =
        device.ask(request::write(Function::write_registers, change.row->span, change.before));
    if (!put_back.is_served())
      inconclusive("cannot be graded until function 16 writes a control word", put_back.evidence());
    expect_stored(bits, found, device.read(bits), put_back);
  }
}

void write_bits_together(Device& device) {
  const Span bits = control_bits_of(device.profile(), idle_group(device));
  Values wanted = device.read(bits);
  // The second starts and ends within a byte of the first.
  for (const auto& [offset, count] : {std::pair{0U, bits.count}, std::pair{3U, bits.count - 4}}) {
    const auto first = wanted.begin() + offset;
    std::for_each(first, first + count, [](std::uint16_t& bit) { bit = bit == 0 ? 1 : 0; });
    const Exchange exchange =
        device.ask(request::write(Function::write_coils, bits.part(offset, count), {first, first + count}));
    expect(exchange).served();
    expect_stored(bits, wanted, device.read(bits), exchange);
  }
}

void rewrite_idle_group(Device& device) {
  const mapped::SettingStorage storage = setting_storage();
  const Values active = device.read(active_group_register);
  const unsigned group = idle_group(device);
  for (const auto& [function, span] :
       {std::pair{Function::write_registers, settings_of(device.profile(), group).part(0, 2)},
        std::pair{Function::write_coils, control_bits_of(device.profile(), group).part(0, 1)}}) {
    const Values present = device.read(span);
    storage.keep_floats(device, span, present);
    const Exchange exchange =
        device.ask(request::write(function, span, storage.as_writable(device.profile(), span, present)));
    if (!exchange.is_served())
      inconclusive("cannot be graded until an inactive group can be written", exchange.evidence());
    expect_stored(active_group_register, active, device.read(active_group_register), exchange);
  }
}

}  // namespace

void add_setting_cases(Suite& suite) {
  suite
      .add("settings/write-keeps-active-group",
           model_rule(9, "group-stays", "A write to another group does not make that the active one"),
           rewrite_idle_group)
      .effects(changes_settings);
  suite
      .add("settings/control-bits-written-together",
           model_rule(4, "control-bits-together", "Function 15 writes several control bits at once"),
           write_bits_together)
      .effects(changes_settings);
  suite
      .add("settings/control-bits-are-in-control-words",
           general_rule("3", "control-words",
                        "Each control bit is one bit of a control word of its group, and follows that word",
                        Level::should),
           follow_bits_into_words)
      .effects(changes_settings);
}

}  // namespace mbconform::dcr150
