#include "suites/kit/spans.hpp"

namespace mbconform::kit {

bool contains(Span outer, Span inner) {
  return outer.table == inner.table && outer.first <= inner.first && inner.end() <= outer.end();
}

Values values_at(Span part, Span whole, const Values& values) {
  const auto first = values.begin() + (part.first.value - whole.first.value);
  return {first, first + part.count};
}

}  // namespace mbconform::kit
