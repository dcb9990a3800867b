#pragma once
#include "config/settings.h"
#include "daemon/printer/actions.h"
#include "daemon/printer/habits.h"
#include "drivers/dialect/status.h"
#include "queue/store.h"

namespace receiptd::printer {

using namespace std::chrono_literals;

/// What one printer's machines share: its settings, what is known of it, the time, and the actions asked for so far.
struct Context {
  Context(config::Printer settings, const queue::PrinterRecord& record);
  Context(const Context&) = delete;

  /// Starts a new conversation, for a new link.
  void renew_protocol();
  void write(std::string bytes);
  void act(Action action) { actions.push_back(std::move(action)); }
  /// True once `time` has come. Until then it asks to be woken for it.
  bool due(Instant time);

  const config::Printer printer;
  const Profile& profile = *printer.profile;
  const config::Policy& policy = printer.policy;
  const transport::Traits link = printer.address.traits();
  /// It is null on a link or in a mode that gives no status.
  std::unique_ptr<dialect::StatusProtocol> protocol;

  bool has_answered;
  bool has_confirmed;
  Habits habits;
  /// It has confirmed a cut, and has not hung up on a job since.
  bool link_outlasts_cuts = false;

  Instant now{0};
  Instant wake{0};
  std::vector<Action> actions;
};

/// A timeout that runs only while the printer shows no trouble, since a wait for paper may take any time.
class Stopwatch {
 public:
  void reset() { *this = {}; }
  bool ran_out(Context& context, Millis limit, bool running);

 private:
  Millis used_{0};
  std::optional<Instant> running_since_;
};

}  // namespace receiptd::printer
