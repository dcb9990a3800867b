#pragma once
#include <list>

#include "api/http/listener.h"
#include "api/port/sender.h"

namespace receiptd::port {

/// One listening port. It admits senders, and stores their jobs in the order in which they came.
class Port {
 public:
  /// Throws Problem `cannot_listen`.
  Port(Loop& loop, Pool& pool, api::Spooler& spooler, const config::Port& settings);
  ~Port();

  const config::Port& settings() const { return post_->settings; }
  /// The address must be the same. Open connections keep their model.
  void configure(const config::Port& settings, size_t most_bytes);
  void start();
  void stop();
  bool is_empty() const { return senders_.empty() && waiting_.empty(); }
  void on_events(const std::vector<queue::Event>& events);

 private:
  void on_connection(api::Listener::Socket socket, const std::string& peer);
  void refuse(api::Listener::Socket socket, const std::string& peer, const char* why);
  void admit_waiting();
  void store_next();
  void step();

  std::shared_ptr<Post> post_;
  api::Listener listener_;
  std::list<std::shared_ptr<Sender>> senders_;
  std::deque<std::pair<api::Listener::Socket, std::string>> waiting_;
  /// The last sender's printer, which keeps the logos that were stored in it.
  std::shared_ptr<recording::Splitter> spare_;
  Timer soon_;
  Instant warned_at_ = Instant::min();
  std::shared_ptr<bool> storing_ = std::make_shared<bool>(false);
  bool stopped_ = false;
};

}  // namespace receiptd::port
