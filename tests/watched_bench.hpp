#pragma once

#include <fmt/core.h>

#include "harness/conversation/standalone_port.hpp"
#include "harness/schedule/restoration.hpp"
#include "harness/sim/simulated_device.hpp"
#include "virtual_bench.hpp"

// One simulated device on a virtual line, which outlives its runs and shows what it stores.

namespace mbconform {

/// After so many frames the line is gone, as it is for a run that is killed.
class MortalLine final : public Transport {
 public:
  MortalLine(Transport& line, std::size_t& frames_left) : line_(line), frames_left_(frames_left) {}

  const LinkTraits& traits() const override { return line_.traits(); }
  std::string describe() const override { return line_.describe(); }
  bool can_set_line() const override { return line_.can_set_line(); }
  void set_line(const LineSettings& settings) override { line_.set_line(settings); }
  std::unique_ptr<Link> open() override { return std::make_unique<MortalLink>(line_.open(), frames_left_); }

 private:
  class MortalLink final : public Link {
   public:
    MortalLink(std::unique_ptr<Link> link, std::size_t& frames_left)
        : link_(std::move(link)), frames_left_(frames_left) {}

    Window write(ByteView bytes) override {
      if (frames_left_ == 0) throw LinkError("killed");
      --frames_left_;
      return link_->write(bytes);
    }
    std::optional<Arrival> read(Instant deadline) override { return link_->read(deadline); }

   private:
    std::unique_ptr<Link> link_;
    std::size_t& frames_left_;
  };

  Transport& line_;
  std::size_t& frames_left_;
};

class WatchedBench {
 public:
  using State = std::map<std::string, std::string>;

  explicit WatchedBench(const Profile& profile, const std::string& fault = {},
                        const std::function<SerialStation&(SerialStation&)>& wrap = {})
      : plan(app::plan_device(catalogue_, {.profile = profile}, {})),
        device(plan.profile, UnitId{1}, fault, catalogue_.simulator_of(profile)) {
    device.install_on(profile.line, true);
    SerialStation& port = device.add_serial_port(sim::conforming_timing(profile, profile.line));
    line_.attach(wrap ? wrap(port) : port);
    plan.granted = Effect::all;
    plan.passwords = profile.factory_passwords;
    for (const std::string& name : device.rig_actions())
      plan.actions[name] = [this, name] { device.perform(name, clock->now()); };
    first = state();
  }

  RunResult run(std::vector<Case> cases, const RunSettings& settings = {}) {
    plan.cases = std::move(cases);
    plan.declare_action_effects();
    return run_buses({{"line", [this] { return open(); }, {plan}}}, settings);
  }
  RunResult run(const std::string& filter) { return run(cases_matching(plan.profile, filter)); }

  Restored restore() {
    frames_left = std::numeric_limits<std::size_t>::max();
    line_.set_line(plan.profile.line);
    StandalonePort port{open(), {}, {}};
    Session session{port.port, plan.profile, UnitId{1}, {}};
    StateRestorer restorer{plan.profile, journal(), load_journal(journal()), port.host, plan.restore_rules()};
    return restore_journal(
        plan, session, restorer, [] {}, [this](const std::string& note) { restore_notes += note; });
  }

  std::filesystem::path journal() const { return journal_path(journal_key, UnitId{1}); }
  State state() { return device.stored_state(clock->now()); }
  /// "KEY: OLD -> NEW" for each key with this start, once every late effect has come.
  std::vector<std::string> changed(std::string_view start = "setting") {
    clock->sleep_until(clock->now() + 1min);
    std::vector<std::string> lines;
    for (const auto& [key, value] : state()) {
      if (key.starts_with(start) && first[key] != value)
        lines.push_back(fmt::format("{}: {} -> {}", key, first[key], value));
    }
    return lines;
  }

 private:
  OpenBus open() {
    OpenBus bus{.clock = clock, .journal_key = journal_key};
    bus.transports.push_back(std::make_unique<MortalLine>(line_, frames_left));
    return bus;
  }

  app::Catalogue catalogue_ = app::built_in_catalogue();

 public:
  DevicePlan plan;
  sim::SimulatedDevice device;
  std::shared_ptr<VirtualClock> clock = std::make_shared<VirtualClock>();
  /// Empty keeps the journal in memory.
  std::string journal_key;
  std::size_t frames_left = std::numeric_limits<std::size_t>::max();
  State first;
  std::string restore_notes;

 private:
  VirtualLine line_{*clock, plan.profile.line, {}, 1};
};

}  // namespace mbconform
