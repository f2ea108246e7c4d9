// Makes ptys, and nothing else, look like serial ports to libserialport: they get an entry in sysfs, modem
// lines, kernel RS-485 and a parity bit. Direction changes are logged on standard error for the tests.

#include <dlfcn.h>
#include <linux/serial.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <string_view>

namespace {

tcflag_t parity_bits = 0;

template <class Function>
Function* original(const char* name) {
  return reinterpret_cast<Function*>(::dlsym(RTLD_NEXT, name));
}

bool is_pty_entry(std::string_view path) {
  return path.starts_with("/sys/class/tty/pts/");
}

bool is_pty(int descriptor) {
  char name[64] = {};
  return ::ttyname_r(descriptor, name, sizeof name) == 0 && std::string_view{name}.starts_with("/dev/pts/");
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's names are reserved ones.
extern "C" {

int lstat(const char* path, struct stat* status) noexcept {
  if (!is_pty_entry(path)) return original<decltype(lstat)>("lstat")(path, status);
  *status = {};
  status->st_mode = S_IFLNK;
  return 0;
}

int __lxstat(int /*version*/, const char* path, struct stat* status) {
  return lstat(path, status);
}

ssize_t readlink(const char* path, char* target, size_t size) noexcept {
  if (!is_pty_entry(path)) return original<decltype(readlink)>("readlink")(path, target, size);
  return static_cast<ssize_t>(std::string_view{"../../devices/platform/shim/tty"}.copy(target, size));
}

int ioctl(int descriptor, unsigned long request, ...) noexcept {
  va_list arguments;  // NOLINT(cppcoreguidelines-init-variables)
  va_start(arguments, request);
  void* argument = va_arg(arguments, void*);
  va_end(arguments);
  const bool is_ours = request == TIOCMGET || request == TIOCMBIS || request == TIOCMBIC ||
                       request == TIOCGRS485 || request == TIOCSRS485;
  if (!is_ours || !is_pty(descriptor))
    return original<decltype(ioctl)>("ioctl")(descriptor, request, argument);
  if (request == TIOCMGET) {
    *static_cast<int*>(argument) = 0;
  } else if (request == TIOCSRS485) {
    std::fprintf(stderr, "shim: rs485 %s\n",
                 (static_cast<serial_rs485*>(argument)->flags & SER_RS485_ENABLED) != 0 ? "on" : "off");
  } else if (request != TIOCGRS485 && *static_cast<int*>(argument) == TIOCM_RTS) {
    std::fprintf(stderr, "shim: rts %s\n", request == TIOCMBIS ? "on" : "off");
  }
  return 0;
}

int tcgetattr(int descriptor, termios* settings) noexcept {
  const int result = original<decltype(tcgetattr)>("tcgetattr")(descriptor, settings);
  // SHIM_IGNORES_PARITY plays a driver that stays at 8N1 whatever it is asked.
  if (result == 0 && std::getenv("SHIM_IGNORES_PARITY") == nullptr && is_pty(descriptor))
    settings->c_cflag |= parity_bits;
  return result;
}

int tcsetattr(int descriptor, int when, const termios* settings) noexcept {
  termios passed = *settings;
  if (is_pty(descriptor)) {
    parity_bits = passed.c_cflag & (PARENB | PARODD);
    passed.c_cflag &= ~parity_bits;
  }
  return original<decltype(tcsetattr)>("tcsetattr")(descriptor, when, &passed);
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
