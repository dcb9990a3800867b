#include "daemon/spool/fleet.h"

#include "daemon/spool/test_page.h"

namespace receiptd::spool {

Fleet::Fleet(Runtime& runtime, queue::Executor& store)
    : registry_(runtime, store, [this] { router_.rebalance(); }),
      router_(runtime, store, registry_),
      upkeep_(runtime, store),
      intake_(runtime, store, registry_, router_, upkeep_),
      control_(store, registry_, router_),
      previews_(runtime, store, registry_, intake_) {}

void Fleet::configure(const config::Settings& settings) {
  upkeep_.configure(settings, [this] { registry_.start(); });
  registry_.configure(settings.printers);
  router_.configure(settings);
}

void Fleet::on_commit(const queue::Changes& changes) {
  for (const auto& [name, count] : changes.queued) {
    Worker* changed = registry_.find_worker(name);
    const bool grew = count > (changed ? changed->queued() : 0);
    if (changed) changed->set_queued(count);
    if (grew) router_.on_queue_grew(name);
  }
}

void Fleet::print_test_page(const std::string& printer, api::Submission caller, Done<queue::Accepted> done) {
  caller.body = test_page(worker(printer).printer());
  caller.printer = printer;
  submit(std::move(caller), std::move(done));
}

std::vector<api::PrinterSummary> Fleet::printers() const {
  std::vector<api::PrinterSummary> summaries;
  summaries.reserve(registry_.names().size());
  for (const auto& name : registry_.names()) summaries.push_back(summary_of(name));
  return summaries;
}

api::PrinterSummary Fleet::printer_for(const std::string& target) const {
  const std::string wanted = target.empty() ? router_.default_target({}) : target;
  api::PrinterSummary summary = summary_of(router_.printer_for(wanted).name);
  summary.target = wanted;
  return summary;
}

api::PrinterSummary Fleet::summary_of(const std::string& name) const {
  const Worker& each = worker(name);
  const printer::Health& health = each.health();
  return {name,          to_string(health.state),    health.reasons,         each.paused(),
          each.queued(), health.drawer_open == true, each.printer().profile, "",
          each.usage()};
}

}  // namespace receiptd::spool
