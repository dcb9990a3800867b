#include <random>

#include "tests/queue/bench.h"

namespace receiptd::queue {
namespace {

constexpr int kPowerCuts = 200;

/// Cuts the power at a random write or sync, and counts the cuts after which something reported is missing.
int count_losses(bool syncs) {
  int losses = 0;
  for (int seed = 0; seed < kPowerCuts; ++seed) {
    std::mt19937 random(seed);
    Bench bench;
    bench.disk.ignores_sync = !syncs;
    // Far enough for some cuts to fall inside a checkpoint, and after the log has started again.
    bench.disk.operations_left = static_cast<int64_t>(random() % 3000);
    std::map<JobId, JobState> reported;
    const auto document = [](JobId id) { return std::string(id % 5 == 0 ? 60'000 : 300, static_cast<char>(id)); };
    for (JobId id = 1; bench.run([&](Store& store) { store.submit(Bench::job(document(id))); }) == "ok"; ++id) {
      reported[id] = JobState::queued;
      if (bench.run([&](Store& store) { store.claim(id, "till", "model", {}); }) != "ok") break;
      reported[id] = JobState::printing;
    }
    bench.disk.freeze();
    bench.store.reset();
    bench.disk.restore_power([&] { return random() % 2 == 0; });
    bool intact = true;
    const auto problem = attempt([&] {
      bench.reboot(1min);
      for (const auto& [id, state] : reported) {
        const Content content = bench.store->content(id);
        intact = intact && content.job.state >= state && content.document == document(id);
      }
    });
    losses += problem || !intact;
  }
  return losses;
}

}  // namespace

TEST_CASE("a power cut at any write loses no accepted job, and forgets no start") { CHECK(count_losses(true) == 0); }

TEST_CASE("the same power cuts do lose jobs on a disk that does not sync") {
  const int losses = count_losses(false);
  MESSAGE(losses, " of ", kPowerCuts, " cuts lose jobs without syncing");
  CHECK(losses > kPowerCuts / 2);
}

TEST_CASE_FIXTURE(Bench, "a full disk refuses a job whole, keeps the others, and passes by itself") {
  submit();
  disk.capacity = disk.size() + 200'000;
  const NewJob large = job(std::string(1'000'000, 'x'), "large");
  std::vector<Task> tasks{{[&](Store& jobs) { jobs.submit(large); }}, {[&](Store& jobs) { jobs.submit(job()); }}};
  const Changes changes = store->transact(tasks);
  REQUIRE(tasks[0].problem);
  CHECK(tasks[0].problem->code == "disk_full");
  CHECK_FALSE(tasks[1].problem);
  CHECK(changes.events.size() == 1);
  CHECK(changes.queued.at("till") == 2);
  disk.capacity = SIZE_MAX;
  CHECK(submit(large) == 3);
  open();
  CHECK(store->queued_counts().at("till") == 3);
}

TEST_CASE_FIXTURE(Bench, "a queue at its depth refuses new jobs, but still answers a retry") {
  store->limits.max_queued = 1;
  submit(job("a", "key"));
  CHECK(run([](Store& jobs) { jobs.submit(job()); }) == "queue_full");
  CHECK(submit(job("a", "key")) == 1);
  print(1);
  CHECK(submit() == 2);
}

TEST_CASE_FIXTURE(Bench, "a job keeps the logo that it was accepted with") {
  NewJob fresh = job();
  fresh.logos["shop"] = "old image";
  run([](Store& jobs) { jobs.put_logo("shop", "old image"); });
  submit(fresh);
  run([](Store& jobs) { jobs.put_logo("shop", "new image"); });
  run([](Store& jobs) { jobs.delete_logo("shop"); });
  CHECK(store->content(1).logos.at("shop") == "old image");
}

TEST_CASE_FIXTURE(Bench, "what is known of a printer lasts until it is another printer, but for its pause") {
  const PrinterRecord known{.paused = true, .answered = true, .confirmed = true};
  run([&](Store& jobs) {
    jobs.open_printer("till", "first");
    jobs.pause_printer("till", true);
    jobs.save_printer("till", known);
    jobs.set_logo_stamp("till", 0, "stamp");
  });
  open();
  run([&](Store& jobs) {
    CHECK(jobs.open_printer("till", "first") == known);
    CHECK(jobs.logo_stamp("till", 0) == "stamp");
    CHECK(jobs.open_printer("till", "second") == PrinterRecord{.paused = true});
    CHECK(jobs.logo_stamp("till", 0) == "");
  });
}

}  // namespace receiptd::queue
