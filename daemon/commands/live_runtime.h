#pragma once
#include "daemon/printer/runtime.h"
#include "support/loop.h"

namespace receiptd::commands {

/// The fleet's world as it really is: clocks, sockets, devices and threads.
class LiveRuntime final : public printer::Runtime {
 public:
  explicit LiveRuntime(Loop& loop) : loop_(loop) {}

  Instant now() const override { return since_boot(); }
  int64_t wall_ms() const override { return unix_ms(); }
  std::unique_ptr<printer::Timer> make_timer() override;
  std::shared_ptr<transport::Link> make_link(const config::Printer& printer,
                                             transport::LinkListener& listener) override;
  void offload(printer::WorkClass work_class, std::function<void()> work, std::function<void()> done) override;

 private:
  Loop& loop_;
  /// All work starts here, and moves on if it proves long. Short work therefore never waits for long work to end.
  Pool short_work_{loop_, 3};
  Pool long_work_{loop_, 2};
};

}  // namespace receiptd::commands
