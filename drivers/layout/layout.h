#pragma once
#include <map>

#include "drivers/layout/ops.h"
#include "drivers/profile/profile.h"

namespace receiptd::layout {

/// A logo's place in the printer's own memory.
struct LogoSlot {
  int number = 0;
  bool up_to_date = false;
};

struct Options {
  /// Image files by logo name, and the `converted_images` of an earlier layout.
  std::map<std::string, std::string> logos;
  std::map<std::string, LogoSlot> logo_slots;
  /// Printed above the job when not empty.
  std::string reprint_label;
  int max_length_mm = 10'000;
};

inline constexpr size_t kMaxWarnings = 20;

/// Throws the first warning as a Problem, if the job is `strict`.
void enforce_strict(const receipt::Document& document, const std::vector<Warning>& warnings);

/// Throws Problem for what cannot be printed at all, and under `strict` for any warning that is no mere note.
Plan lay_out(const receipt::Document& document, const Profile& profile, const Options& options);

}  // namespace receiptd::layout
