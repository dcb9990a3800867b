#pragma once
#include "config/settings.h"

namespace receiptd::spool {

/// A job that shows at a glance whether a printer is set up right.
std::string test_page(const config::Printer& printer);

}  // namespace receiptd::spool
