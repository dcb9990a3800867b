#pragma once
#include <cstddef>

namespace receiptd::receipt {

inline constexpr size_t kMaxColumns = 16;
inline constexpr size_t kMaxPageItems = 200;
inline constexpr size_t kMaxTitleBytes = 500;
inline constexpr size_t kMaxMetadataBytes = 8192;

}  // namespace receiptd::receipt
