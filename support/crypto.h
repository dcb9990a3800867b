#pragma once
#include <optional>
#include <string>
#include <string_view>

namespace receiptd {

std::string sha256_hex(std::string_view data);
std::string hmac_sha256_hex(std::string_view key, std::string_view data);
std::string random_hex(size_t byte_count);

std::string base64_encode(std::string_view data);
/// Accepts line breaks, missing padding and the URL-safe alphabet.
std::optional<std::string> base64_decode(std::string_view text);

}  // namespace receiptd
