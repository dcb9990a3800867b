#pragma once
#include <algorithm>

#include "drivers/layout/blocks.h"

/// What barcodes and 2D codes share.
namespace receiptd::layout {

/// ESC/POS obeys DLE EOT, DLE ENQ and DLE DC4 even inside another command's data.
inline bool starts_realtime_command(char first, char second) {
  return first == 0x10 && (second == 0x04 || second == 0x05 || second == 0x14);
}

inline bool holds_realtime_command(std::string_view data) {
  return std::adjacent_find(data.begin(), data.end(), starts_realtime_command) != data.end();
}

/// Runs an encoder, pointing its refusal at the block's data.
template <class Encode>
auto encode_symbol(const Sheet& sheet, Encode encode, const char* field = "/data") {
  try {
    return encode();
  } catch (const Problem& problem) {
    sheet.refuse("invalid_symbol", problem.detail, field);
  }
}

/// Where a mode has no graphics, people can at least read the data.
inline void add_symbol_as_text(const std::string& data, Align align, Sheet& sheet) {
  sheet.warn("symbol_as_text", "this model or mode prints no such symbol, so its data was printed as text");
  add_caption(data, align, sheet);
}

}  // namespace receiptd::layout
