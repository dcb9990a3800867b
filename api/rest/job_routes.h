#pragma once
#include "api/events/waiters.h"
#include "api/spooler.h"
#include "queue/executor.h"

namespace receiptd::api {

/// The routes that make, show and change jobs.
class JobRoutes {
 public:
  JobRoutes(Loop& loop, Spooler& spooler, queue::Executor& store) : waiters(loop), spooler_(spooler), store_(store) {}

  void submit(Request& request, const Reply& reply);
  void reprint(Request& request, const Reply& reply);
  void print_test_page(Request& request, const Reply& reply);
  void get(Request& request, const Reply& reply);
  void list(Request& request, const Reply& reply);
  void cancel(Request& request, const Reply& reply);
  void release(Request& request, const Reply& reply);
  void preview_stored(Request& request, const Reply& reply);
  void preview(Request& request, const Reply& reply);

  Waiters waiters;

 private:
  Done<queue::Accepted> answer_acceptance(const Request& request, const Reply& reply);

  Spooler& spooler_;
  queue::Executor& store_;
};

/// The request's Idempotency-Key, or nothing. Throws Problem.
std::string key_of(const Request& request);
/// Takes the request's body. Throws Problem.
Submission submission_of(Request& request);
/// `collection` is the path that the job's id is added to.
Response acceptance(const queue::Accepted& job, const std::string& collection);

}  // namespace receiptd::api
