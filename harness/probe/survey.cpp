#include "harness/probe/survey.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/conversation/session.hpp"
#include "harness/input/input_error.hpp"
#include "harness/input/text.hpp"
#include "harness/modbus/describe.hpp"
#include "harness/modbus/replies.hpp"
#include "harness/modbus/requests.hpp"
#include "harness/safety/gate.hpp"

namespace mbconform::importer {
namespace {

constexpr Duration between_reports = 2s;

SearchPlan plan_for(Table table, const SurveyOptions& options) {
  SearchPlan plan{table, std::vector<bool>(address_space, false), options.step};
  for (const auto& [spans, may_read] : {std::pair{&options.ranges, true}, {&options.excluded, false}}) {
    for (const Span span : *spans) {
      if (span.table == table) std::fill_n(plan.may_read.begin() + span.first.value, span.count, may_read);
    }
  }
  return plan;
}

/// For the gate, reading any address outside the plans has an effect. The session takes its first requests
/// from it too.
Profile profile_of(const std::vector<SearchPlan>& plans) {
  Profile profile;
  for (const SearchPlan& plan : plans) {
    for (unsigned at = 0; at < address_space; ++at) {
      if (at > 0 && plan.may_read[at] == plan.may_read[at - 1]) {
        ++profile.blocks.back().span.count;
      } else {
        profile.blocks.push_back({.span = {plan.table, WireAddress{at}, 1},
                                  .read_effect = plan.may_read[at] ? Effect::read : Effect::all});
      }
    }
    profile.supported.insert(read_function(plan.table));
  }
  if (probes_of(profile).empty()) throw InputError("--range and --exclude leave no address to read");
  profile.supported.insert({Function::read_exception_status, Function::get_event_counter,
                            Function::get_event_log, Function::report_server_id, Function::encapsulated});
  return profile;
}

std::vector<SearchPlan> plans_for(const SurveyOptions& options) {
  std::vector<SearchPlan> plans;
  for (const Table table : all_tables) plans.push_back(plan_for(table, options));
  return plans;
}

class Surveyor {
 public:
  Surveyor(Port& port, const SurveyOptions& options)
      : port_(port),
        options_(options),
        plans_(plans_for(options)),
        profile_(profile_of(plans_)),
        session_(port, profile_, options.unit, options.timeout) {}

  Survey run() {
    make_contact();
    try {
      read_identity();
      if (options_.step > 1)
        options_.tell(
            fmt::format("a block of fewer than {} items that is far from other blocks may be missed; use "
                        "--step 1 to try every address",
                        options_.step));
      for (const Table table : {Table::holding, Table::input, Table::coils, Table::discrete})
        search(plans_[static_cast<std::size_t>(table)]);
    } catch (const std::runtime_error& error) {
      // An interruption, or a lost device or link: what is known so far is still worth having.
      survey_.cut_short = error.what();
    }
    for (const TableSurvey& table : survey_.tables) {
      if (table.answer == ReadAnswer::served) survey_.supported.insert(read_function(table.table));
      if (table.answer == ReadAnswer::no_function) survey_.absent.insert(read_function(table.table));
    }
    std::ranges::sort(survey_.reply_times);
    return survey_;
  }

 private:
  void admit(ByteView pdu) {
    unsigned operations = 0;
    Gate{Effect::read, Effect::read, 0, operations}.admit(classify(profile_, pdu), describe_request(pdu));
  }

  void make_contact() {
    for (const Bytes& pdu : probes_of(profile_)) admit(pdu);
    try {
      for (const std::string& note : session_.make_contact()) options_.tell(note);
    } catch (const DeviceSilent& silence) {
      throw DeviceSilent(
          fmt::format("{}\nSome devices do not answer a read of an address that they do not have. Use "
                      "--range to start at an address that exists",
                      silence.what()));
    }
    survey_.target = fmt::format("unit {} on {}", raw(options_.unit), port_.describe());
    if (port_.traits().has_serial_line()) survey_.line = port_.traits().line;
  }

  Exchange ask(ByteView pdu) {
    port_.recorder().check_stop();
    admit(pdu);
    Exchange exchange = session_.ask(pdu);
    ++survey_.requests;
    if (exchange.is_answered()) survey_.reply_times.push_back(exchange.reply_time.high);
    return exchange;
  }

