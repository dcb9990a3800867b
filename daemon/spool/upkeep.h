#pragma once
#include "daemon/spool/registry.h"

namespace receiptd::spool {

/// Looks after the queue: recovers from a crash, expires and purges jobs, and knows whether it can be written.
class Upkeep {
 public:
  Upkeep(Runtime& runtime, queue::Executor& store) : runtime_(runtime), store_(store), timer_(runtime.make_timer()) {}

  /// The first call also recovers the jobs that a crash cut off, and then calls `on_recovered`.
  void configure(const config::Settings& settings, std::function<void()> on_recovered);
  /// Takes note of how a write went. A refusal that is not the storage's fault changes nothing.
  void record_write(const std::optional<Problem>& problem);
  /// Why jobs cannot be accepted just now.
  const std::optional<Problem>& trouble() const { return trouble_; }

  /// This is called after each round, which proves both the loop and the store's thread alive.
  std::function<void()> on_heartbeat;
  Millis interval{1000};

 private:
  void recover(const std::function<void()>& on_recovered);
  void maintain();

  Runtime& runtime_;
  queue::Executor& store_;
  std::unique_ptr<printer::Timer> timer_;
  std::map<std::string, int> max_reprints_;
  bool started_ = false;
  std::optional<Problem> trouble_;
  Instant trouble_at_{0};
};

}  // namespace receiptd::spool
