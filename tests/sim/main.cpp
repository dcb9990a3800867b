#include <fmt/core.h>

#include "support/text.h"
#include "tests/sim/scenario.h"

using namespace receiptd;

namespace {

constexpr int kJobsPerSeed = 100;

int usage() {
  fmt::print(stderr,
             "usage: simulate FIRST_SEED COUNT   run COUNT seeds of {} jobs each\n"
             "       simulate SEED               replay one seed, showing every byte, fault and line\n",
             kJobsPerSeed);
  return 2;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2 && argc != 3) return usage();
  const auto first = parse_number<uint64_t>(argv[1]);
  const auto count = argc == 3 ? parse_number<uint64_t>(argv[2]) : 1;
  if (!first || !count) return usage();

  sim::Tally tally;
  int failures = 0;
  for (uint64_t seed = *first; seed < *first + *count; ++seed) {
    if (const auto problem = attempt([&] { sim::Scenario(seed, argc == 2, tally).run(kJobsPerSeed); })) {
      fmt::print("seed {}: {}\n", seed, problem->detail);
      std::fflush(stdout);
      ++failures;
    }
  }
  for (const auto& [name, total] : tally) fmt::print("{:10} {}\n", total, name);
  fmt::print("{} of {} seeds failed\n", failures, *count);
  return failures == 0 ? 0 : 1;
}
