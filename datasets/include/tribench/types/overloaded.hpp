// One visitor from several lambdas, so that the compiler finds a missing case of a variant.
#pragma once

namespace tribench {

template <typename... Cases>
struct Overloaded : Cases... {
  using Cases::operator()...;
};
template <typename... Cases>
Overloaded(Cases...) -> Overloaded<Cases...>;

}  // namespace tribench
