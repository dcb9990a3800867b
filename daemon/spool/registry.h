#pragma once
#include "daemon/printer/worker.h"

namespace receiptd::spool {

using printer::Runtime, printer::Worker;

/// The configured printers, and the worker that runs each of them.
class Registry {
 public:
  /// `on_change` is called soon after a printer's health, pause or worker has changed.
  Registry(Runtime& runtime, queue::Executor& store, std::function<void()> on_change)
      : runtime_(runtime), store_(store), on_change_(std::move(on_change)), timer_(runtime.make_timer()) {}

  /// A printer whose settings are unchanged keeps its worker.
  void configure(const std::vector<config::Printer>& printers);
  /// No worker touches its printer before this.
  void start();
  /// Starts no more jobs, and calls `done` once none is under way.
  void stop(std::function<void()> done);
  bool stopping() const { return stopping_; }

  /// The names are in the order of the configuration.
  const std::vector<std::string>& names() const { return names_; }
  /// The newest settings, or null. A worker keeps its older ones until it has finished its job.
  const config::Printer* find(const std::string& name) const;
  /// No worker is still winding up under earlier settings.
  bool is_settled() const;
  Worker* find_worker(const std::string& name) const;
  /// Throws Problem `printer_not_found`.
  Worker& worker(const std::string& name) const;
  Instant worker_created_at(const std::string& name) const { return workers_.at(name).created_at; }

 private:
  struct Entry {
    std::shared_ptr<Worker> worker;
    Instant created_at{0};
  };

  void replace_workers();
  void on_worker_change();

  Runtime& runtime_;
  queue::Executor& store_;
  std::function<void()> on_change_;
  std::unique_ptr<printer::Timer> timer_;
  std::vector<std::string> names_;
  std::map<std::string, config::Printer> printers_;
  std::map<std::string, Entry> workers_;
  bool started_ = false;
  bool stopping_ = false;
  std::function<void()> on_stopped_;
};

}  // namespace receiptd::spool
