#include "tests/sim/rig/shop.h"

#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include "config/catalog.h"

namespace receiptd::sim {
namespace {

config::Catalog& catalog() {
  static config::Catalog models;
  return models;
}

class SimulatedTimer final : public printer::Timer {
 public:
  SimulatedTimer(World& world, Instant booted_at) : world_(world), booted_at_(booted_at) {}

  void set(Instant when, std::function<void()> fire) override {
    fire_ = std::make_shared<std::function<void()>>(std::move(fire));
    if (when == kNever) return;
    world_.at(when + booted_at_, [weak = std::weak_ptr(fire_)] {
      if (const auto current = weak.lock()) (*current)();
    });
  }

 private:
  World& world_;
  Instant booted_at_;
  std::shared_ptr<std::function<void()>> fire_;
};

}  // namespace

std::shared_ptr<const Profile> model(const std::string& name, const std::string& dialect,
                                     const std::string& overrides) {
  return std::make_shared<const Profile>(catalog().resolve({name, dialect}, overrides));
}

const std::vector<std::shared_ptr<const Profile>>& all_modes() {
  static const auto modes = [] {
    std::vector<std::shared_ptr<const Profile>> found;
    for (const auto& name : catalog().names()) {
      for (const auto& dialect : catalog().summary(name).dialects) found.push_back(model(name, dialect));
    }
    return found;
  }();
  return modes;
}

/// One life of the process. Its threads become delays: before a commit, after it, and around slow work.
class Shop::Daemon final : public printer::Runtime, public queue::Executor {
 public:
  explicit Daemon(Shop& shop)
      : shop_(shop),
        store("queue.db",
              {[this] { return wall_ms(); }, [this] { return now(); }, std::to_string(shop.booted_at_.count())},
              shop.disk.vfs()),
        spooler(std::in_place, *this, *this) {
    on_commit = [this](const queue::Changes& changes) { spooler->on_commit(changes); };
  }

  ~Daemon() override {
    pending_.clear();
    waiting_.clear();
    spooler.reset();
  }

  Instant now() const override { return shop_.world.now() - shop_.booted_at_; }
  int64_t wall_ms() const override { return 1'800'000'000'000 + (shop_.world.now() + shop_.wall_clock_error).count(); }

  std::unique_ptr<printer::Timer> make_timer() override {
    return std::make_unique<SimulatedTimer>(shop_.world, shop_.booted_at_);
  }

  std::shared_ptr<transport::Link> make_link(const config::Printer& printer,
                                             transport::LinkListener& listener) override {
    const auto station = std::find_if(shop_.stations.begin(), shop_.stations.end(),
                                      [&](const Station& each) { return each.settings.name == printer.name; });
    return station->make_link(listener);
  }

  void offload(printer::WorkClass, std::function<void()> work, std::function<void()> done) override {
    later(shop_.world.time(1ms, 50ms), [work = std::move(work), done = std::move(done)] {
      work();
      done();
    });
  }

  void submit(queue::Task task) override {
    waiting_.push_back(std::move(task));
    if (!std::exchange(committing_, true)) later(shop_.world.time(0ms, 2ms), [this] { commit(); });
  }

 private:
  /// Work that is pending dies with the process, along with all that it holds.
  void later(Millis delay, std::function<void()> work) {
    const auto kept = std::make_shared<std::function<void()>>(std::move(work));
    pending_.insert(kept);
    shop_.world.after(delay, [this, weak = std::weak_ptr(kept)] {
      const auto alive = weak.lock();
      if (!alive) return;
      pending_.erase(alive);
      (*alive)();
    });
  }

  void commit() {
    auto tasks = std::exchange(waiting_, {});
    queue::Changes changes = store.transact(tasks);
    for (const auto& event : changes.events) {
      if (shop_.world.tracing)
        shop_.world.trace(event.printer,
                          fmt::format("{} {} {} {}", event.type, event.subject, event.state, event.detail));
      if (shop_.on_event) shop_.on_event(event);
    }
    const Millis sync = shop_.world.time(0ms, shop_.world.chance(2) ? 200ms : 4ms);
    later(sync, [this, changes = std::move(changes), tasks = std::move(tasks)]() mutable {
      committing_ = !waiting_.empty();
      if (committing_) later(0ms, [this] { commit(); });
      deliver(changes, tasks);
    });
  }

  Shop& shop_;
  std::set<std::shared_ptr<std::function<void()>>> pending_;
  std::vector<queue::Task> waiting_;
  bool committing_ = false;

 public:
  queue::Store store;
  std::optional<spool::Fleet> spooler;
};

Shop::Shop(uint64_t seed) : world(seed) { spdlog::set_level(spdlog::level::off); }
Shop::~Shop() = default;

Station& Shop::add(config::Printer printer, int speed_mm_per_s, size_t card_bytes) {
  return stations.emplace_back(world, std::move(printer), speed_mm_per_s, card_bytes);
}

void Shop::start() {
  world.trace("daemon", "start");
  daemon_ = std::make_unique<Daemon>(*this);
  reload();
}

void Shop::reload() {
  settings.printers.clear();
  for (const auto& station : stations) settings.printers.push_back(station.settings);
  fleet().configure(settings);
}

void Shop::kill() {
  world.trace("daemon", "FAULT killed");
  disk.freeze();
  daemon_.reset();
  disk.thaw();
}

void Shop::cut_power() {
  kill();
  disk.restore_power([this] { return world.chance(50); });
  for (auto& station : stations) station.reset_connections();
  booted_at_ = world.now();
}

spool::Fleet& Shop::fleet() { return *daemon_->spooler; }
queue::Store& Shop::store() { return daemon_->store; }
queue::Executor& Shop::executor() { return *daemon_; }

}  // namespace receiptd::sim
