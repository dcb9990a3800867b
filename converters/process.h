#pragma once
#include <string>

#include "converters/outcome.h"

namespace receiptd::converters {

[[noreturn]] void give_up(Outcome outcome, const std::string& reason);

/// Reads standard input, after giving up for good the right to use the network, to change a file, to run a program and
/// to reach another process. Files can still be opened for reading, since fonts are.
std::string confine_and_read();

}  // namespace receiptd::converters
