#include "daemon/spool/registry.h"

#include "support/text.h"

namespace receiptd::spool {

using namespace std::chrono_literals;

void Registry::configure(const std::vector<config::Printer>& printers) {
  names_.clear();
  printers_.clear();
  for (const auto& printer : printers) {
    names_.push_back(printer.name);
    printers_[printer.name] = printer;
  }
  replace_workers();
}

void Registry::start() {
  started_ = true;
  for (const auto& [name, entry] : workers_) entry.worker->start();
}

void Registry::stop(std::function<void()> done) {
  stopping_ = true;
  on_stopped_ = std::move(done);
  replace_workers();
}

/// A changed printer gets its new worker once the old one has finished its job.
void Registry::replace_workers() {
  for (const auto& [name, entry] : workers_) {
    const config::Printer* wanted = stopping_ ? nullptr : find(name);
    if (!entry.worker->stopping() && !(wanted && *wanted == entry.worker->printer())) entry.worker->stop(60s);
  }
  const auto has_stopped = [](const auto& named) { return named.second.worker->stopped(); };
  if (stopping_) {
    if (on_stopped_ && std::all_of(workers_.begin(), workers_.end(), has_stopped)) std::exchange(on_stopped_, {})();
    return;
  }
  std::erase_if(workers_, has_stopped);
  for (const auto& [name, printer] : printers_) {
    Entry& entry = workers_[name];
    if (entry.worker) continue;
    entry = {std::make_shared<Worker>(printer, runtime_, store_, [this] { on_worker_change(); }), runtime_.now()};
    if (started_) entry.worker->start();
  }
}

/// The worker is in the middle of a step, so it cannot be replaced until the loop's next turn.
void Registry::on_worker_change() {
  timer_->set(runtime_.now(), [this] {
    if (!is_settled()) replace_workers();
    on_change_();
  });
}

bool Registry::is_settled() const {
  return std::none_of(workers_.begin(), workers_.end(),
                      [](const auto& named) { return named.second.worker->stopping(); });
}

const config::Printer* Registry::find(const std::string& name) const {
  const auto found = printers_.find(name);
  return found == printers_.end() ? nullptr : &found->second;
}

Worker* Registry::find_worker(const std::string& name) const {
  const auto found = workers_.find(name);
  return found == workers_.end() ? nullptr : found->second.worker.get();
}

Worker& Registry::worker(const std::string& name) const {
  if (Worker* found = find_worker(name)) return *found;
  throw Problem("printer_not_found", "there is no printer " + quote(name) + "; " + suggest(name, names_));
}

}  // namespace receiptd::spool
