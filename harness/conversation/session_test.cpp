#include "harness/conversation/session.hpp"

#include <gtest/gtest.h>

#include "harness/conversation/scripted_link.hpp"
#include "harness/profile/load.hpp"

namespace mbconform::test {
namespace {

constexpr const char* read_pdu = "03 00 00 00 01";

/// A device with one register, which answers after 20 ms until the test says otherwise.
struct Bench : ScriptedPort {
  explicit Bench(const LinkTraits& traits = {}) : ScriptedPort(traits) { answer_with("03 02 12 34"); }

  void answer_with(const char* pdu, Duration after = 20ms) {
    otherwise = [this, pdu, after](ByteView sent) {
      const Framer& framer = port.framer();
      return framer.is_intact(sent) ? Answers{{after, to_hex(framer.encode_reply(sent, from_hex(pdu)))}}
                                    : Answers{};
    };
  }

  /// And forgets what that sent.
  void make_contact() {
    session.make_contact();
    written.clear();
    write_times.clear();
  }

  std::string why_silent() {
    try {
      session.make_contact();
    } catch (const DeviceSilent& silence) {
      return silence.what();
    }
    return "it answered";
  }

  Profile profile = parse_profile(R"(<profile format="1" id="one"><functions supported="3"/>
    <block table="holding" from="0" to="0" access="r"/></profile>)");
  Session session{port, profile, UnitId{1}, std::nullopt};
};

TEST(Session, MakesContactDespiteTwoLostRequests) {
  Bench bench;
  bench.answers = {{}, {}};
  EXPECT_TRUE(bench.session.make_contact().empty());
  EXPECT_EQ(bench.written.at(2), rtu_request);
  EXPECT_EQ(to_hex(bench.session.probe()), read_pdu);
}

TEST(Session, NamesTheLikelyCausesOfSilence) {
  Bench line;
  line.otherwise = nullptr;
  EXPECT_NE(line.why_silent().find("baud rate"), std::string::npos);
  EXPECT_EQ(line.written.size(), 3U);

  Bench network{{.medium = Medium::network}};
  network.otherwise = nullptr;
  EXPECT_NE(network.why_silent().find("RTU over TCP"), std::string::npos);
  network.answer_with("83 0B");
  EXPECT_NE(network.why_silent().find("a gateway reports exception 0B"), std::string::npos);
}

TEST(Session, RaisesItsTimeoutForASlowDevice) {
  Bench bench{{.medium = Medium::network}};
  bench.answer_with("03 02 12 34", 1500ms);
  EXPECT_EQ(bench.session.make_contact().size(), 1U);
  EXPECT_EQ(bench.session.timeout(), 3s);
}

TEST(Session, LengthensItsPauseForADeviceThatMissesAnEarlyRequest) {
  Bench bench;
  Instant ready{};
  bench.otherwise = [&](ByteView) {
    if (bench.port.clock().now() < ready) return Answers{};
    ready = bench.port.clock().now() + 20ms + 40ms;
    return Answers{{20ms, rtu_reply}};
  };
  EXPECT_EQ(bench.session.make_contact().size(), 1U);
  EXPECT_GE(bench.session.pause(), 40ms);
  EXPECT_LT(bench.session.pause(), 100ms);
}

TEST(Session, NoticesAPortWithoutAWire) {
  Bench bench;
  bench.answer_with("03 02 12 34", 1ms);
  bench.make_contact();
  EXPECT_EQ(bench.port.traits().medium, Medium::pty);
}

TEST(Session, AsksABusyDeviceAgainButNotForEver) {
  Bench bench;
  bench.make_contact();
  bench.answers = {{{20ms, "01 83 06 C1 32"}}, {{20ms, "01 83 06 C1 32"}}};
  EXPECT_EQ(bench.session.ask(from_hex(read_pdu)).values(), Values{0x1234});
  EXPECT_EQ(bench.port.busy_replies, 2U);

  bench.answer_with("83 06");
  bench.written.clear();
  EXPECT_EQ(bench.session.ask(from_hex(read_pdu)).exception(), ExceptionCode::busy);
  EXPECT_EQ(bench.written.size(), 7U);
}

TEST(Session, NeverTakesALateReplyForThatToTheNextRequest) {
  Bench bench;
  bench.make_contact();
  bench.answers = {Answers{{1110ms, "01 03 02 00 00 B8 44"}}};
  EXPECT_FALSE(bench.session.ask(from_hex(read_pdu)).is_answered());
  EXPECT_FALSE(bench.session.is_in_sync());
  EXPECT_EQ(bench.session.ask(from_hex(read_pdu)).values(), Values{0x1234});
}

TEST(Session, SendsFillerToAnRtuReceiverThatMissesTwoProbes) {
  Bench bench;
  bench.make_contact();
  bench.answers = {{}, {}};
  const Session::Recovery recovery = bench.session.recover();
  EXPECT_TRUE(recovery.answers);
  EXPECT_TRUE(recovery.first_miss);
  EXPECT_EQ(bench.written,
            (std::vector<std::string>{rtu_request, rtu_request, to_hex(Bytes(253, 0xFF)), rtu_request}));
  EXPECT_EQ(bench.connections, 1U);
}

TEST(Session, GetsBackInSyncOnTcpWithANewConnectionAndANewTransactionId) {
  Bench bench{{.medium = Medium::network}};
  bench.make_contact();
  bench.answers = {{}};
  EXPECT_FALSE(bench.session.ask(from_hex(read_pdu)).is_answered());
  EXPECT_TRUE(bench.session.ask(from_hex(read_pdu)).is_served());
  EXPECT_EQ(bench.connections, 2U);
  EXPECT_EQ(bench.written, (std::vector<std::string>{"01 03 00 00 00 06 01 03 00 00 00 01",
                                                     "01 04 00 00 00 06 01 03 00 00 00 01",
                                                     "01 05 00 00 00 06 01 03 00 00 00 01"}));
}

TEST(Session, GivesADeadDeviceUpAfterSomeSeconds) {
  Bench bench;
  bench.make_contact();
  bench.otherwise = nullptr;
  const Instant start = bench.port.clock().now();
  EXPECT_FALSE(bench.session.recover().answers);
  EXPECT_GE(bench.port.clock().now() - start, 13s);
  EXPECT_LT(bench.port.clock().now() - start, 15s);
  EXPECT_THROW(bench.session.ask(from_hex(read_pdu)), DeviceSilent);
}

}  // namespace
}  // namespace mbconform::test
