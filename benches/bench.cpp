#include "bench.hpp"

#include <arpa/inet.h>
#include <fcntl.h>
#include <netinet/tcp.h>

#include <spawn.h>

#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <fstream>

#include "harness/link/system_clock.hpp"
#include "harness/link/terminal.hpp"
#include "harness/profile/load.hpp"
#include "harness/rig/network_target.hpp"
#include "harness/rig/serial_target.hpp"
#include "harness/schedule/run.hpp"

namespace mbconform::bench {
namespace {

namespace fs = std::filesystem;

void require(bool done, const char* step) {
  if (!done) throw std::runtime_error(std::string{"cannot "} + step);
}

sockaddr_in loopback(std::uint16_t port) {
  return {.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
}

void send_at_once(int socket) {
  const int on = 1;
  ::setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
}

}  // namespace

void once(benchmark::internal::Benchmark* benchmark) {
  benchmark->Iterations(1)->UseRealTime()->Unit(benchmark::kSecond);
}

double seconds(Duration duration) {
  return std::chrono::duration<double>(duration).count();
}

double seconds_of(const std::function<void()>& job) {
  const Instant start = SystemClock{}.now();
  job();
  return seconds(SystemClock{}.now() - start);
}

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return values.at(values.size() / 2);
}

Scratch::Scratch() {
  std::string name = fs::temp_directory_path() / "mbconform-bench-XXXXXX";
  require(::mkdtemp(name.data()) != nullptr, "make a folder");
  path = name;
}

Scratch::~Scratch() {
  std::error_code ignored;
  fs::remove_all(path, ignored);
}

fs::path Scratch::write(const std::string& name, const std::string& content) const {
  std::ofstream{path / name} << content;
  return path / name;
}

CannedServer::CannedServer(Framing framing, Duration delay) : framing_(framing), delay_(delay) {
  if (framing == Framing::rtu) {
    descriptor_ = Descriptor{::posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC)};
    require(::grantpt(descriptor_.get()) == 0 && ::unlockpt(descriptor_.get()) == 0, "make a pty");
    pty_ = ::ptsname(descriptor_.get());
    held_ = open_terminal(pty_, {.baud = 50}).descriptor;
    thread_ = std::jthread{[this](const std::stop_token& stop) { serve(descriptor_.get(), stop); }};
    return;
  }
  std::signal(SIGPIPE, SIG_IGN);
  descriptor_ = Descriptor{::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)};
  sockaddr_in address = loopback(0);
  socklen_t size = sizeof address;
  auto* const generic = reinterpret_cast<sockaddr*>(&address);
  require(::bind(descriptor_.get(), generic, size) == 0 && ::listen(descriptor_.get(), 8) == 0 &&
              ::getsockname(descriptor_.get(), generic, &size) == 0,
          "listen");
  port_ = ntohs(address.sin_port);
  thread_ = std::jthread{[this](const std::stop_token& stop) {
    while (const Descriptor client{::accept4(descriptor_.get(), nullptr, nullptr, SOCK_CLOEXEC)}) {
      send_at_once(client.get());
      serve(client.get(), stop);
    }
  }};
}

CannedServer::~CannedServer() {
  // Each ends the call that the thread is blocked in.
  ::shutdown(descriptor_.get(), SHUT_RDWR);
  held_ = Descriptor{};
}

void CannedServer::serve(int stream, const std::stop_token& stop) {
  SystemClock clock;
  std::optional<RealtimeScope> priority;
  if (delay_ > 0s) priority.emplace();
  Bytes pdu(2 + 2 * ten_registers.count);
  pdu[0] = raw(Function::read_holding_registers);
  pdu[1] = low_byte(2 * ten_registers.count);
  Bytes reply = framing_ == Framing::rtu ? rtu_frame(UnitId{1}, pdu) : mbap_frame({}, UnitId{1}, pdu);
  Bytes request(512);
  while (!stop.stop_requested() && ::read(stream, request.data(), request.size()) > 0) {
    const Instant arrived = clock.now();
    if (first_request.load() == Instant{}) first_request = arrived;
    if (framing_ == Framing::mbap) std::copy_n(request.begin(), 2, reply.begin());
    if (delay_ > 0s) clock.sleep_until(arrived + delay_);
    last_delay = clock.now() - arrived;
    if (::write(stream, reply.data(), reply.size()) < 0) return;
  }
}

std::shared_ptr<const Target> CannedServer::target() const {
  if (framing_ == Framing::rtu) return serial_target({.path = pty_, .line = {.baud = 115200}});
  return network_target({NetworkProtocol::modbus_tcp, {"127.0.0.1", port_}});
}

Descriptor CannedServer::connect() const {
  if (framing_ == Framing::rtu) return Descriptor{::open(pty_.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC)};
  Descriptor client{::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)};
  const sockaddr_in address = loopback(port_);
  require(::connect(client.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0,
          "connect");
  send_at_once(client.get());
  return client;
}

RunResult run_quietly(const std::vector<BusPlan>& buses) {
  Observer silent;
  return run_plan(buses, {}, silent);
}

void run_case(const CannedServer& server, std::function<void(Device&)> body) {
  const BusSpec bus{.target = server.target(),
                    .devices = {{.profile = parse_profile(std::string{canned_profile})}}};
  const Case test{.id = "bench/data/reads", .body = std::move(body)};
  const RunResult run = run_quietly({app::plan_bus(
      app::built_in_catalogue(), bus, {.cases = [&](const Profile&) { return std::vector{test}; }})});
  if (run.cases.at(0).verdict != Verdict::pass) throw std::runtime_error(run.cases[0].message);
}

Program::Program(std::vector<std::string> arguments, const std::vector<std::string>& wrapper) {
  arguments.insert(arguments.begin(), fs::read_symlink("/proc/self/exe").parent_path() / "mbconform");
  arguments.insert(arguments.begin(), wrapper.begin(), wrapper.end());
  std::vector<char*> pointers;
  pointers.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) pointers.push_back(argument.data());
  pointers.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  ::posix_spawn_file_actions_init(&actions);
  ::posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  const int error = ::posix_spawn(&process_, pointers[0], &actions, nullptr, pointers.data(), environ);
  ::posix_spawn_file_actions_destroy(&actions);
  require(error == 0, "start mbconform");
}

Program::~Program() {
  if (process_ == 0) return;
  ::kill(process_, SIGTERM);
  ::waitpid(process_, nullptr, 0);
}

void Program::wait(int worst_status) {
  int status = 0;
  ::waitpid(std::exchange(process_, 0), &status, 0);
  require(WIFEXITED(status) && WEXITSTATUS(status) <= worst_status, "run mbconform to a good end");
}

Usage usage_of(std::vector<std::string> arguments) {
  // A child's peak starts at its parent's, so a small process in between measures it.
  const Scratch folder;
  Program{std::move(arguments), {"/usr/bin/time", "--format=%U %S %M", "--output", folder.path / "usage"}}
      .wait();
  double user = 0;
  double system = 0;
  double kilobytes = 0;
  std::ifstream{folder.path / "usage"} >> user >> system >> kilobytes;
  return {user + system, kilobytes / 1024};
}

}  // namespace mbconform::bench
