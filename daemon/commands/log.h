#pragma once
#include "queue/job.h"

namespace receiptd::commands {

/// While one exists, spdlog writes to standard error from a thread of its own, so that a stalled reader stops nothing.
class Log {
 public:
  Log();
  ~Log();
  Log(const Log&) = delete;

  static void set_level(const std::string& level);
  static void record(const queue::Event& event);
};

}  // namespace receiptd::commands
