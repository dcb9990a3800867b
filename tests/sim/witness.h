#pragma once
#include <set>
#include <stdexcept>

#include "tests/sim/rig/shop.h"

namespace receiptd::sim {

struct Violation : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// What a caller asked for. Its number is its title, and each of its lines starts "#number:line:".
struct Order {
  int lines = 0;
  int copies = 1;
  int priority = 0;
  bool drawer = false;
  bool hold = false;
  /// It is sent as printer bytes.
  bool raw = false;
  int number = 0;
};

using Tally = std::map<std::string, int64_t>;

/// Holds what the daemon says against what the printers do, and throws Violation when a promise is broken.
class Witness {
 public:
  Witness(Shop& shop, Tally& tally);

  int add(Order order);
  void accepted(int order, queue::JobId id);
  /// From now until `until`, this printer may lose data or replies.
  void disrupt(const Station& station, Instant until);
  /// It is stopped or out of reach from now until `until`.
  void delay(const Station& station, Instant until);

  /// Bytes that have left the host may be lost, which nobody notices on a one-way link.
  void cut_line(const Station& station) { watches_.at(station.settings.name).line_was_cut = true; }

  /// Call it every few seconds: a printer that has jobs must get on with them, or say why it does not.
  void check_liveness();
  void check_store();
  void check_end();
  /// It has confirmed jobs, and nothing has gone wrong since.
  bool is_in_step(const Station& station) const {
    const Watch& watch = watches_.at(station.settings.name);
    return watch.has_confirmed && !watch.unsettled;
  }
  bool is_swallowing(const Station& station) const { return watches_.at(station.settings.name).swallowing; }
  bool all_finished() const { return unfinished_.empty(); }
  const std::set<queue::JobId>& unfinished() const { return unfinished_; }
  queue::JobState state(queue::JobId id) const { return jobs_.at(id).state; }
  bool is_on_paper(queue::JobId id) const { return jobs_.at(id).whole >= jobs_.at(id).order.copies; }

 private:
  struct Job {
    queue::JobId id = 0;
    Order order;
    queue::JobState state = queue::JobState::queued;
    std::string printer;
    Instant accepted_at{0};
    Instant started_at{0};
    int attempts = 0;
    bool jumps_queue = false;
    /// Tickets that were begun, begun with no mark, and completed.
    int begun = 0, unmarked = 0, whole = 0;
    bool pulsed = false;
    /// No other job can have sent that pulse.
    bool surely_pulsed = false;
  };
  struct Watch {
    Station* station = nullptr;
    size_t read = 0;
    Instant disrupted_until{0};
    Instant delayed_until{0};
    /// Since a disruption, until a whole ticket shows that the printer is back in step.
    bool unsettled = false;
    bool line_was_cut = false;
    /// A cut line left it inside a command, so it takes what follows for the rest of that.
    bool swallowing = false;
    bool hang_up_excused = false;
    bool confirmed_since_interruption = false;
    bool hang_up_looked_into = false;
    bool has_unconfirmed_jobs = false;
    /// A job that wrote a logo may have been lost unnoticed.
    bool may_lack_logo = false;
    /// The cuts with no ticket before them that the disruptions so far can explain.
    int blank_slips_allowed = 0;
    bool has_ink = false;
    Instant progress_at{0};
    Instant two_way_at{0};
    bool has_confirmed = false;
    bool marked = false;
    Job* ticket = nullptr;
    int next_line = 0;
    /// Jobs that were started here, in order, from the one that is printing.
    std::deque<Job*> started;
    /// Jobs that may yet open the drawer, and until when.
    std::deque<std::pair<Job*, Instant>> pulses_due;
  };

  void on_event(const queue::Event& event);
  void on_started(Job& job);
  void on_finished(Job& job, const queue::Job& stored);
  void read_paper(Watch& watch);
  void read_line(Watch& watch, std::string_view line);
  void begin_ticket(Watch& watch, int number);
  void end_ticket(Watch& watch);
  void see_pulse(Watch& watch);
  void check_delivered(const Watch& watch, const Job& job) const;
  bool was_disrupted(const Watch& watch, const Job& job) const;
  bool lost_bytes(const Watch& watch) const {
    return watch.unsettled && (watch.station->is_serial() || watch.line_was_cut);
  }
  static void require(bool holds, const char* promise, const Job& job);

  Shop& shop_;
  Tally& tally_;
  std::vector<Order> orders_;
  std::map<int, queue::JobId> job_of_order_;
  std::map<queue::JobId, Job> jobs_;
  std::set<queue::JobId> unfinished_;
  std::map<std::string, Watch> watches_;
};

bool is_one_way(const Station& station);
bool can_confirm(const Station& station);

}  // namespace receiptd::sim
