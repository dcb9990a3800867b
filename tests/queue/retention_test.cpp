#include "tests/queue/bench.h"

namespace receiptd::queue {
namespace {

constexpr Millis kDay = 24h;

NewJob expiring(Millis span) {
  NewJob fresh = Bench::job();
  fresh.expires_in = span;
  return fresh;
}

}  // namespace

TEST_CASE_FIXTURE(Bench, "a wall clock that jumps reorders, expires and purges nothing") {
  print(submit());
  submit(expiring(1min));
  for (const Millis jump : {-9000 * kDay, 20'000 * kDay}) {
    wall += jump;
    submit();
    maintain();
    open();
    maintain();
  }
  CHECK(state(1) == "printed");
  for (const JobId id : {2, 3, 4}) CHECK(print(*store->next("till", false)) == id);
}

TEST_CASE_FIXTURE(Bench, "time switched off counts, if the wall clock can be believed") {
  print(submit());
  submit(expiring(1h));
  submit();
  std::string expected = "printed queued queued";
  SUBCASE("a short break") { reboot(5min); }
  SUBCASE("a clock back at 1970") { reboot(-wall); }
  SUBCASE("a clock that is set for the first time") { reboot(9000 * kDay); }
  SUBCASE("a holiday") {
    reboot(14 * kDay);
    expected = "gone expired queued";
  }
  maintain();
  CHECK(state(1) + " " + state(2) + " " + state(3) == expected);
  CHECK_FALSE(store->age_of(store->job(3)));
  CHECK(store->age_of(store->job(submit())) == 0ms);
}

TEST_CASE_FIXTURE(Bench, "a job from before a reboot has no known age, however soon after a boot it came") {
  pass(1h);
  submit();
  pass(1h);
  reboot(-2h);
  CHECK_FALSE(store->age_of(store->job(1)));
}

TEST_CASE_FIXTURE(Bench, "finished jobs are purged after their time, waiting ones never, and no id comes back") {
  submit();
  NewJob careful = job();
  careful.job.hold = true;
  submit(careful);
  run([](Store& jobs) {
    jobs.claim(2, "till", "model", {});
    jobs.interrupt(2, "a test", 3);
  });
  print(submit());
  pass(6 * kDay);
  maintain();
  CHECK(state(3) == "printed");
  pass(1000 * kDay);
  maintain();
  CHECK(state(1) + " " + state(2) + " " + state(3) == "queued held gone");
  const int64_t last_event = store->last_event_id();
  open();
  CHECK(submit() == 4);
  CHECK(store->last_event_id() == last_event + 1);
}

TEST_CASE_FIXTURE(Bench, "a purged receipt is erased from the database and its log") {
  NewJob fresh = job(std::string(9000, '.') + "SECRET body", "key");
  fresh.body_hash = "hash";
  fresh.job.title = "SECRET title";
  fresh.job.metadata = R"({"card":"SECRET"})";
  fresh.logos["shop"] = "SECRET logo";
  for (int i = 0; i < 300; ++i) {
    fresh.job.key += "+";
    print(submit(fresh));
  }
  REQUIRE(disk.contains("SECRET"));
  pass(8 * kDay);
  maintain();
  CHECK_FALSE(disk.contains("SECRET"));
}

TEST_CASE_FIXTURE(Bench, "a key outlives its job, until its own time is over") {
  print(submit(job("a", "key")));
  pass(8 * kDay);
  maintain();
  open();
  REQUIRE(state(1) == "gone");
  const auto replay = store->replay(job("a", "key"));
  REQUIRE(replay);
  CHECK(replay->id + " " + to_string(replay->state) == "1 printed");
  CHECK(run([](Store& jobs) { jobs.submit(job("b", "key")); }) == "idempotency_key_reused");
  pass(31 * kDay);
  maintain();
  CHECK(submit(job("b", "key")) == 2);
}

TEST_CASE_FIXTURE(Bench, "events wait for a reader that has a cursor") {
  run([](Store& jobs) { jobs.open_cursor("hook"); });
  print(submit());
  pass(8 * kDay);
  maintain();
  CHECK(store->events_after(0, 10).size() == 3);
  run([](Store& jobs) { jobs.save_cursor("hook", 2); });
  maintain();
  CHECK(store->events_after(0, 10).size() == 1);
}

TEST_CASE_FIXTURE(Bench, "near its size, the queue purges the oldest finished jobs; full of waiting ones, it refuses") {
  store->limits.max_bytes = 2'000'000;
  const NewJob large = job(std::string(20'000, 'x'));
  for (int i = 0; i < 300; ++i) {
    print(submit(large));
    maintain();
  }
  CHECK(state(1) + " " + state(300) == "gone printed");
  int waiting = 0;
  for (; waiting < 200 && run([&](Store& jobs) { jobs.submit(large); }) == "ok"; ++waiting) maintain();
  CHECK(waiting < 100);
  CHECK(store->queued_counts().at("till") == waiting);
  for (int i = 0; i < 10; ++i) print(301 + i);
  maintain();
  CHECK(run([&](Store& jobs) { jobs.submit(large); }) == "ok");
}

TEST_CASE_FIXTURE(Bench, "a full queue names what fills it, and the way out that it gives works") {
  store->limits.max_bytes = 1 << 20;
  const auto refusal = [&] {
    maintain();
    Task task{[](Store& jobs) { jobs.submit(job()); }};
    store->transact({&task, 1});
    return task.problem ? task.problem->detail : "accepted";
  };
  // One small job that waits must not get the blame.
  submit();
  SUBCASE("keys") {
    std::string outcome = "ok";
    for (int i = 0; i < 20'000 && outcome == "ok"; ++i) {
      NewJob keyed = job("{}", std::to_string(i) + std::string(40, 'k'));
      keyed.body_hash = std::string(64, 'h');
      outcome = run([&](Store& jobs) { jobs.cancel(std::stoll(jobs.submit(keyed).id)); });
      if (i % 50 == 0) maintain();
    }
    CHECK(refusal().starts_with("the idempotency keys"));
    pass(2h);
    store->limits.keep_keys = 1h;
  }
  SUBCASE("logos") {
    for (const char* name : {"a", "b"}) run([&](Store& jobs) { jobs.put_logo(name, std::string(600'000, *name)); });
    CHECK(refusal().starts_with("logos"));
    run([](Store& jobs) { jobs.delete_logo("a"); });
  }
  SUBCASE("jobs") {
    run([](Store& jobs) { jobs.put_logo("a", std::string(100'000, 'a')); });
    const JobId large = submit(job(std::string(1 << 20, 'x')));
    CHECK(refusal().starts_with("unfinished jobs"));
    run([&](Store& jobs) { jobs.cancel(large); });
  }
  CHECK(refusal() == "accepted");
}

}  // namespace receiptd::queue
