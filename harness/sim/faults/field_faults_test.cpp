// Exchanges that restate faults reported in real devices. Register 0 holds 0x1234.

#include <gtest/gtest.h>

#include "harness/sim/test_bench.hpp"

namespace mbconform::sim {
namespace {

constexpr const char* rtu_read = "01 03 00 00 00 01 84 0A";
constexpr const char* rtu_ok = "01 03 02 12 34 B5 33";
constexpr const char* tcp_read = "00 01 00 00 00 06 01 03 00 00 00 01";
constexpr const char* tcp_ok = "00 01 00 00 00 05 01 03 02 12 34";

struct Row {
  const char* fault;
  const char* sent;
  const char* faulty;
  const char* right;
};

template <typename Exchange>
void expect_rows(std::initializer_list<Row> rows, Exchange exchange) {
  for (const Row& row : rows) {
    for (const bool is_faulty : {false, true}) {
      Bench bench{is_faulty ? row.fault : ""};
      bench.ask("06 00 00 12 34");
      EXPECT_EQ(exchange(bench, row.sent), is_faulty ? row.faulty : row.right) << row.fault;
    }
  }
}

TEST(FieldFaults, ShowInASerialExchange) {
  expect_rows(
      {
          {"rtu-broadcast-write-answered", "00 06 00 01 00 07 98 19", "00 06 00 01 00 07 98 19", ""},
          {"rtu-bare-error-sent", "01 03 00 00 00 01 00 00", "81 04", ""},
          {"address-wrong-code", "01 01 10 00 00 01 F9 0A", "01 81 03 00 51", "01 81 02 C1 91"},
          {"address-wrong-code@3", "01 01 10 00 00 01 F9 0A", "01 81 02 C1 91", "01 81 02 C1 91"},
          {"exception-code-missing", "01 01 10 00 00 01 F9 0A", "01 81 C0 40", "01 81 02 C1 91"},
          {"reply-byte-count-missing@3", rtu_read, "01 03 12 34 FC AF", rtu_ok},
          {"reply-byte-count-wide", rtu_read, "01 03 00 02 12 34 E9 7D", rtu_ok},
          {"rtu-reply-wrapped-in-zeros", rtu_read, "00 01 03 02 12 34 B5 33 00", rtu_ok},
          {"rtu-reply-crc-missing", rtu_read, "01 03 02 12 34", rtu_ok},
      },
      [](Bench& bench, const char* frame) { return bench.exchange(frame); });
}

TEST(FieldFaults, ShowInTheRequestThatFollows) {
  expect_rows(
      {
          {"rtu-lost-after-stray-byte", "55", "", rtu_ok},
          {"rtu-lost-after-truncated", "01 10 00 00 00 02 04 00", "", rtu_ok},
          {"rtu-lost-after-other-request", "02 03 00 00 00 01 84 39", "", rtu_ok},
          {"rtu-stalls-after-other-unit", "02 03 00 00 00 01 84 39", "", rtu_ok},
      },
      [](Bench& bench, const char* frame) {
        bench.transmit(frame);
        bench.wait(100ms);
        return bench.exchange(rtu_read);
      });
}

TEST(FieldFaults, ShowInATcpExchange) {
  expect_rows(
      {
          {"exception-flag-added", "00 01 00 00 00 02 01 83", "00 01 00 00 00 03 01 03 01",
           "00 01 00 00 00 03 01 83 01"},
          {"tcp-exception-closes@16", "00 01 00 00 00 09 01 10 10 00 00 01 02 00 07", "closed",
           "00 01 00 00 00 03 01 90 02"},
          {"echo-value-constant", "00 01 00 00 00 06 01 05 00 00 FF 00",
           "00 01 00 00 00 06 01 05 00 00 00 01", "00 01 00 00 00 06 01 05 00 00 FF 00"},
          {"top-address-refused", "00 01 00 00 00 06 01 01 FF FF 00 01", "00 01 00 00 00 03 01 81 02",
           "00 01 00 00 00 04 01 01 01 00"},
          {"tcp-transaction-id-swapped", tcp_read, "01 00 00 00 00 05 01 03 02 12 34", tcp_ok},
          {"tcp-length-0-answered", "00 01 00 00 00 00 01 03 00 00 00 01", "00 01 00 00 00 02 01 83",
           "closed"},
      },
      [](Bench& bench, const char* segment) { return bench.send(bench.connect(), segment); });
}

TEST(FieldFaults, AHangEndsByItself) {
  Bench bench{"rtu-hangs-on-collision"};
  bench.ask("06 00 00 12 34");
  bench.transmit(rtu_read);
  bench.wait(4ms);
  bench.exchange("55");
  EXPECT_EQ(bench.exchange(rtu_read), "");
  bench.wait(5s);
  EXPECT_EQ(bench.exchange(rtu_read), rtu_ok);
}

}  // namespace
}  // namespace mbconform::sim
