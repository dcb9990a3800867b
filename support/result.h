#pragma once
#include <functional>
#include <variant>

#include "support/problem.h"

namespace receiptd {

/// The outcome of asynchronous work.
template <class T>
class Result {
 public:
  Result(T value) : outcome_(std::move(value)) {}
  Result(Problem problem) : outcome_(std::move(problem)) {}

  explicit operator bool() const { return outcome_.index() == 0; }
  T& operator*() { return std::get<0>(outcome_); }
  T* operator->() { return &std::get<0>(outcome_); }
  const Problem& problem() const { return std::get<1>(outcome_); }

 private:
  std::variant<T, Problem> outcome_;
};

template <class T>
using Done = std::function<void(Result<T>)>;

}  // namespace receiptd
