#pragma once
#include <cctype>

#include "drivers/profile/profile.h"
#include "support/text.h"

namespace receiptd {

/// Whether what a printer calls itself holds the profile's model, whatever the case and punctuation. A profile that
/// names no model fits any.
inline bool fits_model(const std::string& reported, const Profile& profile) {
  const auto bare = [](const std::string& name) {
    std::string letters = lower(name);
    std::erase_if(letters, [](unsigned char letter) { return !std::isalnum(letter); });
    return letters;
  };
  return bare(reported).find(bare(profile.model)) != std::string::npos;
}

}  // namespace receiptd
