#pragma once
#include <doctest/doctest.h>

#include <ostream>

#include "queue/store.h"
#include "tests/sim/rig/disk.h"

namespace receiptd::queue {

using namespace std::chrono_literals;

/// A store on a simulated disk, with clocks that the test sets.
struct Bench {
  Bench() { open(); }

  void open() {
    store.reset();
    store.emplace("queue.db", Clocks{[this] { return wall.count(); }, [this] { return steady; }, boot}, disk.vfs());
  }

  void pass(Millis span) {
    wall += span;
    steady += span;
  }

  void reboot(Millis wall_step) {
    boot += "+";
    wall += wall_step;
    steady = 10s;
    open();
  }

  /// Runs `work` in a transaction, and gives the code of its problem, or "ok".
  std::string run(std::function<void(Store&)> work) {
    Task task{std::move(work)};
    store->transact({&task, 1});
    return task.problem ? task.problem->code : "ok";
  }

  static NewJob job(const std::string& document = "{}", const std::string& key = "") {
    return {.job = {.printer = "till", .target = "till", .key = key}, .document = document, .body_hash = document};
  }

  JobId submit(const NewJob& fresh = job()) {
    Accepted accepted;
    REQUIRE(run([&](Store& jobs) { accepted = jobs.submit(fresh); }) == "ok");
    return std::stoll(accepted.id);
  }

  JobId print(JobId id) {
    REQUIRE(run([&](Store& jobs) {
              REQUIRE(jobs.claim(id, "till", "model", {}));
              jobs.finish(id, JobState::printed, "gs_r", {});
            }) == "ok");
    return id;
  }

  void maintain() {
    for (bool more = true; more;) REQUIRE(run([&](Store& jobs) { more = jobs.maintain(); }) == "ok");
  }

  /// "gone" for a job that was purged.
  std::string state(JobId id) {
    std::string name = "gone";
    run([&](Store& jobs) { name = to_string(jobs.job(id).state); });
    return name;
  }

  sim::Disk disk;
  Millis wall{1'800'000'000'000};
  Instant steady = 10s;
  std::string boot = "boot";
  std::optional<Store> store;
};

}  // namespace receiptd::queue
