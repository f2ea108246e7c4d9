#include "harness/api/journal.hpp"

#include "harness/api/internal/case_context.hpp"

namespace mbconform {

void UndoJournal::preserve(Span span) {
  context_.save_before({.written = {span}});
}

void UndoJournal::undo_later(UndoStep step) {
  context_.restorer.save_step(std::move(step));
}

void UndoJournal::mark_undone(const std::string& name) {
  context_.restorer.forget_step(name);
}

}  // namespace mbconform
