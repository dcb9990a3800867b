#pragma once
#include "api/http/wire.h"
#include "api/port/confirmations.h"
#include "api/port/face.h"
#include "drivers/recording/splitter.h"
#include "support/loop.h"

namespace receiptd::port {

/// What the connections of one port share.
struct Post {
  Loop& loop;
  Pool& pool;
  api::Spooler& spooler;
  config::Port settings;
  size_t most_bytes = 0;
  /// A connection may have a job to store, or may have closed.
  std::function<void()> on_change;
};

/// One connection to a port. An orderly close tells the sender that all its jobs are on disk; any other end is a reset.
class Sender : public std::enable_shared_from_this<Sender> {
 public:
  Sender(boost::asio::ip::tcp::socket socket, std::string peer, std::shared_ptr<Post> post,
         std::shared_ptr<recording::Splitter> splitter);

  void start();
  /// Stores the jobs that have arrived whole, and then closes.
  void wind_up();
  void on_events(const std::vector<queue::Event>& events);

  bool has_job() const { return !steps_.empty(); }
  /// Tries until the queue takes the job.
  void store_job(std::function<void()> done);
  /// It is in the middle of a job, or has just connected.
  bool is_sending() const;
  /// Nothing that it has sent is still on its way to the disk.
  bool is_settled() const { return !splitting_ && steps_.empty() && !has_open_job_; }
  /// It has stopped sending, and stays only for a confirmation that it may never read.
  bool is_lingering() const { return ended_ && is_settled(); }
  bool is_closed() const { return closed_ && is_settled(); }
  void close(bool orderly);

  const std::shared_ptr<recording::Splitter> splitter;

 private:
  void read();
  void on_input(boost::system::error_code error, size_t size);
  void split(std::function<recording::Splitter::Steps(recording::Splitter&)> work);
  void take(recording::Step step);
  void on_silence();
  void advance();
  void send(std::string_view data);

  const std::shared_ptr<Post> post_;
  const std::string peer_;
  api::Wire wire_;
  Face face_;
  Confirmations confirmations_;
  /// Jobs to store, and the confirmation requests between them.
  std::deque<recording::Step> steps_;
  Timer silence_;
  Timer retry_;
  std::vector<char> chunk_;
  std::string sending_;
  std::string unsent_;
  Instant heard_at_;
  Instant job_began_at_;
  int splitting_ = 0;
  bool heard_ = false;
  bool reading_ = false;
  bool has_open_job_ = false;
  bool winding_up_ = false;
  /// Nothing more is read.
  bool ended_ = false;
  bool refused_ = false;
  bool closed_ = false;
};

}  // namespace receiptd::port
