#include "daemon/commands/live_runtime.h"

#include "drivers/emulator/printer.h"
#include "support/budget.h"

namespace receiptd::commands {
namespace {

class LoopTimer final : public printer::Timer {
 public:
  explicit LoopTimer(Loop& loop) : timer_(loop) {}
  void set(Instant when, std::function<void()> fire) override {
    if (when == kNever) return timer_.cancel();
    const Instant now = since_boot();
    timer_.after(std::max(when, now) - now, std::move(fire));
  }

 private:
  receiptd::Timer timer_;
};

}  // namespace

std::unique_ptr<printer::Timer> LiveRuntime::make_timer() { return std::make_unique<LoopTimer>(loop_); }

void LiveRuntime::offload(printer::WorkClass work_class, std::function<void()> work, std::function<void()> done) {
  // This is some tens of milliseconds, and covers a receipt with a logo or with a thousand drawn letters.
  constexpr int64_t kShortWorkDots = 10'000'000;
  const int rank = static_cast<int>(work_class);
  const auto finished = std::make_shared<bool>(false);
  short_work_.run(
      [work, finished] { *finished = Budget(kShortWorkDots).run(work); },
      [this, work, done = std::move(done), finished, rank] { *finished ? done() : long_work_.run(work, done, rank); },
      rank);
}

std::shared_ptr<transport::Link> LiveRuntime::make_link(const config::Printer& printer,
                                                        transport::LinkListener& listener) {
  using enum transport::Address::Kind;
  const transport::Address& address = printer.address;
  switch (address.kind) {
    case tcp:
      return make_tcp_link(loop_, address, listener, printer.policy.link_timeout);
    case tls:
      return make_tls_link(loop_, address, listener, printer.policy.link_timeout);
    case serial:
      return make_serial_link(loop_, address, listener);
    case usb:
      return make_usb_link(loop_, address, listener);
    case file:
      return make_file_link(loop_, address, listener);
    case emulated:
      break;
  }
  // Previews are drawn from the job, so the paper need not pile up.
  const emulator::PrinterOptions options{emulator::Paper::Keep::nothing, address.speed_mm_per_s};
  return make_virtual_link(loop_, std::make_unique<emulator::Printer>(*printer.profile, options), listener);
}

}  // namespace receiptd::commands
