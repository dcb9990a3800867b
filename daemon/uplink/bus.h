#pragma once
#include <nats/nats.h>

#include <map>
#include <memory>
#include <thread>

#include "config/settings.h"
#include "support/problem.h"

namespace receiptd::uplink {

template <class T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

/// Headers count towards the server's `max_payload`.
inline constexpr int64_t kRoomForHeaders = 512;

struct Message {
  std::string subject;
  std::string data;
  std::map<std::string, std::string> headers;

  // Only a stored message has these.
  int64_t sequence = 0;
  /// This is by the server's clock.
  int64_t stored_at = 0;
  // Only a delivered message has these.
  std::string reply;
  int64_t consumer_sequence = 0;

  std::string header(const std::string& name) const { return headers.contains(name) ? headers.at(name) : ""; }
};

/// A connection to NATS that is made, and made again, in the background. Calls block, so none belongs on the loop,
/// and they throw Problem `hub_unavailable`. Nothing is kept back to be sent on a later connection.
class Bus {
 public:
  /// `inbox` starts the subjects that answers come to, which lets a server confine a site to its own.
  Bus(const config::Nats& settings, const std::string& name, const std::string& inbox);
  ~Bus();

  /// These two do not block for long. Closing ends the calls under way.
  bool connected() const;
  void close();

  std::string request(const Message& message);
  void publish(const std::string& subject, const std::string& data, const std::string& reply = {});
  int64_t max_payload();

  /// A private subject and what arrives on it, for as long as the connection lasts.
  class Inbox {
   public:
    explicit Inbox(Bus& bus);
    std::optional<Message> next(Millis timeout);
    const std::string subject;

   private:
    Owned<natsSubscription> subscription_{nullptr, natsSubscription_Destroy};
  };

 private:
  struct State;
  std::shared_ptr<natsConnection> connection() const;

  const std::string inbox_;
  /// The connecting thread shares this, since it may be stuck in a name lookup when the daemon stops.
  std::shared_ptr<State> state_;
  std::thread connector_;
};

}  // namespace receiptd::uplink
