#pragma once
#include "api/spooler.h"
#include "daemon/uplink/jetstream.h"

/// A hub's jobs for its sites. Both block, and throw Problem.
namespace receiptd::uplink {

queue::Accepted place_order(Bus& bus, const std::string& site, const api::Submission& submission);
queue::Accepted find_order(Bus& bus, const std::string& site, const std::string& id);

}  // namespace receiptd::uplink
