#pragma once
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/time.h"

/// Runs a program on input that cannot be trusted, such as a file for a large parser.
namespace receiptd {

struct ChildLimits {
  int cpu_s = 0;
  /// By the clock, for a child that waits instead of computing.
  Millis time{0};
  /// In bytes, as is `output`.
  size_t memory = 0;
  size_t output = 0;
};

struct ChildResult {
  /// Unset if the child passed a limit or crashed. Running out of memory looks like either.
  std::optional<int> status;
  std::string output;
  /// The last line of its standard error, made fit for a message.
  std::string complaint;
};

/// Gives `input` to the program and waits for its end. The child inherits no descriptor, and of the environment only
/// what finds fonts. This blocks, so it leaves the loop and the short work; if the work is stopped, the child is
/// killed. Throws Problem `internal_error` if the program cannot be started.
ChildResult run_child(const std::string& program, const std::vector<std::string>& arguments, std::string_view input,
                      const ChildLimits& limits);

/// The path of one of receiptd's own helper programs, in a build folder or where it is installed.
std::string helper_program(const std::string& name);

}  // namespace receiptd
