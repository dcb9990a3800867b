#pragma once
#include "daemon/printer/runtime.h"
#include "support/loop.h"

namespace receiptd::commands {

/// The fleet's world as it really is: clocks, sockets, devices and threads.
class LiveRuntime final : public printer::Runtime {
 public:
  explicit LiveRuntime(Loop& loop) : loop_(loop), pool_(loop, 2) {}

  Instant now() const override { return since_boot(); }
  int64_t wall_ms() const override { return unix_ms(); }
  std::unique_ptr<printer::Timer> make_timer() override;
  std::shared_ptr<transport::Link> make_link(const config::Printer& printer,
                                             transport::LinkListener& listener) override;
  void offload(std::function<void()> work, std::function<void()> done) override {
    pool_.run(std::move(work), std::move(done));
  }

 private:
  Loop& loop_;
  Pool pool_;
};

}  // namespace receiptd::commands
