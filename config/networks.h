#pragma once
#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace receiptd::config {

/// The addresses that may call. It starts as loopback.
class Networks {
 public:
  Networks() : Networks(std::vector<std::string>{"127.0.0.0/8", "::1"}) {}
  /// Takes addresses and networks such as "192.0.2.0/24". Throws Problem.
  explicit Networks(const std::vector<std::string>& texts);

  /// False for a text that is no address.
  bool contains(const std::string& address) const;
  bool operator==(const Networks&) const = default;

 private:
  /// IPv4 is kept as IPv6 maps it, which is also how a socket for both reports it.
  std::vector<std::pair<std::array<uint8_t, 16>, int>> networks_;
};

}  // namespace receiptd::config
