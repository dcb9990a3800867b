// The order in which work off the loop runs, and how it ends.
#include <doctest/doctest.h>

#include <boost/asio/io_context.hpp>
#include <thread>

#include "daemon/commands/live_runtime.h"
#include "support/budget.h"

namespace receiptd {
namespace {

using printer::WorkClass;
using namespace std::chrono_literals;

constexpr int64_t kLongWork = 1'000'000'000;

/// Gives false if the condition does not come true, which only a failing test waits for.
bool run_until(Loop& loop, const std::function<bool()>& condition) {
  const auto keep_running = make_work_guard(loop);
  for (const Instant deadline = since_boot() + 30s; !condition() && since_boot() < deadline;) loop.run_one_for(5ms);
  return condition();
}

/// Takes a thread until `released` is set or the pool is stopped.
std::function<void()> long_work(std::atomic<int>& started, const std::atomic<bool>& released) {
  return [&] {
    spend(kLongWork);
    for (++started; !released; std::this_thread::yield()) spend(0);
  };
}

TEST_CASE("short work passes any amount of long work, and long work that waits starts by class") {
  Loop loop;
  std::atomic<int> started = 0;
  std::atomic<bool> first_released = false;
  const std::atomic<bool> never = false;
  commands::LiveRuntime runtime(loop);
  runtime.offload(WorkClass::printing, long_work(started, first_released), [] {});
  runtime.offload(WorkClass::printing, long_work(started, never), [] {});
  REQUIRE(run_until(loop, [&] { return started == 2; }));

  std::string order;
  const auto add = [&](WorkClass work_class, char name, int64_t dots) {
    runtime.offload(
        work_class, [dots] { spend(dots); }, [&order, name] { order += name; });
  };
  // Each long piece comes back to the loop once, on its way from the short threads to the long ones.
  const auto keep_running = make_work_guard(loop);
  add(WorkClass::preview, 'c', kLongWork);
  add(WorkClass::intake, 'b', kLongWork);
  add(WorkClass::printing, 'a', kLongWork);
  loop.restart();
  for (int moved = 0; moved < 3; ++moved) REQUIRE(loop.run_one_for(30s) == 1);
  add(WorkClass::preview, 's', 1'000'000);
  REQUIRE(run_until(loop, [&] { return order == "s"; }));

  first_released = true;
  REQUIRE(run_until(loop, [&] { return order.size() == 4; }));
  CHECK(order == "sabc");
}

TEST_CASE("a pool that is destroyed stops its work, and does not report it done") {
  Loop loop;
  std::atomic<int> started = 0;
  const std::atomic<bool> never = false;
  bool done = false;
  {
    Pool pool(loop, 1);
    pool.run(long_work(started, never), [&] { done = true; });
    REQUIRE(run_until(loop, [&] { return started == 1; }));
  }
  loop.restart();
  loop.poll();
  CHECK(!done);
}

TEST_CASE("budgets nest, and each ends only the work that is its own") {
  Budget outer(100);
  CHECK(!outer.run([] {
    CHECK(!Budget(10).run([] { spend(11); }));
    CHECK(Budget(1000).run([] { spend(60); }));
    Budget(1000).run([] { spend(60); });
    FAIL("the outer budget was passed");
  }));
}

}  // namespace
}  // namespace receiptd
