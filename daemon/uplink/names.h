#pragma once
#include <string>

#include "api/origin.h"

/// The streams, subjects and headers that sites and hubs share. docs/fleet.md describes them.
namespace receiptd::uplink {

inline constexpr api::WayIn kHub{"hub", "uplink", false};

inline constexpr const char* kJobStream = "RECEIPTD_JOBS";
inline constexpr const char* kEventStream = "RECEIPTD_EVENTS";
/// Key-value buckets are streams with names and subjects of this form.
inline constexpr const char* kSiteStream = "KV_RECEIPTD_SITES";
inline constexpr const char* kOrderStream = "KV_RECEIPTD_ORDERS";

inline constexpr const char* kIdHeader = "Nats-Msg-Id";
inline constexpr const char* kPrinterHeader = "Receiptd-Printer";
inline constexpr const char* kSubmittedHeader = "Receiptd-Submitted-At";
inline constexpr const char* kRawType = "application/octet-stream";

inline std::string job_subject(const std::string& site) { return "receiptd.jobs." + site; }
inline std::string event_subject(const std::string& site, const std::string& type, const std::string& name) {
  return "receiptd.events." + site + "." + type + "." + name;
}
inline std::string site_subject(const std::string& site) { return "$KV.RECEIPTD_SITES." + site; }
inline std::string order_subject(const std::string& site, const std::string& id) {
  return "$KV.RECEIPTD_ORDERS." + site + "." + id;
}

}  // namespace receiptd::uplink
