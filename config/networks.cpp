#include "config/networks.h"

#include <arpa/inet.h>

#include <algorithm>

#include "support/problem.h"
#include "support/text.h"

namespace receiptd::config {
namespace {

bool is_ipv6(const std::string& text) { return text.find(':') != std::string::npos; }

std::optional<std::array<uint8_t, 16>> parse_ip(const std::string& text) {
  std::array<uint8_t, 16> address{};
  const std::string full = is_ipv6(text) ? text.substr(0, text.find('%')) : "::ffff:" + text;
  return inet_pton(AF_INET6, full.c_str(), address.data()) == 1 ? std::optional(address) : std::nullopt;
}

}  // namespace

Networks::Networks(const std::vector<std::string>& texts) {
  for (const std::string& text : texts) {
    const auto parts = split(trim(text), '/');
    const int most = is_ipv6(text) ? 128 : 32;
    const auto address = parse_ip(parts.front());
    const int bits = parts.size() == 2 ? parse_number<int>(parts[1]).value_or(-1) : most;
    if (!address || parts.size() > 2 || bits < 0 || bits > most)
      throw Problem("invalid_value",
                    quote(text) + R"( is not an address or a network; write it like "192.0.2.7" or "192.0.2.0/24")");
    networks_.emplace_back(*address, bits + 128 - most);
  }
}

bool Networks::contains(const std::string& address) const {
  const auto given = parse_ip(address);
  return given && std::any_of(networks_.begin(), networks_.end(), [&](const auto& network) {
           for (int bit = 0; bit < network.second; ++bit) {
             if (((*given)[bit / 8] ^ network.first[bit / 8]) & 0x80 >> bit % 8) return false;
           }
           return true;
         });
}

}  // namespace receiptd::config
