#pragma once
#include "drivers/layout/lines.h"

namespace receiptd::layout {

/// Makes `format` fit for rows inside a border. They are drawn if the printer's characters cannot join up.
void prepare_border(receipt::Font font, RowFormat& format, Sheet& sheet);

/// A line across, which meets the uprights above and below it.
void add_crossbar(std::span<const int> above, std::span<const int> below, const RowFormat& format, Sheet& sheet);

}  // namespace receiptd::layout