  /// Empty unless the request is served.
  Bytes try_function(const Bytes& pdu) {
    const Exchange exchange = ask(pdu);
    if (exchange.exception() == ExceptionCode::illegal_function) survey_.absent.insert(Function{pdu[0]});
    if (!exchange.is_served() || !could_answer(pdu, exchange.reply)) return {};
    survey_.supported.insert(Function{pdu[0]});
    return exchange.reply;
  }

  void read_identity() {
    std::vector<std::string> texts;
    for (std::uint8_t next = 0;;) {
      const Bytes reply = try_function(request::identify(IdentityAccess::basic, next));
      if (reply.empty()) break;
      const IdentityReply identity = identity_in(reply);
      survey_.identification.conformity_level = identity.conformity_level;
      for (const IdentityObject& object : identity.objects) {
        survey_.identification.objects[object.id].assign(object.value.begin(), object.value.end());
        texts.push_back(printable(object.value));
      }
      if (!identity.more_follows || identity.next_object <= next) break;
      next = identity.next_object;
    }
    if (survey_.supported.contains(Function::encapsulated)) survey_.absent.erase(Function::encapsulated);
    survey_.server_id = slice(try_function(request::bare(Function::report_server_id)), 2);
    if (texts.empty() && !survey_.server_id.empty())
      texts.push_back("server id " + to_hex(survey_.server_id));
    options_.tell("identity: " +
                  (texts.empty() ? "not available from function 43/14 or 17" : join(texts, " / ")));
    for (const Function function :
         {Function::read_exception_status, Function::get_event_counter, Function::get_event_log})
      try_function(request::bare(function));
  }

  ReadAnswer read(Span span) {
    const Bytes pdu = request::read(span);
    Exchange exchange = ask(pdu);
    // One spoilt frame must not split a block.
    if (exchange.defect || (!exchange.is_answered() && silences_ < 3)) exchange = ask(pdu);
    const std::optional<ExceptionCode> code = exchange.exception();
    if (!exchange.is_answered() || code == ExceptionCode::gateway_path ||
        code == ExceptionCode::gateway_target) {
      if (++silences_ == 20)
        options_.tell(
            "the device does not answer some reads, which makes the search slow; to shorten it, use --range "
            "and --timeout");
      return ReadAnswer::silence;
    }
    if (exchange.is_served() && could_answer(pdu, exchange.reply)) return ReadAnswer::served;
    return code == ExceptionCode::illegal_function  ? ReadAnswer::no_function
           : code == ExceptionCode::illegal_address ? ReadAnswer::no_address
                                                    : ReadAnswer::other_refusal;
  }

  void search(const SearchPlan& plan) {
    if (std::ranges::count(plan.may_read, true) == 0) return;
    TableSurvey& found = survey_.tables.emplace_back();
    Instant reported = port_.clock().now();
    const auto progress = [&](unsigned address) {
      if (port_.clock().now() < reported + between_reports) return;
      reported = port_.clock().now();
      options_.tell(fmt::format("{}: at address {}; blocks so far: {}", name_of(plan.table), address,
                                found.blocks.size()));
    };
    search_blocks(
        plan, [&](Span span) { return read(span); }, progress, found);
    std::vector<Span> spans;
    spans.reserve(found.blocks.size());
    for (const Block& block : found.blocks) spans.push_back(block.span);
    constexpr std::string_view outcomes[] = {
        "", "exception 01, so the device does not have the function",
        "none of the addresses that were tried could be read", "every read was refused",
        "no reply to the first reads; use --range to start at another address"};
    options_.tell(spans.empty() ? fmt::format("{}: {}", name_of(plan.table),
                                              outcomes[static_cast<std::size_t>(found.answer)])
                                : "found " + describe(spans));
  }

  Port& port_;
  const SurveyOptions& options_;
  std::vector<SearchPlan> plans_;
  Profile profile_;
  Session session_;
  Survey survey_;
  unsigned silences_ = 0;
};

}  // namespace

Survey survey_device(Port& port, const SurveyOptions& options) {
  return Surveyor{port, options}.run();
}

std::string describe(const std::vector<Span>& spans) {
  std::vector<std::string> parts;
  for (std::size_t index = 0; index < spans.size(); ++index) {
    const Span span = spans[index];
    const bool is_new_table = index == 0 || spans[index - 1].table != span.table;
    parts.push_back(fmt::format("{}{}{}{}", is_new_table ? name_of(span.table) : "", is_new_table ? " " : "",
                                span.first.value,
                                span.count > 1 ? fmt::format("-{}", span.last().value) : ""));
  }
  return join(parts);
}

}  // namespace mbconform::importer
