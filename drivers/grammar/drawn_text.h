#pragma once
#include <string>

namespace receiptd::grammar {

/// A stretch of a stream whose image commands hold text that was drawn.
struct DrawnText {
  size_t offset = 0;
  size_t length = 0;
  std::string words;
};

}  // namespace receiptd::grammar
