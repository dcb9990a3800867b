#include "api/port/ports.h"

#include <algorithm>

#include "api/port/port.h"

namespace receiptd::port {
namespace {

class Ports final : public api::Gateway {
 public:
  Ports(Loop& loop, api::Spooler& spooler) : loop_(loop), spooler_(spooler) {}

  std::function<void()> prepare(const config::Settings& settings) override {
    if (!settings.ports.empty() && !pool_) pool_.emplace(loop_, 1);
    std::vector<std::shared_ptr<Port>> next;
    for (const config::Port& wanted : settings.ports) {
      const auto same = std::find_if(open_.begin(), open_.end(), [&](const auto& port) {
        return port->settings().listen == wanted.listen &&
               (wanted.listen.port != 0 || port->settings().name == wanted.name);
      });
      next.push_back(same != open_.end() ? *same : std::make_shared<Port>(loop_, *pool_, spooler_, wanted));
    }
    return [this, next, &settings] {
      for (size_t i = 0; i < next.size(); ++i) {
        next[i]->configure(settings.ports[i], settings.server.max_body);
        if (std::erase(open_, next[i]) == 0) next[i]->start();
      }
      stop();
      open_ = next;
    };
  }

  void stop() override {
    for (const auto& port : open_) port->stop();
    std::move(open_.begin(), open_.end(), std::back_inserter(closing_));
    open_.clear();
  }

  bool busy() const override { return !std::all_of(closing_.begin(), closing_.end(), std::mem_fn(&Port::is_empty)); }

  void on_commit(const queue::Changes& changes) override {
    std::erase_if(closing_, std::mem_fn(&Port::is_empty));
    if (changes.events.empty()) return;
    for (const auto* ports : {&open_, &closing_}) {
      for (const auto& port : *ports) port->on_events(changes.events);
    }
  }

 private:
  Loop& loop_;
  api::Spooler& spooler_;
  /// It has one thread, so that each stream is read in order.
  std::optional<Pool> pool_;
  std::vector<std::shared_ptr<Port>> open_;
  /// These no longer listen, but may still have jobs to store.
  std::vector<std::shared_ptr<Port>> closing_;
};

}  // namespace

std::unique_ptr<api::Gateway> make_ports(Loop& loop, api::Spooler& spooler) {
  return std::make_unique<Ports>(loop, spooler);
}

}  // namespace receiptd::port
