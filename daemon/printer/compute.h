#pragma once
#include "daemon/printer/runtime.h"
#include "support/budget.h"
#include "support/result.h"

namespace receiptd::printer {

/// Bodies above this size are not even parsed on the loop.
inline constexpr size_t kQuickBodyBytes = 24 << 10;

/// Runs `work` on the loop if its input is small and it keeps to the loop's budget, and otherwise off the loop. A text
/// receipt takes less time than the trip to another thread. Work that a budget ends is started again, so it must not
/// consume its input before it spends.
template <class Work, class T = std::invoke_result_t<Work>>
void compute(Runtime& runtime, WorkClass work_class, bool small, Work work, std::type_identity_t<Done<T>> done) {
  const auto result = std::make_shared<std::optional<Result<T>>>();
  auto run = [result, work = std::move(work)] {
    if (const auto problem = attempt([&] { *result = work(); })) *result = *problem;
  };
  if (small && Budget(Budget::kLoop).run(run)) return done(std::move(**result));
  runtime.offload(work_class, std::move(run), [result, done = std::move(done)] { done(std::move(**result)); });
}

}  // namespace receiptd::printer
