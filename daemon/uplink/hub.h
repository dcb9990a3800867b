#pragma once
#include "api/sites.h"
#include "support/loop.h"

namespace receiptd::uplink {

/// All that a hub knows it reads from NATS, so any number of them can run.
std::unique_ptr<api::Sites> make_hub(Loop& loop, const config::Hub& settings);

}  // namespace receiptd::uplink
