#pragma once
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

namespace receiptd {

using Millis = std::chrono::milliseconds;
/// A moment on a clock that never jumps, as the time since an arbitrary start.
using Instant = Millis;
inline constexpr Instant kNever = Instant::max();

/// Counts through suspend and across restarts of the daemon, until the machine reboots.
Instant since_boot();
int64_t unix_ms();
std::string rfc3339(int64_t unix_ms);
/// Reads a time in UTC, and gives it in Unix milliseconds.
std::optional<int64_t> parse_rfc3339(const std::string& text);
/// The form that HTTP's `Date` has.
std::string http_date(int64_t unix_ms);

}  // namespace receiptd
