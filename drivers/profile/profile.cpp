#include "drivers/profile/profile.h"

#include <cmath>

#include "drivers/profile/dialect.h"

namespace receiptd {

int Profile::dots_across(double mm) const { return static_cast<int>(std::lround(mm * dpi_x / 25.4)); }
int Profile::dots_down(double mm) const { return static_cast<int>(std::lround(mm * dpi_y / 25.4)); }

std::string to_string(const Dialect* dialect) { return dialect->name; }

}  // namespace receiptd
