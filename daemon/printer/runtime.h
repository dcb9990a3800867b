#pragma once
#include <functional>
#include <memory>

#include "config/settings.h"
#include "drivers/transport/link.h"

namespace receiptd::printer {

class Timer {
 public:
  virtual ~Timer() = default;
  /// Replaces any earlier setting; kNever only cancels. Destroying the timer cancels too.
  virtual void set(Instant when, std::function<void()> fire) = 0;
};

/// Work that waits for a thread starts in this order.
enum class WorkClass { printing, intake, preview };

/// All that the fleet needs from the outside world, so that a simulation can stand in for it.
class Runtime {
 public:
  virtual ~Runtime() = default;
  virtual Instant now() const = 0;
  virtual int64_t wall_ms() const = 0;
  virtual std::unique_ptr<Timer> make_timer() = 0;
  virtual std::shared_ptr<transport::Link> make_link(const config::Printer& printer,
                                                     transport::LinkListener& listener) = 0;
  /// Runs slow `work` off the loop, then `done` on it. A budget may end `work`, which then starts again.
  virtual void offload(WorkClass work_class, std::function<void()> work, std::function<void()> done) = 0;
};

}  // namespace receiptd::printer
