#pragma once
#include "drivers/discovery/protocol.h"
#include "support/time.h"

namespace receiptd::discovery {

/// Asks every IPv4 network that this machine is on, and listens for `span`. The sightings are in the order of their
/// addresses, and a device may give several. Both functions block, and throw Problem if they cannot have a socket.
std::vector<Sighting> scan_networks(Millis span);

/// The same for one host, which may be a name. Gives nothing if it has no IPv4 address.
std::vector<Sighting> scan_host(const std::string& host, Millis span);

/// This machine's IPv4 addresses on those networks, without loopback.
std::vector<std::string> own_addresses();

}  // namespace receiptd::discovery
