#pragma once
#include <set>

#include "api/http/gzip.h"
#include "api/http/message.h"
#include "api/http/wire.h"
#include "config/settings.h"

namespace receiptd::api {

class Connection;

/// What the connections of one server share.
struct ConnectionPool {
  Handler& handler;
  config::Server settings;
  std::set<std::shared_ptr<Connection>> open;
  int64_t body_bytes = 0;
  bool stopping = false;
};

/// One client's requests, one at a time.
class Connection final : public Stream, public std::enable_shared_from_this<Connection> {
 public:
  Connection(boost::asio::ip::tcp::socket socket, std::string peer, std::shared_ptr<Tls> tls, ConnectionPool& pool);
  ~Connection() override;

  /// A connection that is `over_limit` is told that there are too many.
  void start(bool over_limit);
  void check_deadline(Instant now);
  /// It is between requests, or its client has stopped sending and may have left. These are closed to make room.
  bool is_idle() const { return phase_ == Phase::idle || (phase_ == Phase::handling && peer_finished_); }
  bool is_answering() const { return phase_ == Phase::handling || phase_ == Phase::answering; }
  Instant deadline() const { return deadline_; }

  void send(std::string_view data) override;
  size_t backlog() const override { return sending_.size() + unsent_.size(); }
  bool is_open() const override { return phase_ != Phase::closed; }
  void close() override;
  void when_drained(std::function<void()> next) override;

 private:
  enum class Phase { fresh, idle, head, body, handling, answering, streaming, lingering, closed };
  struct Parser;

  void read();
  void on_input(std::string_view data);
  void on_end();
  void parse();
  void take_head();
  void take_body();
  void charge_body(int64_t bytes);
  Problem too_large() const;
  void begin_wait(std::function<void()> on_caller_gone);
  void probe_caller();
  void answer(Response response);
  void flush();
  void finish_answer();
  void enter(Phase phase, Millis time_allowed);

  ConnectionPool& pool_;
  std::string peer_;
  Wire wire_;
  std::unique_ptr<Parser> parser_;
  std::optional<GzipReader> gzip_;
  Request request_;
  Phase phase_ = Phase::fresh;
  Instant deadline_ = kNever;
  std::array<char, 16 << 10> chunk_;
  std::string input_;
  std::string sending_;
  std::string unsent_;
  std::function<void()> on_drained_;
  std::function<void()> on_caller_gone_;
  int64_t charged_ = 0;
  bool over_limit_ = false;
  bool reading_ = false;
  bool peer_finished_ = false;
  bool probed_ = false;
  bool keep_alive_ = false;
};

}  // namespace receiptd::api
