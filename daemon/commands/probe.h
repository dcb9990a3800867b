#pragma once
#include "drivers/transport/discovery.h"

namespace receiptd::commands {

/// Asks a printer on its TCP port who it is, with requests that a receipt printer does not print. Throws Problem
/// `unreachable`.
transport::Candidate probe_printer(const transport::Address& address);

}  // namespace receiptd::commands
