#pragma once
#include <map>
#include <memory>
#include <thread>

#include "daemon/uplink/session.h"

namespace receiptd::uplink {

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
  explicit Bus(Dialling dialling);
  ~Bus();

  /// These three do not block for long. Closing ends the calls under way.
  bool connected() const;
  /// It is connected, and the server's permissions have refused nothing lately.
  bool works() const;
  void close();

  std::string request(const Message& message);
  void publish(const std::string& subject, const std::string& data, const std::string& reply = {});
  int64_t max_payload();
  /// How long a message of this size and its answer may take on a slow link.
  Millis travel_time(size_t bytes);

  /// A subject and what arrives on it, for as long as the connection lasts.
  class Inbox {
   public:
    /// Without a subject, it makes up a private one.
    explicit Inbox(Bus& bus, const std::string& subject = {});
    /// A message with the status 503 says that nobody listens to what was asked.
    std::optional<Message> next(Millis timeout);
    /// Like `next`, but a message that the server sent in time is waited for, however slow the link is.
    std::optional<Message> await(Millis timeout);
    const std::string subject;

   private:
    std::shared_ptr<Session> session_;
    Owned<natsSubscription> subscription_{nullptr, natsSubscription_Destroy};
  };

 private:
  struct State;
  std::shared_ptr<Session> session() const;

  /// The connecting thread shares this, since it may be stuck in a name lookup when the daemon stops.
  std::shared_ptr<State> state_;
  std::thread connector_;
};

}  // namespace receiptd::uplink
