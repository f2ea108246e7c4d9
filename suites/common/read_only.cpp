// Writes to read-only blocks. Each writes the present value, so that obeying it would change nothing.

#include "harness/api/profile.hpp"
#include "harness/api/refusal_codes.hpp"
#include "suites/common/access.hpp"
#include "suites/common/places.hpp"
#include "suites/common/topics.hpp"
#include "suites/common/writing.hpp"

namespace mbconform::common {
namespace {

/// The block's first and last item, and a span that enters it from scratch items, if some lie before it.
std::vector<Span> spans_to_write(const Profile& profile, const Access& access, const Block& block) {
  std::vector<Span> spans{block.span.part(0, 1)};
  if (block.span.count > 1) spans.push_back(block.span.part(block.span.count - 1, 1));
  const Block* before =
      block.span.first.value > 0 ? profile.block_at(access.table, block.span.first - 1) : nullptr;
  if (before != nullptr && before->scratch && before->write_group < access.limit) {
    spans.push_back({access.table, block.span.first - before->write_group, before->write_group + 1});
  }
  return spans;
}

}  // namespace

void add_read_only_cases(Suite& suite) {
  const Profile& profile = suite.profile();
  for (const Access& access : accesses_of(profile)) {
    for (const Block& block : profile.blocks) {
      if (!access.writes_span || block.span.table != access.table || block.writable ||
          block.read_effect != Effect::read)
        continue;
      const std::vector<Span> spans = spans_to_write(profile, access, block);
      auto codes = profile.read_only_exception ? std::vector{*profile.read_only_exception} : any_refusal();
      // Part of a value is a second thing wrong with the request.
      if (block.read_group > 1)
        codes = either_of(codes, or_any_refusal(behaviours_of(profile).partial_write_codes));
      suite
          .add(fmt::format("exceptions/{}-read-only-{}", access.label, block.span.first.value),
               profile_rule("access", "read-only", "A write to a read-only block is refused"),
               [=](Device& device) {
                 ScratchItem{device, access.function}.check_writable();
                 for (const Span& span : spans)
                   expect(device.ask(request::write(access.function, span, device.read(span))))
                       .refused_with(codes);
               })
          .effects(block.write_effect)
          .only_if(access.test_span.has_value(), no_scratch, SkipCause::profile_incomplete)
          .only_if(block.write_effect == Effect::write, not_harmless);
    }
  }
}

}  // namespace mbconform::common
