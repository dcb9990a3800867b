#pragma once
#include "daemon/uplink/bus.h"

namespace receiptd::uplink {

struct StreamSpec {
  std::string name;
  std::string subjects;
  int replicas = 1;
  int64_t max_bytes = -1;
  /// Zero keeps messages until they are consumed or replaced.
  Millis max_age{0};
  /// A work queue refuses new messages when it is full; the others drop their oldest.
  enum class Kind { work_queue, log, bucket } kind = Kind::log;
};

struct ConsumerState {
  std::string name;
  /// Both are by the server's clock, and 0 means never.
  int64_t created_at = 0;
  int64_t last_delivery_at = 0;
};

/// The requests of JetStream's API that receiptd makes. Spelt out, they are also the exact list of what a site must
/// be allowed to send. Besides `hub_unavailable` they throw Problem `queue_full`.
class JetStream {
 public:
  explicit JetStream(Bus& bus) : bus_(bus) {}

  void ensure_stream(const StreamSpec& spec);
  int64_t last_sequence(const std::string& stream);

  /// Returns once the stream has the message.
  void store(const Message& message);
  /// Gives false if the subject already has a message.
  bool store_first(Message message);
  void erase(const std::string& stream, const std::string& subject);
  std::optional<Message> last_on(const std::string& stream, const std::string& subject);
  std::optional<Message> first_from(const std::string& stream, int64_t sequence);

  /// The consumer is named after the site. It hands out one job at a time, which keeps them in order.
  void create_job_consumer(const std::string& site);
  std::optional<ConsumerState> job_consumer(const std::string& site);
  /// The server forgets a reader once it is no longer used.
  ConsumerState create_reader(const std::string& stream, int64_t first_sequence);
  /// Asks for messages, which arrive in the inbox. So does a message with a Status header when the time is up.
  void pull(const std::string& stream, const std::string& consumer, int count, Millis timeout, const Bus::Inbox& inbox);

 private:
  Bus& bus_;
};

}  // namespace receiptd::uplink
