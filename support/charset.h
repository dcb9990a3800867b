#pragma once
#include <string>
#include <string_view>

namespace receiptd {

/// A file or body as UTF-8. Byte-order marks and UTF-16 are recognised; any other encoding must be named in
/// `charset`, because a guessed code page prints the wrong letters. Throws Problem `invalid_encoding`.
std::string decode_text(std::string data, std::string_view charset = {});

/// The likeliest encoding of plain text that is no form of Unicode. Empty for Unicode, and where nothing is likely.
std::string guess_legacy_encoding(std::string_view text);

}  // namespace receiptd
