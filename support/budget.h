#pragma once
#include <atomic>
#include <cstdint>

/// Limits on computing. Cost is counted in dots, where a dot is the few nanoseconds that one dot of a bitmap takes.
/// Code calls `spend` before it does anything large, so work that is too large ends before it has taken the time.
namespace receiptd {

/// Limits what its thread may spend for as long as it exists. Budgets nest, and all of them are charged.
class Budget {
 public:
  /// About a millisecond, which is all that the loop can spare.
  static constexpr int64_t kLoop = 500'000;
  static constexpr int64_t kUnlimited = INT64_MAX;

  /// Another thread can end the work by setting `stop`.
  explicit Budget(int64_t dots, const std::atomic<bool>* stop = nullptr);
  ~Budget();
  Budget(const Budget&) = delete;

  /// Gives false if `work` was ended by this budget.
  template <class Work>
  bool run(Work&& work) {
    try {
      work();
      return true;
    } catch (const Exceeded& exceeded) {
      if (exceeded.budget != this) throw;
      return false;
    }
  }

 private:
  /// This is no std::exception, so that code which reports errors lets it pass.
  struct Exceeded {
    const Budget* budget;
  };
  friend void spend(int64_t dots);
  friend void require_pool();

  const int64_t limit_;
  int64_t spent_ = 0;
  const std::atomic<bool>* stop_;
  Budget* outer_;
};

/// Ends the work under way, by an exception, if it has been stopped or cannot afford this.
void spend(int64_t dots);
/// Ends the work under way if it is on the loop's budget. It goes before what may block, such as loading a font.
void require_pool();

}  // namespace receiptd
