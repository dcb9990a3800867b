#pragma once
#include "drivers/profile/dialect.h"

namespace receiptd {

/// Every printer language. The first is that of a profile which names none.
const std::vector<const Dialect*>& dialects();

}  // namespace receiptd
