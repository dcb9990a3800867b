#pragma once
#include "api/origin.h"
#include "daemon/spool/registry.h"

namespace receiptd::spool {

/// Chooses the printer for each job, and keeps a group's waiting jobs on members that can print them.
class Router {
 public:
  Router(Runtime& runtime, queue::Executor& store, const Registry& registry)
      : runtime_(runtime), store_(store), registry_(registry), timer_(runtime.make_timer()) {}

  void configure(const config::Settings& settings);
  /// Decides afresh where each group's jobs belong, and moves the unstarted ones that wait elsewhere.
  void rebalance();
  /// More jobs wait for this printer, which may have gone down while they were on their way to disk.
  void on_queue_grew(const std::string& printer);

  /// The target of a job that names none. Throws Problem `missing_field`.
  std::string default_target(const api::Origin& origin) const;
  /// Every printer that a job for this target may end on. Throws Problem `unknown_printer`.
  std::vector<const config::Printer*> members(const std::string& target) const;
  /// The member that gets new jobs just now. Throws as `members` does.
  const config::Printer& printer_for(const std::string& target) const;
  /// Gives the job the printer that its target stands for now. A target that is gone changes nothing.
  void place(queue::Job& job) const;
  /// It is a group's job, and its printer is down or has left the group while another member could print it.
  bool is_stranded(const queue::Job& job) const;

 private:
  bool is_healthy(const std::string& printer) const;

  Runtime& runtime_;
  queue::Executor& store_;
  const Registry& registry_;
  std::unique_ptr<printer::Timer> timer_;
  std::map<std::string, std::vector<std::string>> groups_;
  std::string default_printer_;
  /// New jobs follow the same decision as the last move, so that they cannot overtake the jobs that it moves.
  queue::Placements placements_;
};

}  // namespace receiptd::spool
