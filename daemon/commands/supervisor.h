#pragma once
#include <optional>
#include <string>

#include "support/time.h"

namespace receiptd::commands {

/// Talks to systemd; under anything else it does nothing.
class Supervisor {
 public:
  Supervisor();

  /// The listening socket that systemd passed, or -1.
  int socket() const { return socket_; }
  void ready(const std::string& status) const;
  void reloading() const;
  void stopping() const;
  void feed_watchdog() const;
  std::optional<Millis> watchdog_time() const { return watchdog_time_; }

 private:
  int socket_ = -1;
  std::optional<Millis> watchdog_time_;
};

}  // namespace receiptd::commands
