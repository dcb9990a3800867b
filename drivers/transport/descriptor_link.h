#pragma once
#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/steady_timer.hpp>
#include <functional>
#include <mutex>

#include "drivers/transport/link.h"
#include "support/files.h"
#include "support/problem.h"

namespace receiptd::transport {

/// Thrown by the blocking part of opening.
struct OpenError {
  Failure failure;
};

/// A failure to open a device, with the group to join when permission is the cause.
Failure device_failure(const std::string& path, int error_number);

/// A link over a non-blocking descriptor. Subclasses open it and know its quirks.
class DescriptorLink : public Link, public std::enable_shared_from_this<DescriptorLink> {
 public:
  ~DescriptorLink() override;
  void write(std::string data) override;
  void drain() override;
  void close(bool abort) override;

 protected:
  DescriptorLink(boost::asio::io_context& io, Address address, LinkListener& listener);

  /// Whether a read of no bytes leaves the link usable. The error number is 0 where read() returned 0.
  virtual bool survives_empty_read(int) { return false; }
  /// Whether this error means that the printer ended the connection.
  virtual bool is_hang_up(int) const { return false; }
  /// Whether the kernel has bytes that it has not even begun to send.
  virtual bool has_unsent_output() { return false; }
  /// How many bytes may be written now; 0 asks again shortly.
  virtual size_t allowance() { return SIZE_MAX; }
  virtual void wrote(size_t) {}
  /// How many written bytes the kernel still holds. May throw OpenError when the other end is gone.
  virtual size_t held_output() = 0;
  virtual void dispose(Descriptor descriptor, bool abort) = 0;

  /// Runs `work` on a thread of its own, since a device's open or close can hang. Then runs `done` on the
  /// loop, unless the link was closed meanwhile; an OpenError fails the link instead.
  void in_background(std::function<void()> work, std::function<void()> done);
  void open_in_background(std::function<Descriptor()> open_device);
  void start();
  void fail(const Failure& failure);

  /// Wraps a handler so that it is dropped once the link has been closed.
  template <class Handler>
  auto while_open(Handler handler) {
    return [weak = weak_from_this(), generation = generation_, handler](boost::system::error_code error = {}) {
      const auto self = weak.lock();
      if (self && !error && self->generation_ == generation) handler();
    };
  }

  boost::asio::io_context& io_;
  const Address address_;
  LinkListener& listener_;
  boost::asio::posix::stream_descriptor stream_;
  boost::asio::steady_timer write_timer_;

 private:
  void await_input();
  void read();
  void schedule_flush();
  void flush();
  void check_drained();
  void fail_with(int error_number, const std::string& detail);

  /// Lets a background thread outlive the link and its loop.
  struct Mailbox {
    std::mutex mutex;
    bool open = true;
  };
  std::shared_ptr<Mailbox> mailbox_ = std::make_shared<Mailbox>();
  boost::asio::steady_timer read_timer_;
  boost::asio::steady_timer drain_timer_;
  uint64_t generation_ = 0;
  std::string output_;
  size_t written_ = 0;
  size_t last_held_ = 0;
  bool flushing_ = false;
  bool drain_wanted_ = false;
  std::chrono::microseconds drain_interval_{};
};

}  // namespace receiptd::transport
