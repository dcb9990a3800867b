#include "daemon/commands/supervisor.h"

#include <sys/socket.h>
#include <systemd/sd-daemon.h>

#include "support/problem.h"

namespace receiptd::commands {

Supervisor::Supervisor() {
  if (uint64_t microseconds = 0; sd_watchdog_enabled(0, &microseconds) > 0)
    watchdog_time_ = Millis(microseconds / 1000);
  const int count = sd_listen_fds(1);
  if (count <= 0) return;
  if (count > 1 || sd_is_socket_inet(SD_LISTEN_FDS_START, AF_UNSPEC, SOCK_STREAM, 1, 0) <= 0)
    throw Problem("cannot_listen",
                  "socket activation takes one TCP socket; give receiptd.socket a single ListenStream=HOST:PORT");
  socket_ = SD_LISTEN_FDS_START;
}

void Supervisor::ready(const std::string& status) const {
  sd_notifyf(0, "READY=1\nSTATUS=%s", status.substr(0, status.find('\n')).c_str());
}

void Supervisor::reloading() const {
  const auto now =
      std::chrono::duration_cast<std::chrono::microseconds>(std::chrono::steady_clock::now().time_since_epoch());
  sd_notifyf(0, "RELOADING=1\nMONOTONIC_USEC=%s", std::to_string(now.count()).c_str());
}

void Supervisor::stopping() const { sd_notify(0, "STOPPING=1"); }

void Supervisor::feed_watchdog() const {
  if (watchdog_time_) sd_notify(0, "WATCHDOG=1");
}

}  // namespace receiptd::commands
