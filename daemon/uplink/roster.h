#pragma once
#include "daemon/uplink/reports.h"
#include "support/loop.h"

namespace receiptd::uplink {

/// A hub's list of sites, kept from their heartbeats. It is called on the loop.
class Roster {
 public:
  using Announce = std::function<void(const queue::Event&)>;
  Roster(Loop& loop, Announce announce) : loop_(loop), announce_(std::move(announce)) {}

  /// `age` is how long ago the heartbeat was stored.
  void take(const Heartbeat& heartbeat, Millis age);
  void remove(const std::string& name);
  void set_waiting(const std::map<std::string, int64_t>& counts);
  const std::map<std::string, api::Site>& sites() const { return sites_; }
  /// Why the site cannot be asked to act just now.
  std::optional<Problem> obstacle(const std::string& name) const;
  /// It is empty unless one machine has the name, and has said.
  std::string queue_of(const std::string& name) const;

 private:
  struct Watch {
    explicit Watch(Loop& loop) : silence(loop) {}
    Timer silence;
    /// The daemons that use the name, each with the time at which it counts as silent.
    std::map<std::string, Instant> runs;
    std::string last_run;
    bool shared = false;
  };
  static bool is_shared(Watch& watch, const std::string& run, Millis patience);
  void announce(const api::Site& site, const char* news) const;

  Loop& loop_;
  Announce announce_;
  std::map<std::string, api::Site> sites_;
  std::map<std::string, Watch> watches_;
};

Problem no_such_site(const std::string& name);

}  // namespace receiptd::uplink
