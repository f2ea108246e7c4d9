#include "harness/api/journal.hpp"

#include <utility>

#include "harness/api/internal/case_context.hpp"

namespace mbconform {

void UndoJournal::preserve(Span span) {
  context_.save_before({.written = {span}}, std::exchange(context_.fresh_reads, {}));
}

std::optional<std::string> UndoJournal::as_found(const std::string& name) const {
  if (context_.as_found == nullptr || !context_.as_found->contains(name)) return std::nullopt;
  return context_.as_found->at(name);
}

void UndoJournal::expect_change(Span span) {
  context_.activity.expected.insert(span);
}

void UndoJournal::undo_later(UndoStep step) {
  context_.restorer.save_step(std::move(step));
}

void UndoJournal::mark_undone(const std::string& name) {
  context_.restorer.forget_step(name);
}

}  // namespace mbconform
