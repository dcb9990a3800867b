#include "support/child.h"

#include <doctest/doctest.h>
#include <fcntl.h>
#include <sys/wait.h>

#include <cstdlib>
#include <filesystem>
#include <thread>

#include "support/budget.h"
#include "support/crypto.h"
#include "support/files.h"
#include "support/problem.h"

namespace receiptd {
namespace {

constexpr ChildLimits kRoomy{.cpu_s = 60, .time = Millis(600'000), .memory = 64 << 20, .output = 8 << 20};

ChildResult shell(const std::string& script, const std::string& input = "", const ChildLimits& limits = kRoomy) {
  return run_child("/bin/sh", {"-c", script}, input, limits);
}

bool has_no_children() { return waitpid(-1, nullptr, WNOHANG) < 0; }

TEST_CASE("a child takes its input while it gives its output, or leaves it unread") {
  const std::string input(3 << 20, 'x');
  const ChildResult copied = shell("cat; printf 'first\\nla\\033st\\n' >&2; exit 3", input);
  CHECK((copied.output == input));
  CHECK(copied.status == 3);
  CHECK(copied.complaint == "last");
  CHECK(shell("true", input).status == 0);
}

TEST_CASE("a child has its limits by the time that it has input") {
  CHECK(shell("cat; ulimit -t; ulimit -d; ulimit -c").output == "60\n65536\n0\n");
}

TEST_CASE("a child inherits no secret and no descriptor, and outlives a signal to its group") {
  setenv("RECEIPTD_TOKEN", "secret", 1);
  const Descriptor inheritable(open("/dev/null", O_RDONLY));
  const Descriptor high(fcntl(inheritable.get(), F_DUPFD, 50));
  CHECK(shell("test -e /proc/$$/fd/" + std::to_string(high.get())).status == 1);
  CHECK(shell("printf %s \"$RECEIPTD_TOKEN\"").output == "");
  CHECK(run_child("/bin/grep", {"SigBlk", "/proc/self/status"}, "", kRoomy).output.ends_with("4003\n"));
}

TEST_CASE("a child that passes a limit is killed") {
  ChildLimits brief = kRoomy;
  brief.time = Millis(30);
  CHECK_FALSE(shell("exec sleep 600", "", brief).status);
  CHECK_FALSE(shell("exec sleep 600 >&- 2>&-", "", brief).status);
  CHECK_FALSE(shell("exec yes").status);
  CHECK(has_no_children());
}

TEST_CASE("stopping the work kills its child") {
  const std::string started = std::filesystem::temp_directory_path() / ("receiptd-" + random_hex(8));
  std::atomic<bool> stop = false;
  const std::jthread stopper([&] {
    while (!std::filesystem::remove(started)) std::this_thread::yield();
    stop = true;
  });
  CHECK_FALSE(Budget(Budget::kUnlimited, &stop).run([&] { shell(": >" + started + "; exec sleep 600"); }));
  CHECK(has_no_children());
}

TEST_CASE("a program that is missing is named") {
  const auto problem = attempt([] { run_child(helper_program("absent"), {}, "", kRoomy); });
  CHECK(problem.value_or(Problem("", "")).detail.ends_with("libexec/receiptd/absent: No such file or directory"));
}

}  // namespace
}  // namespace receiptd
