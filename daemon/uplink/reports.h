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
  /// This differs for each start of a daemon. It is empty for the first release.
  std::string run;
  /// An operator has removed the site from the bucket.
  bool removed = false;
};
std::optional<Heartbeat> heartbeat_of(const Message& message);

/// Makes a site's answer fit to be passed on, with each job in it as a hub shows jobs. Throws Problem.
api::SiteAnswer checked_answer(const std::string& site, api::SiteAnswer answer, const api::Origin& reader);

/// A job message's id, in a form that fits a subject and cannot be taken for a local job's number.
std::string remote_id_of(const Message& job);

/// A job that its site has not reported.
queue::Accepted travelling_job(const std::string& site, const std::string& id, int64_t submitted_at,
                               queue::JobState state = queue::JobState::queued);
/// The same, with the title and the printer that its message names.
queue::Accepted waiting_job(const std::string& site, const Message& message);
/// An unfinished job of which no more reports will come.
queue::Accepted lost_job(queue::Accepted job, const std::string& why);
/// The event for a job that a hub took out of NATS: `canceled`, or `failed` if its site may have it.
Message hub_report(const std::string& site, const std::string& id, int64_t submitted_at, queue::JobState state);

}  // namespace receiptd::uplink
