#pragma once
#include <nats/nats.h>

#include <memory>

#include "config/settings.h"
#include "support/files.h"
#include "support/problem.h"

namespace receiptd::uplink {

template <class T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

/// Throws a Problem with libnats's own account of a failure.
void check(natsStatus status, const char* code = "hub_unavailable");

/// Who connects, and how.
struct Dialling {
  config::Nats settings;
  std::string name;
  /// This starts the subjects that answers come to, which lets a server confine a site to its own.
  std::string inbox;

  /// Reads the files that the settings name. Throws Problem `invalid_config`.
  Owned<natsOptions> options() const;
};

/// One connection to one server. It is never made again, so nothing is kept back to be sent later.
class Session {
 public:
  /// Blocks for a limited time. Throws Problem, also if the server's permissions shut this client out of its inbox.
  explicit Session(const Dialling& dialling);

  natsConnection* get() const { return connection_.get(); }
  Millis round_trip() const { return round_trip_; }
  /// It is closed, or has brought no byte for so long that it must be dead.
  bool is_lost() const;
  /// What the server's permissions have refused on it, or nothing.
  std::string refusal() const;
  /// This is empty if the server does not say.
  std::string server_version() const;

 private:
  Owned<natsConnection> connection_{nullptr, natsConnection_Destroy};
  /// A second descriptor of its socket, from which the kernel tells what libnats does not.
  Descriptor socket_;
  Millis round_trip_{0};
};

/// A sentence for the log, or nothing for a version that is supported.
std::string version_warning(const std::string& version);

}  // namespace receiptd::uplink
