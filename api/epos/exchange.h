#pragma once
#include "api/epos/answer.h"
#include "api/epos/order.h"
#include "queue/executor.h"
#include "support/loop.h"

namespace receiptd::epos {

/// What all requests share.
struct Counter {
  Loop& loop;
  api::Spooler& spooler;
  queue::Executor& store;
  std::optional<Pool> pool;
  std::optional<config::Epos> settings;
};

/// One request, up to its answer. It reports a failure only for a job that has not been started and never will be.
class Exchange : public std::enable_shared_from_this<Exchange> {
 public:
  Exchange(Counter& counter, const api::Request& request, api::Reply reply);

  void start(std::string body);
  void on_events(const std::vector<queue::Event>& events);
  /// Answers now, and takes the job back if that can still be done.
  void give_up(const std::string& code);
  bool is_answered() const { return !reply_; }

 private:
  /// Runs `work` off the loop, and then `next`. A Problem of either is the answer.
  void then(std::function<void()> work, std::function<void()> next);
  void route();
  void submit();
  void report_earlier_job();
  void follow(queue::JobState state);
  void conclude(const queue::Job& job, const std::string& code);
  void answer(const Answer& answer);
  std::optional<api::PrinterSummary> printer() const;

  Counter& counter_;
  api::Reply reply_;
  const Instant began_ = since_boot();
  /// A device that the path names wins over any other.
  const std::string fixed_device_;
  std::string device_;
  Millis timeout_;
  Envelope envelope_;
  std::string body_;
  bool uses_paper_ = false;
  Timer deadline_;
  enum class Phase { reading, submitting, waiting, concluding } phase_ = Phase::reading;
  /// Why it gave up while the job was on its way to the disk.
  std::string given_up_;
  std::string job_;
};

}  // namespace receiptd::epos
