#include "suites/micrologic_com/editor.hpp"

#include "harness/api/expect.hpp"
#include "harness/api/modbus.hpp"
#include "suites/micrologic_com/topics.hpp"
#include "suites/schneider/log_reader.hpp"

namespace mbconform::micrologic_com {

namespace {

constexpr std::string_view configuration_step = "configuration";

Values journal_data(const Settings& settings) {
  Values data;
  for (const auto& [number, words] : settings) {
    data.insert(data.end(), {low_word(number), low_word(words.size())});
    data.insert(data.end(), words.begin(), words.end());
  }
  return data;
}

}  // namespace

UndoStep configuration_undo(Manager manager, const Settings& settings) {
  return Commander::step(configuration_step, manager, journal_data(settings));
}

unsigned label_register(Manager manager) {
  return manager == Manager::protection ? 9604 : manager == Manager::metering ? 3303 : 534;
}

Settings Editor::read(const Settings& like) const {
  Settings found;
  for (const auto& [number, words] : like)
    found[number] = read_words(device(), manager_, number, low_word(words.size()));
  return found;
}

bool Editor::shows(const Settings& settings) const {
  return eventually(device(), register_lag, [&] { return read(settings) == settings; });
}

Settings Editor::keep(Settings like) {
  like[label_register(manager_)] = Values(2);
  Settings old = read(like);
  commander_.undo_later(configuration_step, manager_, journal_data(old));
  return old;
}

Settings Editor::other_label() const {
  const unsigned number = label_register(manager_);
  const Values test{0x5445, 0x5354};
  return {{number, read_words(device(), manager_, number, 2) == test ? Values{0x5453, 0x4554} : test}};
}

Exchange Editor::offer(unsigned number, const Values& words, Function function) const {
  turn_to(device(), manager_);
  Exchange exchange =
      device().ask(request::write(function, RegisterNumber{number}.span(low_word(words.size())), words));
  if (!exchange.is_answered()) expect(exchange).missed("a reply");
  return exchange;
}

void Editor::write(const Settings& settings) const {
  for (const auto& [number, words] : settings) expect(offer(number, words)).served();
}

void Editor::expect_applied(const Settings& settings) {
  commander_.expect_done(enter_call());
  write(settings);
  commander_.expect_done(leave_call());
  expect_held(settings, "after it was configured");
}

void Editor::expect_held(const Settings& settings, std::string_view when) const {
  if (shows(settings)) return;
  for (const auto& [number, words] : read(settings)) {
    if (words != settings.at(number)) {
      fail(fmt::format("expected {} in register {} {}, got {}", describe(settings.at(number)), number, when,
                       describe(words)));
    }
  }
}

bool Editor::put_back(const Settings& old) {
  const unsigned label = label_register(manager_);
  const auto is_closed = [&] { return !offer(label, old.at(label)).is_served(); };
  if (read(old) == old && is_closed()) return true;
  // It may be on already, so the result says little.
  commander_.run(enter_call());
  for (const auto& [number, words] : old) offer(number, words);
  commander_.run(leave_call());
  return shows(old);
}

void undo_configuration(Device& device, const UndoStep& step) {
  const Manager manager = Commander::manager_of(step);
  const Values data = Commander::data_of(step, 0);
  Settings old;
  for (std::size_t at = 0; at < data.size(); at += 2U + data[at + 1]) {
    if (at + 2 > data.size() || at + 2 + data[at + 1] > data.size())
      rig_error("the step's data is too short");
    old[data[at]] = part_of(data, at + 2, data[at + 1]);
  }
  if (!old.contains(label_register(manager))) rig_error("the step's data has no label");
  if (!Editor{Commander::resume(device, step), manager}.put_back(old))
    rig_error("the settings could not be restored to their old values");
}

}  // namespace mbconform::micrologic_com
