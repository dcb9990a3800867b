#include "daemon/commands/live_runtime.h"

#include "drivers/emulator/printer.h"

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

std::shared_ptr<transport::Link> LiveRuntime::make_link(const config::Printer& printer,
                                                        transport::LinkListener& listener) {
  using enum transport::Address::Kind;
  const transport::Address& address = printer.address;
  switch (address.kind) {
    case tcp:
      return make_tcp_link(loop_, address, listener);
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
