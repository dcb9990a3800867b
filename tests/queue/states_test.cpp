#include "tests/queue/bench.h"

namespace receiptd::queue {

TEST_CASE_FIXTURE(Bench, "an illegal change of state is refused, and leaves no trace") {
  const JobId waiting = submit();
  const JobId done = print(submit());
  const int64_t last_event = store->last_event_id();
  CHECK(run([&](Store& jobs) { jobs.finish(waiting, JobState::printed, "gs_r", {}); }) == "wrong_state");
  CHECK(run([&](Store& jobs) { jobs.finish(done, JobState::sent, "", {}); }) == "wrong_state");
  CHECK(run([&](Store& jobs) { jobs.interrupt(done, "a test", 3); }) == "wrong_state");
  CHECK(run([&](Store& jobs) { jobs.unclaim(done); }) == "wrong_state");
  CHECK(state(waiting) + " " + state(done) == "queued printed");
  CHECK(store->last_event_id() == last_event);
  CHECK(store->queued_counts().at("till") == 1);
}

TEST_CASE_FIXTURE(Bench, "a waiting job can be released only if it was started, and only to another printer") {
  const JobId id = submit();
  const auto release_to = [&](const char* printer) {
    return run([&](Store& jobs) { jobs.release(id, printer, "model"); });
  };
  CHECK(release_to("spare") == "wrong_state");
  run([&](Store& jobs) { jobs.claim(id, "till", "model", {}); });
  CHECK(release_to("spare") == "wrong_state");
  run([&](Store& jobs) { jobs.interrupt(id, "a test", 3); });
  CHECK(release_to("till") == "wrong_state");
  CHECK(release_to("spare") == "ok");
  CHECK(store->job(id).is_repeat());
  CHECK(store->queued_counts() == std::map<std::string, int64_t>{{"spare", 1}, {"till", 0}});
  CHECK(run([&](Store& jobs) { CHECK_FALSE(jobs.claim(id, "till", "model", {})); }) == "ok");
}

}  // namespace receiptd::queue
