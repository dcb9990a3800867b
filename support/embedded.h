#pragma once
#include <map>
#include <string_view>

namespace receiptd {

/// Text files built into the binary, by file name.
using EmbeddedFiles = std::map<std::string_view, std::string_view>;

const EmbeddedFiles& builtin_profiles();
const EmbeddedFiles& web_files();

}  // namespace receiptd
