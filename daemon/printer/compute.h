#pragma once
#include "daemon/printer/runtime.h"
#include "drivers/layout/layout.h"
#include "support/result.h"

namespace receiptd::printer {

/// Bodies above this size are not even parsed on the loop.
inline constexpr size_t kQuickBodyBytes = 24 << 10;

/// Runs `work(quick_only)` on the loop if it is small and does not throw NeedsTime; else off it. A text receipt
/// takes less time than the trip to another thread, and never waits behind someone's photograph.
template <class Work, class T = std::invoke_result_t<Work, bool>>
void compute(Runtime& runtime, bool small, Work work, std::type_identity_t<Done<T>> done) {
  const auto outcome_of = [](const Work& task, bool quick_only) {
    std::optional<T> value;
    const auto problem = attempt([&] { value = task(quick_only); });
    return problem ? Result<T>(*problem) : Result<T>(std::move(*value));
  };
  std::optional<Result<T>> quick;
  try {
    if (small) quick = outcome_of(work, true);
  } catch (const layout::NeedsTime&) {
    quick.reset();
  }
  if (quick) return done(std::move(*quick));
  const auto result = std::make_shared<std::optional<Result<T>>>();
  runtime.offload([result, outcome_of, work = std::move(work)] { *result = outcome_of(work, false); },
                  [result, done = std::move(done)] { done(std::move(**result)); });
}

}  // namespace receiptd::printer
