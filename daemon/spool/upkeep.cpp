#include "daemon/spool/upkeep.h"

#include <spdlog/spdlog.h>

namespace receiptd::spool {

using namespace std::chrono_literals;
using queue::Store;

void Upkeep::configure(const config::Settings& settings, std::function<void()> on_recovered) {
  const config::Queue& queue = settings.queue;
  store_.submit({[limits = queue::Limits{queue.max_queued, queue.max_size, queue.keep, queue.keep_keys}](Store& store) {
    store.limits = limits;
  }});
  for (const auto& printer : settings.printers) max_reprints_[printer.name] = printer.policy.max_reprints;
  if (!std::exchange(started_, true)) recover(on_recovered);
}

/// A job that is `printing` at start-up was cut off at an unknown byte.
void Upkeep::recover(const std::function<void()>& on_recovered) {
  const auto interrupt_jobs = [max_reprints = max_reprints_](Store& store) {
    for (const auto& job : store.printing_jobs()) {
      const auto limit = max_reprints.find(job.printer);
      store.unsettle_printer(job.printer, job.uses_paper ? queue::Unsettled::command : queue::Unsettled::replies);
      store.interrupt(job.id, "receiptd stopped while the job was printing",
                      limit == max_reprints.end() ? 1 : limit->second);
    }
  };
  store_.submit({interrupt_jobs, [this, on_recovered](const std::optional<Problem>& problem) {
                   record_write(problem);
                   if (problem)
                     return timer_->set(runtime_.now() + 1s, [this, on_recovered] { recover(on_recovered); });
                   on_recovered();
                   maintain();
                 }});
}

void Upkeep::maintain() {
  store_.run(
      [](Store& store) { return store.maintain(); },
      [this](Result<bool> more) {
        // Reading works on a full disk, so a quiet round says little: the trouble stands until a write gets through.
        if (!more)
          record_write(more.problem());
        else if (trouble_ && runtime_.now() - trouble_at_ > 2s)
          store_.submit({[](Store& store) { store.probe(); }, [this](const auto& problem) { record_write(problem); }});
        if (on_heartbeat) on_heartbeat();
        timer_->set(runtime_.now() + (more && *more ? 5ms : interval), [this] { maintain(); });
      });
}

void Upkeep::record_write(const std::optional<Problem>& problem) {
  if (problem && !queue::is_storage_problem(*problem)) return;
  if (problem && (!trouble_ || trouble_->code != problem->code)) spdlog::error("{}", problem->detail);
  if (!problem && trouble_) spdlog::info("the queue can be written again");
  trouble_ = problem;
  trouble_at_ = runtime_.now();
}

}  // namespace receiptd::spool
