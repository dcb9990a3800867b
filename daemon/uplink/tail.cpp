#include "daemon/uplink/tail.h"

namespace receiptd::uplink {

using namespace std::chrono_literals;

ConsumerState Tail::open() {
  ConsumerState reader = JetStream(bus_).create_reader(stream_, position + 1);
  consumer_ = reader.name;
  delivered_ = 0;
  inbox_ = std::make_unique<Bus::Inbox>(bus_);
  return reader;
}

void Tail::read(const std::function<void(const Message&)>& take) {
  constexpr int kBatch = 500;
  constexpr Millis kPullTimeout = 2s;
  std::unique_ptr<Bus::Inbox> inbox = std::move(inbox_);
  JetStream(bus_).pull(stream_, consumer_, kBatch, kPullTimeout, *inbox);
  for (int count = 0; count < kBatch; ++count) {
    const auto message = inbox->await(kPullTimeout + 1s);
    if (message && message->header("Status") == "408") break;
    if (!message || message->consumer_sequence != ++delivered_) return;
    position = message->sequence;
    take(*message);
  }
  inbox_ = std::move(inbox);
}

}  // namespace receiptd::uplink
