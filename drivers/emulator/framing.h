#pragma once
#include <optional>
#include <string>
#include <string_view>

#include "drivers/profile/profile.h"

namespace receiptd::emulator {

struct Command {
  /// As the manuals spell it ("ESC !"), or kText, or kUnknown.
  std::string_view name;
  std::string bytes;
  /// How many of `bytes` spell the name.
  size_t prefix = 0;

  /// The parameter at `index`; 0 beyond the end.
  int at(size_t index) const { return prefix + index < bytes.size() ? static_cast<uint8_t>(bytes[prefix + index]) : 0; }
  /// A parameter that may be given as a number or as its digit.
  int small(size_t index = 0) const { return at(index) >= '0' && at(index) <= '9' ? at(index) - '0' : at(index); }
  int word(size_t index) const { return at(index) | at(index + 1) << 8; }
  std::string_view from(size_t index) const {
    return std::string_view(bytes).substr(std::min(prefix + index, bytes.size()));
  }
};

inline constexpr std::string_view kText = "text";
inline constexpr std::string_view kUnknown = "unknown";

/// The command at the start of `data`, or nothing while it is incomplete.
std::optional<Command> frame_command(std::string_view data, const Profile& profile);

}  // namespace receiptd::emulator
