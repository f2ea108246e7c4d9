#pragma once

#include "harness/conversation/exchange.hpp"
#include "harness/result/outcome.hpp"

// Checks of a reply, such as `expect(exchange).served()`.

namespace mbconform {

/// Each check that fails ends the case, with what was acceptable and what came.
class [[nodiscard("expect() checks nothing by itself: call a check, such as served()")]] Expectation {
 public:
  Expectation(const Exchange& exchange, std::optional<Requirement> rule)
      : exchange_(exchange), rule_(std::move(rule)) {}

  void served() const;
  /// A normal reply to a read, with these items.
  void holds(const Values& values) const;
  void refused_with(const std::vector<ExceptionCode>& codes) const;
  void unanswered() const;
  /// For a check of the case's own: `expected` says in words what should have come.
  [[noreturn]] void missed(const std::string& expected, const std::string& found = {}) const;

 private:
  [[noreturn]] void end(const std::string& message, const Evidence& expected) const;

  const Exchange& exchange_;
  std::optional<Requirement> rule_;
};

/// A failed check breaks `rule`, or else the case's own requirement.
inline Expectation expect(const Exchange& exchange, std::optional<Requirement> rule = {}) {
  return {exchange, std::move(rule)};
}

/// Fails unless `span` holds `expected`, given that it was read as `found` after `cause`.
void expect_stored(Span span, const Values& expected, const Values& found, const Exchange& cause);

}  // namespace mbconform
