#include "harness/link/terminal.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <grp.h>
#include <libserialport.h>
#include <linux/major.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <termios.h>
#include <unistd.h>

#include "harness/input/text.hpp"
#include "harness/link/port_info.hpp"
#include "harness/link/transport.hpp"

namespace mbconform {
namespace {

namespace fs = std::filesystem;

std::string hint_for(int error, const fs::path& node) {
  struct stat status {};
  if (error == EACCES && ::stat(node.c_str(), &status) == 0) {
    const group* owners = ::getgrgid(status.st_gid);
    const std::string name = owners != nullptr ? owners->gr_name : std::to_string(status.st_gid);
    return fmt::format(
        "; it belongs to the group '{0}': add this account with 'usermod -aG {0} USER' and log in again",
        name);
  }
  if (error == EBUSY) {
    const std::vector<std::string> holders = holders_of(node);
    return "; it is held by " + (holders.empty() ? "another program, perhaps ModemManager" : join(holders));
  }
  if (error == ENOTTY)
    return "; it is no serial port, or this libserialport has the termiox bug (mended in 0.1.2)";
  return {};
}

[[noreturn]] void refuse(const std::string& step, const fs::path& node) {
  const int error = errno;
  throw LinkError(
      fmt::format("cannot {} {}: {}{}", step, node.string(), error_text(error), hint_for(error, node)));
}

void change_termios(int descriptor, const fs::path& node, const auto& change) {
  termios settings{};
  if (::tcgetattr(descriptor, &settings) != 0) refuse("configure", node);
  change(settings);
  // With VMIN at 0, where libserialport leaves it, an idle port reads as the end of the file.
  settings.c_cc[VMIN] = 1;
  settings.c_cc[VTIME] = 0;
  if (::tcsetattr(descriptor, TCSANOW, &settings) != 0) refuse("configure", node);
  ::tcflush(descriptor, TCIFLUSH);
}

sp_parity to_library(Parity parity) {
  return parity == Parity::none ? SP_PARITY_NONE : parity == Parity::even ? SP_PARITY_EVEN : SP_PARITY_ODD;
}

/// Some drivers take any setting and keep their own.
void check_settings_took(sp_port* port, const fs::path& node, const LineSettings& line) {
  sp_port_config* config = nullptr;
  if (sp_new_config(&config) != SP_OK) throw std::bad_alloc();
  int baud = 0;
  int stop_bits = 0;
  sp_parity parity = SP_PARITY_INVALID;
  sp_get_config(port, config);
  sp_get_config_baudrate(config, &baud);
  sp_get_config_parity(config, &parity);
  sp_get_config_stopbits(config, &stop_bits);
  sp_free_config(config);
  const int baud_error = std::abs(baud - static_cast<int>(line.baud));
  if (baud_error * 100 > baud || parity != to_library(line.parity) ||
      stop_bits != static_cast<int>(line.stop_bits)) {
    throw LinkError(fmt::format("the driver of {} did not take {}: it reports other settings", node.string(),
                                line.describe()));
  }
}

OpenTerminal open_serial_port(const fs::path& node, const LineSettings& line) {
  const auto check = [&](sp_return result, const std::string& step) {
    if (result == SP_OK) return;
    if (result != SP_ERR_FAIL) errno = EINVAL;
    refuse(step, node);
  };
  sp_port* port = nullptr;
  check(sp_get_port_by_name(node.c_str(), &port), "find");
  const std::shared_ptr<sp_port> owner{port, [](sp_port* owned) {
                                         sp_close(owned);
                                         sp_free_port(owned);
                                       }};
  check(sp_open(port, SP_MODE_READ_WRITE), "open");
  const std::string step = fmt::format("set {} on", line.describe());
  check(sp_set_baudrate(port, static_cast<int>(line.baud)), step);
  check(sp_set_bits(port, 8), step);
  check(sp_set_parity(port, to_library(line.parity)), step);
  check(sp_set_stopbits(port, static_cast<int>(line.stop_bits)), step);
  check(sp_set_flowcontrol(port, SP_FLOWCONTROL_NONE), step);
  int handle = -1;
  check(sp_get_port_handle(port, &handle), "open");
  change_termios(handle, node, [](termios& settings) {
    // A character with bad parity then reads as 0x00 and spoils the CRC, rather than pass unnoticed.
    settings.c_iflag = INPCK;
    // libserialport 0.1.1 clears this bit in the wrong field, so a port would keep waiting for CTS.
    settings.c_cflag &= ~static_cast<tcflag_t>(CRTSCTS);
  });
  check_settings_took(port, node, line);

  return {Descriptor{::fcntl(handle, F_DUPFD_CLOEXEC, 0)}, owner};
}

OpenTerminal open_plain_terminal(const fs::path& node, const LineSettings& line) {
  Descriptor descriptor = open_node(node);
  change_termios(descriptor.get(), node, [&](termios& settings) {
    ::cfmakeraw(&settings);
    settings.c_iflag = INPCK;
    settings.c_cflag = CS8 | CREAD | CLOCAL | (line.stop_bits == 2 ? CSTOPB : 0);
    const bool pty = is_pty(node);
    // A pty has no parity bit, and asking for one is an error.
    if (!pty && line.parity != Parity::none)
      settings.c_cflag |= PARENB | (line.parity == Parity::odd ? PARODD : 0);
    if (::cfsetspeed(&settings, line.baud) == 0) return;
    if (!pty) refuse(fmt::format("set {} baud on", line.baud), node);
    ::cfsetspeed(&settings, B38400);
  });
  return {std::move(descriptor), nullptr};
}

}  // namespace

fs::path resolve_port(const fs::path& path) {
  std::error_code error;
  fs::path node = fs::canonical(path, error);
  if (error) {
    throw LinkError(fmt::format(
        "cannot open {}: {}. 'mbconform list ports' shows what is plugged in; if the port vanishes "
        "just after plugging, brltty may have claimed the adapter",
        path.string(), error.message()));
  }
  if (!fs::is_character_file(node, error))
    throw LinkError(fmt::format("cannot open {}: it is no serial port", path.string()));
  return node;
}

bool is_pty(const fs::path& node) {
  struct stat status {};
  if (::stat(node.c_str(), &status) != 0) return false;
  const unsigned driver = major(status.st_rdev);
  return driver >= UNIX98_PTY_SLAVE_MAJOR && driver < UNIX98_PTY_SLAVE_MAJOR + UNIX98_PTY_MAJOR_COUNT;
}

std::string lasting_name_of_port(const fs::path& path) {
  const fs::path node = resolve_port(path);
  if (is_pty(node)) {
    // The next pty takes the same number, so one is known by its link, or else by when it was made.
    const fs::path given = fs::absolute(path);
    if (fs::is_symlink(given)) return fs::canonical(given.parent_path()) / given.filename();
    struct stat status {};
    ::stat(node.c_str(), &status);
    return fmt::format("{} {}.{}", node.string(), status.st_ctim.tv_sec, status.st_ctim.tv_nsec);
  }
  // Without a serial number, by-id cannot tell two adapters apart, so the USB socket must.
  const PortInfo port = port_info(node);
  if (port.stable_paths.empty()) return node;
  return port.usb_serial.empty() ? port.stable_paths.back() : port.stable_paths.front();
}

bool may_read_and_write(const fs::path& node) {
  return ::access(node.c_str(), R_OK | W_OK) == 0;
}

Descriptor open_node(const fs::path& node) {
  // ModemManager probes a new port for some ten seconds.
  constexpr int busy_seconds = 12;
  for (int second = 0;; ++second) {
    Descriptor descriptor{::open(node.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)};
    if (descriptor) return descriptor;
    if (errno != EBUSY || second == busy_seconds) refuse("open", node);
    ::sleep(1);
  }
}

OpenTerminal open_terminal(const fs::path& node, const LineSettings& line) {
  struct stat status {};
  const bool is_listed = ::lstat(sysfs_folder(node).c_str(), &status) == 0;
  return is_listed ? open_serial_port(node, line) : open_plain_terminal(node, line);
}

}  // namespace mbconform
