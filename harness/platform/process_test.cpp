#include "harness/platform/process.hpp"

#include <gtest/gtest.h>

namespace mbconform {
namespace {

using namespace std::chrono_literals;

ProcessEnd shell(const std::string& script, std::chrono::nanoseconds timeout = 1h,
                 const StopToken& stop = {}) {
  return run_process({"sh", "-c", script}, "/usr", timeout, stop);
}

TEST(Process, GivesTheStatusAndBothOutputs) {
  const ProcessEnd end = shell("echo \"$(pwd) $(cat; echo error >&2)\"; exit 3");
  EXPECT_EQ(end.kind, ProcessEnd::Kind::exited);
  EXPECT_EQ(end.number, 3);
  EXPECT_EQ(end.output, "error\n/usr \n");
}

TEST(Process, PassesArgumentsAsTheyAre) {
  EXPECT_EQ(
      run_process({"sh", "-c", "printf '[%s]' \"$@\"; exit 1", "sh", "a b", "", "\"$HOME\""}, "/", 1h, {})
          .output,
      "[a b][][\"$HOME\"]");
}

TEST(Process, FindsARelativeProgramInItsFolder) {
  EXPECT_EQ(run_process({"bin/false"}, "/usr", 1h, {}).number, 1);
}

TEST(Process, TellsASignalFromAStatus) {
  const ProcessEnd end = shell("kill -TERM $$");
  EXPECT_EQ(end.kind, ProcessEnd::Kind::signalled);
  EXPECT_EQ(end.number, 15);
}

TEST(Process, ThrowsIfItCannotStart) {
  EXPECT_THROW(run_process({"no-such-program"}, "/", 1h, {}), std::system_error);
  EXPECT_THROW(run_process({"./no-such-program"}, "/", 1h, {}), std::system_error);
  EXPECT_THROW(run_process({"true"}, "/no/such/folder", 1h, {}), std::system_error);
}

TEST(Process, IsKilledByATimeoutOrAnUrgentStopOnly) {
  EXPECT_EQ(shell("sleep 1000", 1ms).kind, ProcessEnd::Kind::timed_out);
  const StopSource source;
  source.request(StopRequest::orderly);
  EXPECT_EQ(shell("sleep 0.1; exit 4", 1h, source.token()).number, 4);
  source.request(StopRequest::urgent);
  EXPECT_THROW(shell("sleep 1000", 1h, source.token()), Interrupted);
}

TEST(StopSource, FollowsItsParentButDoesNotStopIt) {
  const StopSource parent;
  const StopSource child{parent.token()};
  child.request(StopRequest::orderly);
  EXPECT_EQ(child.token().request(), StopRequest::orderly);
  EXPECT_FALSE(parent.token().is_requested());
  parent.request(StopRequest::urgent);
  parent.request(StopRequest::orderly);
  EXPECT_EQ(child.token().request(), StopRequest::urgent);
}

}  // namespace
}  // namespace mbconform
