#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>

#include <utility>

#include "drivers/emulator/printer.h"
#include "drivers/transport/link.h"

namespace receiptd::transport {
namespace {

/// An emulated printer inside the daemon.
class VirtualLink final : public Link, public std::enable_shared_from_this<VirtualLink> {
 public:
  VirtualLink(boost::asio::io_context& io, std::unique_ptr<emulator::Printer> printer, LinkListener& listener)
      : timer_(io), printer_(std::move(printer)), listener_(listener) {}

  void open() override {
    state_ = State::opening;
    poke();
  }
  void write(std::string data) override {
    output_ += data;
    poke();
  }
  void drain() override {
    drain_wanted_ = true;
    poke();
  }
  void close(bool) override {
    state_ = State::closed;
    output_ = std::string();
    taken_ = 0;
    drain_wanted_ = false;
  }
  emulator::Printer* emulated() override { return printer_.get(); }

  void poke() override {
    if (std::exchange(poked_, true)) return;
    boost::asio::post(timer_.get_executor(), [weak = weak_from_this()] {
      if (const auto self = weak.lock()) self->step();
    });
  }

 private:
  enum class State { closed, opening, open };

  /// Takes one buffer's worth at a time, so that a long job shares the loop.
  void step() {
    poked_ = false;
    const Instant now = since_boot();
    printer_->advance(now);
    if (state_ != State::closed &&
        (!printer_->reachable() || (state_ == State::open && outages_ != printer_->outages()))) {
      close(true);
      listener_.on_failure({"the virtual printer is off or unplugged"});
    } else if (state_ == State::opening) {
      state_ = State::open;
      outages_ = printer_->outages();
      printer_->take_replies();
      printer_->connected(now);
      // A printer that hangs up at once is heard on the next step.
      poke();
      listener_.on_open();
    } else if (state_ == State::open) {
      exchange(now);
    }
    if (printer_->next_step() == kNever) return;
    timer_.expires_after(printer_->next_step() - now);
    timer_.async_wait([weak = weak_from_this()](boost::system::error_code error) {
      if (const auto self = weak.lock(); self && !error) self->poke();
    });
  }

  void exchange(Instant now) {
    const std::string_view piece = std::string_view(output_).substr(taken_, printer_->room());
    printer_->receive(piece, now);
    taken_ += piece.size();
    if (taken_ == output_.size()) {
      output_ = std::string();
      taken_ = 0;
    } else if (!piece.empty()) {
      poke();
      listener_.on_progress();
    }
    if (state_ == State::open && output_.empty() && std::exchange(drain_wanted_, false)) listener_.on_drained();
    const std::string replies = printer_->take_replies();
    if (state_ == State::open && !replies.empty()) listener_.on_data(replies);
    if (printer_->take_hang_up() && state_ == State::open) {
      close(true);
      listener_.on_failure({.detail = "the virtual printer closed the connection", .hung_up = true});
    }
  }

  boost::asio::steady_timer timer_;
  std::unique_ptr<emulator::Printer> printer_;
  LinkListener& listener_;
  State state_ = State::closed;
  std::string output_;
  size_t taken_ = 0;
  int outages_ = 0;
  bool drain_wanted_ = false;
  bool poked_ = false;
};

}  // namespace

std::shared_ptr<Link> make_virtual_link(boost::asio::io_context& io, std::unique_ptr<emulator::Printer> printer,
                                        LinkListener& listener) {
  return std::make_shared<VirtualLink>(io, std::move(printer), listener);
}

}  // namespace receiptd::transport
