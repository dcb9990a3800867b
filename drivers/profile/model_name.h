#pragma once
#include <cctype>

#include "drivers/profile/profile.h"
#include "support/text.h"

namespace receiptd {

/// A model's name without its case and punctuation.
inline std::string bare_name(const std::string& name) {
  std::string letters = lower(name);
  std::erase_if(letters, [](unsigned char letter) { return !std::isalnum(letter); });
  return letters;
}

/// Whether what a printer calls itself holds the profile's model. A profile that names no model fits any.
inline bool fits_model(const std::string& reported, const Profile& profile) {
  return bare_name(reported).find(bare_name(profile.model)) != std::string::npos;
}

}  // namespace receiptd
