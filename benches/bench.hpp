#pragma once

#include <benchmark/benchmark.h>

#include <atomic>
#include <thread>

#include "app/planning.hpp"
#include "harness/platform/descriptor.hpp"
#include "harness/result/run_result.hpp"

// What the benchmarks share: servers of their own on loopback and on ptys, and the program as a process.

namespace mbconform::bench {

/// One pass is enough for what takes seconds.
void once(benchmark::internal::Benchmark* benchmark);
double seconds(Duration duration);
double seconds_of(const std::function<void()>& job);
double median(std::vector<double> values);

/// A new folder, removed at the end.
struct Scratch {
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  std::filesystem::path write(const std::string& name, const std::string& content) const;
  std::filesystem::path path;
};

/// Answers every read of 10 registers at once, or after `delay`, and parses nothing.
class CannedServer {
 public:
  explicit CannedServer(Framing framing, Duration delay = {});
  ~CannedServer();

  std::shared_ptr<const Target> target() const;
  /// A blocking connection for a client of the benchmark's own.
  Descriptor connect() const;
  const std::string& pty() const { return pty_; }
  std::uint16_t port() const { return port_; }
  /// When the first request came, and for the last one the time from its arrival to the start of the reply.
  std::atomic<Instant> first_request{};
  std::atomic<Duration> last_delay{};

 private:
  void serve(int stream, const std::stop_token& stop);

  Framing framing_;
  Duration delay_;
  Descriptor descriptor_;
  Descriptor held_;
  std::string pty_;
  std::uint16_t port_ = 0;
  std::jthread thread_;
};

inline constexpr Span ten_registers{Table::holding, WireAddress{0}, 10};
/// Of a device that has these and nothing else.
inline constexpr std::string_view canned_profile =
    R"(<profile format="1" id="canned"><functions supported="3"/>
  <block table="holding" from="0" to="9" access="r" read-group="10"/></profile>)";

/// Runs one body against the server, with the gate, the checks and the recording of any case.
void run_case(const CannedServer& server, std::function<void(Device&)> body);
RunResult run_quietly(const std::vector<BusPlan>& buses);

/// The program, started with its output thrown away.
class Program {
 public:
  explicit Program(std::vector<std::string> arguments, const std::vector<std::string>& wrapper = {});
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;
  /// Interrupts it, if it still runs.
  ~Program();

  /// Throws if the exit status is above `worst_status`.
  void wait(int worst_status = 0);

 private:
  int process_ = 0;
};

/// What one whole run of the program takes.
struct Usage {
  /// User and system time together.
  double processor_seconds = 0;
  double peak_megabytes = 0;
};

Usage usage_of(std::vector<std::string> arguments);

}  // namespace mbconform::bench
