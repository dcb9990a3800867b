#pragma once
#include "api/sites.h"
#include "daemon/uplink/bus.h"

/// Reads what sites publish. A site is known by its subject alone, whatever its message says, and its JSON is
/// written afresh before any caller sees it.
namespace receiptd::uplink {

/// The event's data is empty if the message makes no sense.
queue::Event event_of(const Message& message);

struct Heartbeat {
  api::Site site;
  Millis interval{0};
  bool needs_consumer = false;
  /// An operator has removed the site from the bucket.
  bool removed = false;
};
std::optional<Heartbeat> heartbeat_of(const Message& message);

/// A job that its site has not reported yet.
queue::Accepted travelling_job(const std::string& site, const std::string& id, int64_t submitted_at);

}  // namespace receiptd::uplink
