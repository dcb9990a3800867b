#pragma once
#include "daemon/uplink/bus.h"

namespace receiptd::uplink {

struct StreamState {
  /// The stream's settings, as JSON.
  std::string config;
  std::string created;
  int64_t max_bytes = -1;
  Millis max_age{0};
  int64_t messages = 0;
  int64_t bytes = 0;
  int64_t first_sequence = 0;
  int64_t last_sequence = 0;
  /// When the oldest message was stored, by the server's clock.
  int64_t first_at = 0;
  /// The number of messages on each subject that was asked about.
  std::map<std::string, int64_t> counts;
};

struct ConsumerState {
  std::string name;
  /// Both are by the server's clock, and 0 means never.
  int64_t created_at = 0;
  int64_t last_delivery_at = 0;
  /// It has handed out no message after this one.
  int64_t delivered_sequence = 0;
  int64_t deliveries = 0;
};

/// The requests of JetStream's API that receiptd makes. Besides `hub_unavailable` they throw Problem `queue_full`.
class JetStream {
 public:
  explicit JetStream(Bus& bus) : bus_(bus) {}

  /// `subjects` may have wildcards.
  std::optional<StreamState> find_stream(const std::string& stream, const std::string& subjects = {});
  StreamState stream(const std::string& stream, const std::string& subjects = {});
  /// `config` is JSON.
  void put_stream(const std::string& stream, const std::string& config, bool exists);

  /// Gives the message's sequence once the stream has it. Throws Problem `not_stored` if the server remembers its id
  /// from a try that it has not stored.
  int64_t store(const Message& message);
  /// Gives false if the subject already has a message.
  bool store_first(Message message);
  void erase(const std::string& stream, const std::string& subject);
  /// Gives false if the message was gone already.
  bool erase(const std::string& stream, int64_t sequence);
  std::optional<Message> last_on(const std::string& stream, const std::string& subject);
  std::optional<Message> first_from(const std::string& stream, int64_t sequence, const std::string& subjects = ">");

  /// The consumer is named after the site. It hands out one job at a time, which keeps them in order.
  void create_job_consumer(const std::string& site);
  std::optional<ConsumerState> job_consumer(const std::string& site);
  void delete_job_consumer(const std::string& site);
  /// The server forgets a reader once it is no longer used.
  ConsumerState create_reader(const std::string& stream, int64_t first_sequence);
  /// Asks for messages, which arrive in the inbox. So does a message with a Status header when the time is up.
  void pull(const std::string& stream, const std::string& consumer, int count, Millis timeout, const Bus::Inbox& inbox);

 private:
  Bus& bus_;
};

}  // namespace receiptd::uplink
