#include "harness/conversation/connection.hpp"

#include <gtest/gtest.h>

#include "harness/conversation/scripted_link.hpp"

namespace mbconform::test {
namespace {

constexpr ReplyTimeouts timeouts{.for_reply = 100ms, .for_rest = 50ms, .watch = 5ms};

Exchange exchange_on(ScriptedPort& line, const char* request, Answers answers) {
  line.answers.push_back(std::move(answers));
  Exchange exchange = line.port.connection().transmit(from_hex(request));
  line.port.connection().receive(exchange, timeouts);
  return exchange;
}

TEST(Connection, JoinsAReplyThatComesInPieces) {
  ScriptedPort line;
  const Exchange exchange =
      exchange_on(line, rtu_request, {{20ms, "01 03"}, {60ms, "02 12 34 B5"}, {100ms, "33"}});
  EXPECT_EQ(to_hex(exchange.reply), "03 02 12 34");
  EXPECT_FALSE(exchange.defect);
}

TEST(Connection, TimesAReplyFromTheEndOfTheRequestToTheStartOfItsFirstCharacter) {
  // 11 bits at 11000 baud take 1 ms, so the request ends at 8 ms, and seven characters that are there at 30
  // ms began at 23 ms or before.
  ScriptedPort line{{.line = {.baud = 11000}, .receive_latency = 16ms}};
  const Exchange exchange = exchange_on(line, rtu_request, {{30ms, rtu_reply}});
  EXPECT_EQ(exchange.reply_time.low, 5ms);
  EXPECT_EQ(exchange.reply_time.high, 15ms);
}

TEST(Connection, GivesUpOnSilenceAndOnAnIncompleteReply) {
  ScriptedPort line;
  EXPECT_FALSE(exchange_on(line, rtu_request, {}).is_answered());
  const Exchange cut = exchange_on(line, rtu_request, {{20ms, "01 03 02 12"}, {90ms, "34 B5 33"}});
  EXPECT_EQ(cut.defect.value().text, "the reply ends after 4 of 7 bytes");
}

TEST(Connection, BlamesAStrayZeroOnTheLineOnlyIfTheLineCanMakeOne) {
  ScriptedPort floating{{.may_glitch = true}};
  const Exchange glitched = exchange_on(floating, rtu_request, {{10ms, "00"}, {20ms, rtu_reply}});
  EXPECT_TRUE(glitched.glitched);
  EXPECT_FALSE(glitched.defect);
  EXPECT_EQ(exchange_on(floating, rtu_request, {{20ms, rtu_reply}, {22ms, "55"}}).defect.value().rule,
            FormRule::stray_bytes);

  ScriptedPort biased;
  EXPECT_EQ(exchange_on(biased, rtu_request, {{10ms, "00"}, {20ms, rtu_reply}}).defect.value().rule,
            FormRule::stray_bytes);
}

TEST(Connection, LearnsThatTheAdapterEchoesAndThenRequiresTheEcho) {
  ScriptedPort line;
  line.port.connection().watch_for_echo();
  EXPECT_EQ(to_hex(exchange_on(line, rtu_request, {{5ms, rtu_request}, {20ms, rtu_reply}}).received),
            rtu_reply);
  EXPECT_EQ(line.port.echoes, true);
  EXPECT_THROW(exchange_on(line, rtu_request, {{5ms, "01 03 00 00 00 7F 84 0A"}, {20ms, rtu_reply}}),
               EchoDamaged);
}

TEST(Connection, KeepsAReplyThatBeginsLikeAnEcho) {
  ScriptedPort line;
  line.port.connection().watch_for_echo();
  EXPECT_EQ(to_hex(exchange_on(line, rtu_request, {{20ms, rtu_reply}}).received), rtu_reply);
  EXPECT_FALSE(line.port.echoes.has_value());
}

TEST(Connection, DropsTheLateReplyToAnEarlierRequest) {
  ScriptedPort line;
  line.port.unanswered.push_back({from_hex(rtu_request), Instant{10s}});
  const Exchange exchange =
      exchange_on(line, "01 04 00 00 00 01 31 CA", {{10ms, rtu_reply}, {30ms, "01 04 02 00 00 B9 30"}});
  EXPECT_EQ(to_hex(exchange.received), "01 04 02 00 00 B9 30");
  EXPECT_FALSE(exchange.ambiguous);
  EXPECT_TRUE(line.port.unanswered.empty());
}

TEST(Connection, SaysWhenTwoDifferentRepliesBothFit) {
  ScriptedPort line;
  line.port.unanswered.push_back({from_hex(rtu_request), Instant{10s}});
  EXPECT_TRUE(exchange_on(line, rtu_request, {{10ms, rtu_reply}, {30ms, "01 03 02 00 00 B8 44"}}).ambiguous);
}

TEST(Connection, LeavesTheGapBetweenPiecesAfterTheirTimeOnTheWire) {
  ScriptedPort line{{.line = {.baud = 11000}}};
  line.port.connection().transmit(Message::split(from_hex(rtu_request), {3}, 2ms));
  EXPECT_EQ(line.written, (std::vector<std::string>{"01 03 00", "00 00 01 84 0A"}));
  EXPECT_EQ(line.write_times.at(1) - line.write_times.at(0), 5ms);
}

TEST(Connection, MatchesRepliesToRequestsByTheirTransactionIds) {
  ScriptedPort network{{.medium = Medium::network}};
  network.answers = {{{9ms, "00 01 00 00 00 05 01 03 02 11 11"}},
                     {{3ms, "00 02 00 00 00 05 01 03 02 22 22"}}};
  Connection& connection = network.port.connection();
  std::vector exchanges{connection.transmit(from_hex("00 01 00 00 00 06 01 03 00 00 00 01")),
                        connection.transmit(from_hex("00 02 00 00 00 06 01 03 00 01 00 01"))};
  connection.receive_all(exchanges, timeouts);
  EXPECT_EQ(exchanges[0].values(), Values{0x1111});
  EXPECT_EQ(exchanges[1].values(), Values{0x2222});
}

TEST(Connection, TellsAClosedConnectionFromSilence) {
  ScriptedPort network{{.medium = Medium::network}};
  EXPECT_TRUE(exchange_on(network, "00 01 00 00 00 06 01 03 00 00 00 01", {{1ms, ""}}).closed);
}

TEST(Connection, TakesItsFramingFromTheLinkAndNotFromTheMedium) {
  ScriptedPort network{{.medium = Medium::network, .framed_as = Framing::rtu}};
  EXPECT_EQ(exchange_on(network, rtu_request, {{1ms, rtu_reply}}).values(), Values{0x1234});
}

TEST(Connection, EndsAWaitOnAnOrderlyStopUnlessItIsCleaningUp) {
  const StopSource stop;
  ScriptedPort line{{}, stop.token()};
  stop.request(StopRequest::orderly);
  EXPECT_THROW(exchange_on(line, rtu_request, {}), Interrupted);
  line.recorder.set_cleaning_up(true);
  EXPECT_TRUE(exchange_on(line, rtu_request, {{20ms, rtu_reply}}).is_served());
  stop.request(StopRequest::urgent);
  EXPECT_THROW(exchange_on(line, rtu_request, {}), Interrupted);
}

}  // namespace
}  // namespace mbconform::test
