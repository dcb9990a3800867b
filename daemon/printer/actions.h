#pragma once
#include <memory>
#include <variant>

#include "drivers/dialect/render.h"
#include "queue/job.h"
#include "support/time.h"

namespace receiptd::printer {

/// Drawer-only jobs have a lane of their own, to pass a queue that waits for paper.
enum class Lane { main, drawer };

/// A job that is rendered and ready to be claimed.
struct Ticket {
  queue::JobId id = 0;
  std::shared_ptr<const dialect::Rendered> rendered;
  /// The last moment at which it may open the drawer. It is unset for a repeat, which never may.
  std::optional<Instant> pulse_until;
  bool drawer_only = false;
};

/// What the machines ask the worker to do.
namespace action {
struct Open {};
struct Close {
  bool abort;
};
struct Write {
  std::string bytes;
};
struct Drain {};
/// Answered by `on_fetched`.
struct Fetch {
  Lane lane;
};
/// Answered by `on_claimed`, once `printing` is on disk.
struct Claim {
  Lane lane;
  queue::JobId id;
  std::vector<Warning> warnings;
};
struct Unclaim {
  queue::JobId id;
};
struct Finish {
  queue::JobId id;
  queue::JobState state;
  std::string confirmed_by;
  std::vector<Warning> warnings;
};
struct Fail {
  queue::JobId id;
  Problem problem;
};
struct Interrupt {
  queue::JobId id;
  std::string cause;
};
struct ConfirmLate {
  queue::JobId id;
  std::string confirmed_by;
};
/// The logos that this job wrote are now in the printer's memory.
struct LogosStored {
  queue::JobId id;
};
}  // namespace action

using Action = std::variant<action::Open, action::Close, action::Write, action::Drain, action::Fetch, action::Claim,
                            action::Unclaim, action::Finish, action::Fail, action::Interrupt, action::ConfirmLate,
                            action::LogosStored>;

}  // namespace receiptd::printer
