#pragma once
#include <string>

#include "api/origin.h"

/// The streams, subjects and headers that sites and hubs share. docs/fleet.md describes them.
namespace receiptd::uplink {

inline constexpr api::WayIn kHub{"hub", "uplink", false};
/// A hub waits for the answer to a request, so that can be refused.
inline constexpr api::WayIn kHubRequests{kHub.source, kHub.key_prefix, true};

inline constexpr const char* kJobStream = "RECEIPTD_JOBS";
inline constexpr const char* kEventStream = "RECEIPTD_EVENTS";
/// Key-value buckets are streams with names and subjects of this form.
inline constexpr const char* kSiteStream = "KV_RECEIPTD_SITES";
inline constexpr const char* kOrderStream = "KV_RECEIPTD_ORDERS";

inline constexpr const char* kIdHeader = "Nats-Msg-Id";
inline constexpr const char* kPrinterHeader = "Receiptd-Printer";
inline constexpr const char* kSubmittedHeader = "Receiptd-Submitted-At";
/// This marks a report that a hub made, on a job that it took out of NATS.
inline constexpr const char* kByHubHeader = "Receiptd-By-Hub";
inline constexpr const char* kRawType = "application/octet-stream";

/// A site's heartbeat gives this. Sites below it take no requests.
inline constexpr int kProtocol = 2;

inline std::string job_subject(const std::string& site) { return "receiptd.jobs." + site; }
inline std::string event_subject(const std::string& site, const std::string& type, const std::string& name) {
  return "receiptd.events." + site + "." + type + "." + name;
}
inline std::string site_subject(const std::string& site) { return "$KV.RECEIPTD_SITES." + site; }
inline std::string order_subject(const std::string& site, const std::string& id) {
  return "$KV.RECEIPTD_ORDERS." + site + "." + id;
}
inline std::string inbox_prefix(const std::string& site) { return "receiptd.inbox." + site; }
inline std::string request_subject(const std::string& site) { return inbox_prefix(site) + ".requests"; }
inline std::string go_subject(const std::string& site, const std::string& token) {
  return inbox_prefix(site) + ".go." + token;
}
inline std::string reply_subject(const std::string& site, const std::string& token) {
  return "receiptd.replies." + site + "." + token;
}

}  // namespace receiptd::uplink
