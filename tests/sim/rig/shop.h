#pragma once
#include "daemon/spool/fleet.h"
#include "tests/sim/rig/disk.h"
#include "tests/sim/rig/station.h"

namespace receiptd::sim {

/// A built-in model; `overrides` are lines of TOML.
std::shared_ptr<const Profile> model(const std::string& name, const std::string& dialect = "",
                                     const std::string& overrides = "");
/// Every built-in model in every dialect.
const std::vector<std::shared_ptr<const Profile>>& all_modes();

/// The real fleet and the real store, with simulated printers, time and disk.
class Shop {
 public:
  explicit Shop(uint64_t seed = 1);
  ~Shop();

  Station& add(config::Printer printer, int speed_mm_per_s, size_t card_bytes = 0);

  void start();
  /// Starts to use the settings as they are now.
  void reload();
  /// As SIGKILL does.
  void kill();
  /// The machine loses its power: writes that were not synced, its connections and its steady clock.
  void cut_power();

  bool running() const { return daemon_ != nullptr; }
  spool::Fleet& fleet();
  /// For reading only.
  queue::Store& store();
  queue::Executor& executor();

  World world;
  Disk disk;
  std::deque<Station> stations;
  /// Its printers are taken from `stations`.
  config::Settings settings;
  Millis wall_clock_error{0};
  /// Called at the moment of each commit, before the daemon hears of it.
  std::function<void(const queue::Event&)> on_event;

 private:
  class Daemon;
  std::unique_ptr<Daemon> daemon_;
  Instant booted_at_{0};
};

}  // namespace receiptd::sim
