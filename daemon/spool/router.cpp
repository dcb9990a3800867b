#include "daemon/spool/router.h"

#include "support/text.h"

namespace receiptd::spool {
namespace {

using namespace std::chrono_literals;

/// A printer keeps its place in its groups for this long while it first connects, since nothing is known against it.
constexpr Millis kTimeToConnect = 2s;

}  // namespace

void Router::configure(const config::Settings& settings) {
  groups_ = settings.groups;
  default_printer_ = settings.server.default_printer;
  rebalance();
}

bool Router::is_healthy(const std::string& printer) const {
  const Worker* worker = registry_.find_worker(printer);
  if (!worker || worker->paused()) return false;
  return worker->health().takes_jobs() || (worker->health().state == printer::PrinterState::connecting &&
                                           runtime_.now() < registry_.worker_created_at(printer) + kTimeToConnect);
}

void Router::rebalance() {
  // A group's jobs may wait for its healthy members, or for any member when none is healthy.
  Instant next_look = kNever;
  const Instant now = runtime_.now();
  placements_.clear();
  for (const auto& [group, members] : groups_) {
    std::vector<std::string> usable;
    for (const auto& member : members) {
      if (is_healthy(member)) usable.push_back(member);
      const Instant deadline = registry_.worker_created_at(member) + kTimeToConnect;
      if (deadline > now) next_look = std::min(next_look, deadline);
    }
    if (usable.empty()) usable = members;
    placements_[group] = {
        usable.front(), registry_.find(usable.front())->profile->name, {usable.begin(), usable.end()}};
  }
  timer_->set(next_look, [this] { rebalance(); });
  if (placements_.empty() || registry_.stopping()) return;
  store_.run([placements = placements_](queue::Store& store) { return store.move(placements); },
             [this](Result<bool> more) {
               if (!more || *more) timer_->set(runtime_.now() + (more ? 0s : 1s), [this] { rebalance(); });
             });
}

void Router::on_queue_grew(const std::string& printer) {
  if (!groups_.empty() && !is_healthy(printer)) rebalance();
}

std::string Router::default_target(const api::Origin& origin) const {
  if (!default_printer_.empty() && origin.may_use(default_printer_)) return default_printer_;
  std::vector<std::string> usable = registry_.names();
  std::erase_if(usable, [&](const std::string& name) { return !origin.may_use(name); });
  if (usable.size() == 1) return usable.front();
  throw Problem("missing_field",
                std::string("`printer` is required, since there is no `default_printer`") +
                    (default_printer_.empty() ? "; " : " that this caller may use; ") + suggest("", usable),
                "/printer");
}

std::vector<const config::Printer*> Router::members(const std::string& target) const {
  if (const config::Printer* printer = registry_.find(target)) return {printer};
  const auto group = groups_.find(target);
  if (group == groups_.end()) {
    std::vector<std::string> names = registry_.names();
    for (const auto& entry : groups_) names.push_back(entry.first);
    throw Problem("unknown_printer", "there is no printer or group " + quote(target) + "; " + suggest(target, names),
                  "/printer");
  }
  std::vector<const config::Printer*> printers;
  printers.reserve(group->second.size());
  for (const auto& name : group->second) printers.push_back(registry_.find(name));
  return printers;
}

const config::Printer& Router::printer_for(const std::string& target) const {
  const auto group = placements_.find(target);
  return *members(group == placements_.end() ? target : group->second.printer).front();
}

void Router::place(queue::Job& job) const {
  const auto group = placements_.find(job.target);
  const config::Printer* printer = registry_.find(group == placements_.end() ? job.target : group->second.printer);
  if (!printer) return;
  job.printer = printer->name;
  job.profile = printer->profile->name;
}

bool Router::is_stranded(const queue::Job& job) const {
  const auto group = placements_.find(job.target);
  return group != placements_.end() && !group->second.may_wait_at.contains(job.printer);
}

}  // namespace receiptd::spool
