#pragma once
#include "drivers/profile/encodings.h"

namespace receiptd {

/// What printers put on paper for an encoding: the standard page and their additions to it, or a page that ICU lacks.
/// Null for an unknown encoding. Units differ in the additions, so these are for reading other programs' bytes only.
const CodePage* printed_page(const std::string& encoding);

}  // namespace receiptd
