#pragma once
#include <string>
#include <string_view>

#include "drivers/profile/profile.h"

namespace receiptd::layout {

/// Adds text that was drawn from dot `x` to a raster's `words`, in the nearest column and apart from what is there.
void append_words(std::string& words, std::string_view text, int x, const Profile& profile);

}  // namespace receiptd::layout
