#pragma once
#include "api/gateway.h"
#include "support/loop.h"

namespace receiptd::port {

/// The ports that pose as network receipt printers.
std::unique_ptr<api::Gateway> make_ports(Loop& loop, api::Spooler& spooler);

}  // namespace receiptd::port
