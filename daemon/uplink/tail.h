#pragma once
#include <functional>

#include "daemon/uplink/jetstream.h"

namespace receiptd::uplink {

/// Follows a stream in order and with no gap, keeping nothing on the server that outlives it.
class Tail {
 public:
  Tail(Bus& bus, std::string stream) : bus_(bus), stream_(std::move(stream)) {}

  /// This is false at first and after any trouble.
  bool is_open() const { return inbox_ != nullptr; }
  ConsumerState open();
  /// Hands over one batch of messages as they come, or what comes in a few seconds.
  void read(const std::function<void(const Message&)>& take);

  /// The last message that was handed over.
  int64_t position = 0;

 private:
  Bus& bus_;
  const std::string stream_;
  std::unique_ptr<Bus::Inbox> inbox_;
  std::string consumer_;
  int64_t delivered_ = 0;
};

}  // namespace receiptd::uplink
