#include "daemon/spool/fleet.h"

#include <spdlog/spdlog.h>

#include "support/text.h"

namespace receiptd::spool {

using namespace std::chrono_literals;
using queue::Store;

Fleet::Fleet(Runtime& runtime, queue::Executor& store)
    : runtime_(runtime), store_(store), tidy_timer_(runtime.make_timer()), maintenance_timer_(runtime.make_timer()) {}

void Fleet::configure(const config::Settings& settings) {
  wanted_.clear();
  order_.clear();
  for (const auto& printer : settings.printers) {
    wanted_[printer.name] = printer;
    order_.push_back(printer.name);
  }
  groups_ = settings.groups;
  default_printer_ = settings.server.default_printer;
  const config::Queue& queue = settings.queue;
  store_.submit({[limits = queue::Limits{queue.max_queued, queue.max_size, queue.keep, queue.keep_keys}](Store& store) {
    store.limits = limits;
  }});
  if (!std::exchange(recovering_, true)) recover_from_crash();
  replace_workers();
  move_from_former_members();
  rebalance();
}

/// A group's jobs follow the group when a printer is taken out of it, as when a broken one is replaced.
void Fleet::move_from_former_members() {
  for (const auto& group : groups_) {
    const auto move = [group, to = *route(group.first).front()](Store& store) {
      bool more = false;
      for (const auto& printer : keys_of(store.queued_counts())) {
        if (std::find(group.second.begin(), group.second.end(), printer) == group.second.end())
          more = store.move(group.first, printer, to.name, to.profile->name) || more;
      }
      return more;
    };
    store_.run(move, [this](Result<bool> more) {
      if (more && *more) move_from_former_members();
    });
  }
}

/// A job that is `printing` at start-up was cut off at an unknown byte.
void Fleet::recover_from_crash() {
  std::map<std::string, int> max_reprints;
  for (const auto& [name, printer] : wanted_) max_reprints[name] = printer.policy.max_reprints;
  store_.submit({[max_reprints](Store& store) {
                   for (const auto& job : store.printing_jobs()) {
                     const auto limit = max_reprints.find(job.printer);
                     store.unsettle_printer(job.printer,
                                            job.uses_paper ? queue::Unsettled::command : queue::Unsettled::replies);
                     store.interrupt(job.id, "receiptd stopped while the job was printing",
                                     limit == max_reprints.end() ? 1 : limit->second);
                   }
                 },
                 [this](const std::optional<Problem>& problem) {
                   note_storage(problem);
                   if (problem) return maintenance_timer_->set(runtime_.now() + 1s, [this] { recover_from_crash(); });
                   recovered_ = true;
                   for (const auto& entry : workers_) entry.second->start();
                   maintain();
                 }});
}

/// A changed printer gets its new worker once the old one has finished its job.
void Fleet::replace_workers() {
  for (auto entry = workers_.begin(); entry != workers_.end();) {
    Worker& worker = *entry->second;
    const auto wanted = wanted_.find(entry->first);
    if (!worker.stopping() && (stopping_ || wanted == wanted_.end() || !(wanted->second == worker.printer())))
      worker.stop(60s);
    entry = worker.stopped() && !stopping_ ? workers_.erase(entry) : std::next(entry);
  }
  if (stopping_) {
    const bool all_stopped =
        std::all_of(workers_.begin(), workers_.end(), [](const auto& entry) { return entry.second->stopped(); });
    if (all_stopped && on_stopped_) std::exchange(on_stopped_, {})();
    return;
  }
  for (const auto& [name, printer] : wanted_) {
    auto& worker = workers_[name];
    if (worker) continue;
    worker = std::make_shared<Worker>(printer, runtime_, store_, [this] { tidy_soon(); });
    if (recovered_) worker->start();
  }
}

void Fleet::tidy_soon() {
  tidy_timer_->set(runtime_.now(), [this] {
    if (std::any_of(workers_.begin(), workers_.end(), [](const auto& entry) { return entry.second->stopping(); }))
      replace_workers();
    rebalance();
  });
}

void Fleet::stop(std::function<void()> done) {
  stopping_ = true;
  on_stopped_ = std::move(done);
  replace_workers();
}

void Fleet::on_commit(const queue::Changes& changes) {
  for (const auto& [name, count] : changes.queued) {
    const auto found = workers_.find(name);
    if (found == workers_.end()) continue;
    const bool grew = count > found->second->queued();
    found->second->set_queued(count);
    // The printer may have gone down while the job was on its way to disk.
    if (grew && !groups_.empty() && (!found->second->health().takes_jobs() || found->second->paused())) tidy_soon();
  }
}

const Worker* Fleet::first_healthy(const std::vector<std::string>& members) const {
  for (const auto& name : members) {
    const Worker& member = worker(name);
    // One that is still connecting keeps its place: nothing is known against it.
    if (!member.paused() && (member.health().takes_jobs() || member.health().state == PrinterState::connecting))
      return &member;
  }
  return nullptr;
}

void Fleet::rebalance() {
  if (stopping_) return;
  for (const auto& [group, members] : groups_) {
    const Worker* healthy = first_healthy(members);
    for (const auto& name : members) {
      if (!healthy || first_healthy({name}) || worker(name).queued() == 0) continue;
      store_.run([target = group, name, to = healthy->printer().name, profile = healthy->printer().profile](
                     Store& store) { return store.move(target, name, to, profile->name); },
                 [this](Result<bool> more) {
                   if (more && *more) tidy_soon();
                 });
    }
  }
}

void Fleet::maintain() {
  store_.run(
      [](Store& store) { return store.maintain(); },
      [this](Result<bool> more) {
        // Reading works on a full disk, so a quiet round says little: the trouble stands until a write gets through.
        if (!more)
          note_storage(more.problem());
        else if (trouble_ && runtime_.now() - trouble_at_ > 2s)
          store_.submit({[](Store& store) { store.probe(); }, [this](const auto& problem) { note_storage(problem); }});
        if (on_heartbeat) on_heartbeat();
        maintenance_timer_->set(runtime_.now() + (more && *more ? 5ms : upkeep_interval), [this] { maintain(); });
      });
}

void Fleet::note_storage(const std::optional<Problem>& problem) {
  if (problem && problem->code != "disk_full" && !problem->code.starts_with("database_")) return;
  if (problem && (!trouble_ || trouble_->code != problem->code)) spdlog::error("{}", problem->detail);
  if (!problem && trouble_) spdlog::info("the queue can be written again");
  trouble_ = problem;
  trouble_at_ = runtime_.now();
}

Worker& Fleet::worker(const std::string& name) const {
  const auto found = workers_.find(name);
  if (found == workers_.end())
    throw Problem("printer_not_found", "there is no printer " + quote(name) + "; " + suggest(name, order_));
  return *found->second;
}

std::string Fleet::default_target() const {
  if (!default_printer_.empty()) return default_printer_;
  if (order_.size() == 1) return order_.front();
  throw Problem("missing_field", "`printer` is required, since there is no `default_printer`; " + suggest("", order_),
                "/printer");
}

std::vector<const config::Printer*> Fleet::route(const std::string& target) const {
  if (wanted_.contains(target)) return {&wanted_.at(target)};
  const auto group = groups_.find(target);
  if (group == groups_.end()) {
    std::vector<std::string> names = order_;
    for (const auto& entry : groups_) names.push_back(entry.first);
    throw Problem("unknown_printer", "there is no printer or group " + quote(target) + "; " + suggest(target, names),
                  "/printer");
  }
  std::vector<const config::Printer*> members;
  const Worker* healthy = first_healthy(group->second);
  for (const auto& name : group->second)
    members.insert(healthy && name == healthy->printer().name ? members.begin() : members.end(), &wanted_.at(name));
  return members;
}

std::vector<api::PrinterSummary> Fleet::printers() const {
  std::vector<api::PrinterSummary> summaries;
  summaries.reserve(order_.size());
  for (const auto& name : order_) {
    const Worker& each = worker(name);
    summaries.push_back({name, to_string(each.health().state), each.health().reasons, each.paused(), each.queued()});
  }
  return summaries;
}

}  // namespace receiptd::spool
