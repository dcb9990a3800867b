#pragma once
#include "api/http/message.h"
#include "queue/store.h"
#include "support/loop.h"

namespace receiptd::api {

/// What a request's `wait` asks for.
struct Wait {
  Millis timeout;
  BeginWait begin;
};

/// Throws Problem.
Wait wait_of(const Request& request);

/// Requests that wait for a job to finish or be held.
class Waiters {
 public:
  using Answer = std::function<void(const queue::Accepted&)>;
  explicit Waiters(Loop& loop) : loop_(loop) {}

  /// Answers with the job as it is when it comes to rest, when the time is up, or when the caller has left.
  void wait(const std::string& subject, queue::Accepted job, const Wait& wait, Answer answer);
  void update(const std::string& subject, queue::JobState state, const std::string& json);
  void on_events(std::span<const queue::Event> events);
  /// Answers all that wait, and from now on lets nobody wait.
  void stop();

 private:
  struct Waiter {
    queue::Accepted job;
    Answer answer;
    std::unique_ptr<Timer> timer;
  };
  using Waiting = std::multimap<std::string, Waiter>;
  void release(Waiting::iterator entry);

  Loop& loop_;
  Waiting waiting_;
  /// A job can be read and then finished in one commit, whose events come before the result of the read.
  std::map<std::string, std::pair<queue::JobState, std::string>> just_rested_;
  bool stopped_ = false;
};

}  // namespace receiptd::api
