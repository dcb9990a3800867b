#include "support/budget.h"

#include <utility>

namespace receiptd {
namespace {

thread_local Budget* innermost_budget = nullptr;

}  // namespace

Budget::Budget(int64_t dots, const std::atomic<bool>* stop)
    : limit_(dots), stop_(stop), outer_(std::exchange(innermost_budget, this)) {}

Budget::~Budget() { innermost_budget = outer_; }

void spend(int64_t dots) {
  for (Budget* budget = innermost_budget; budget; budget = budget->outer_) {
    if (dots > budget->limit_ - budget->spent_ || (budget->stop_ && *budget->stop_)) throw Budget::Exceeded{budget};
    budget->spent_ += dots;
  }
}

void require_pool() {
  for (Budget* budget = innermost_budget; budget; budget = budget->outer_) {
    if (budget->limit_ <= Budget::kLoop) throw Budget::Exceeded{budget};
  }
}

}  // namespace receiptd
