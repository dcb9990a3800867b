#pragma once
#include "daemon/uplink/jetstream.h"

namespace receiptd::uplink {

inline constexpr int64_t kMostWaitingJobs = 100'000;

/// Creates the fleet's streams where they are missing. With `apply`, those that exist take the limits that the settings
/// give, unless that would delete a message. Blocks, and throws Problem.
void ensure_streams(JetStream& jetstream, const config::Hub& settings, bool apply);

}  // namespace receiptd::uplink
