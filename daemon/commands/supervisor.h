#pragma once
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

 private:
  int socket_ = -1;
  bool watched_ = false;
};

}  // namespace receiptd::commands
