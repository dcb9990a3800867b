// Any bytes as a device's reply to each way of asking who is there.
#include <array>
#include <cstdint>

#include "config/catalog.h"
#include "drivers/discovery/findings.h"

using namespace receiptd;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const config::Catalog catalog;
  static const std::array protocols{discovery::mdns(), discovery::snmp(), discovery::epson_enpc(),
                                    discovery::star_sdp()};
  for (const auto& protocol : protocols) {
    discovery::judge(protocol.read({reinterpret_cast<const char*>(data), size}).sightings,
                     [](const std::string& model) { return catalog.identify(model); });
  }
  return 0;
}
