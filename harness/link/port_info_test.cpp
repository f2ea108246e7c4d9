#include "harness/link/port_info.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>

#include "harness/link/serial_transport.hpp"

namespace mbconform {
namespace {

namespace fs = std::filesystem;

/// A /sys and a /dev of plain files, laid out as the kernel does for USB adapters.
class PortInfoTest : public testing::Test {
 protected:
  void TearDown() override { fs::remove_all(top); }

  fs::path plug_in(const std::string& name, const std::string& serial) const {
    const fs::path usb = roots.sys / "devices/usb1" / name;
    const fs::path port = usb / "1.0" / name;
    for (const fs::path& folder :
         {port, roots.sys / "drivers/ftdi_sio", roots.sys / "class/tty" / name, roots.dev / "serial/by-id"})
      fs::create_directories(folder);
    std::ofstream{usb / "idVendor"} << "0403\n";
    std::ofstream{usb / "idProduct"} << "6001\n";
    std::ofstream{usb / "serial"} << serial << '\n';
    std::ofstream{port / "latency_timer"} << "16\n";
    std::ofstream{roots.dev / name} << "";
    fs::create_symlink(roots.sys / "drivers/ftdi_sio", port / "driver");
    fs::create_symlink(port, roots.sys / "class/tty" / name / "device");
    fs::create_symlink("../../" + name, roots.dev / "serial/by-id" / ("usb-FTDI-" + name));
    return roots.dev / name;
  }

  fs::path top = fs::canonical(fs::temp_directory_path()) / ("mbconform-ports-" + std::to_string(::getpid()));
  SystemRoots roots{top / "sys", top / "dev"};
};

TEST_F(PortInfoTest, ListsAdaptersButNotVirtualTerminals) {
  const fs::path node = plug_in("ttyUSB0", "A1");
  fs::create_directories(roots.sys / "class/tty/tty1");
  const std::vector<PortInfo> ports = list_ports(roots);
  ASSERT_EQ(ports.size(), 1U);
  EXPECT_EQ(ports[0].node, node);
  EXPECT_EQ(ports[0].driver, "ftdi_sio");
  EXPECT_EQ(ports[0].usb_id, "0403:6001");
  EXPECT_EQ(ports[0].stable_paths, std::vector<std::string>{roots.dev / "serial/by-id/usb-FTDI-ttyUSB0"});
}

TEST_F(PortInfoTest, FindsAnAdapterByAUniqueSerialNumberOnly) {
  plug_in("ttyUSB0", "0001");
  plug_in("ttyUSB1", "0001");
  const fs::path node = plug_in("ttyUSB2", "A1");
  EXPECT_EQ(port_with_usb_serial("A1", roots), node);
  EXPECT_THROW(port_with_usb_serial("0001", roots), LinkError);
  EXPECT_THROW(port_with_usb_serial("B2", roots), LinkError);
}

TEST_F(PortInfoTest, LowersTheLatencyTimerAndPutsItBack) {
  const fs::path node = plug_in("ttyUSB0", "A1");
  {
    const LatencyTimerGuard guard{node, roots};
    EXPECT_EQ(guard.current(), Duration{1ms});
    EXPECT_EQ(port_info(node, roots).latency_timer, Duration{1ms});
  }
  EXPECT_EQ(port_info(node, roots).latency_timer, Duration{16ms});
}

TEST(SerialTraits, TakeLatencyFromTheDriverThenTheRigThenTheWorstCase) {
  SerialOptions options{.line = {.baud = 11000}};
  EXPECT_EQ(serial_traits(options, false, {}, {}).receive_latency, 49ms);
  options.stated_latency = 3ms;
  EXPECT_EQ(serial_traits(options, false, {}, {}).receive_latency, 3ms);
  EXPECT_EQ(serial_traits(options, false, 16ms, 16ms).receive_latency, 17ms);
  options.direction = Direction::rts;
  EXPECT_EQ(serial_traits(options, false, 16ms, 1ms).receive_latency, 12ms);
}

}  // namespace
}  // namespace mbconform
