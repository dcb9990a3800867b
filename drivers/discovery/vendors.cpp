#include "drivers/discovery/protocol.h"
#include "support/text.h"

namespace receiptd::discovery {
namespace {

/// A field that is padded with NULs.
std::string field_at(std::string_view packet, size_t offset, size_t size) {
  const std::string_view field = packet.substr(std::min(offset, packet.size()), size);
  return std::string(trim(field.substr(0, field.find('\0'))));
}

Reading read_enpc(std::string_view packet) {
  const std::string model = field_at(packet, 19, 64);
  if (!packet.starts_with(std::string_view("EPSONq\3\0", 8)) || model.empty()) return {};
  // Epson's office printers answer too.
  return {{{.identity = {.maker = "EPSON", .model = model, .command_set = model.starts_with("TM-") ? "ESC/POS" : ""}}}};
}

Reading read_sdp(std::string_view packet) {
  if (!packet.starts_with("STR_BCAST") || field_at(packet, 0x10, 2) != "RS") return {};
  // The short name is only the family's: a TSP143IIILAN gives TSP100LAN.
  const std::string full_name = field_at(packet, 0xCC, 64);
  return {{{.identity = {.maker = "Star",
                         .model = std::string(trim(full_name + " " + field_at(packet, 0x24, 16))),
                         .command_set = "STAR"}}}};
}

}  // namespace

Protocol epson_enpc() { return {3289, nullptr, {"EPSONQ" + bytes({3, 0, 0, 0, 0x10, 0, 0, 0, 0, 0})}, read_enpc}; }

Protocol star_sdp() {
  return {22222, nullptr, {"STR_BCAST" + std::string(7, '\0') + "RQ1.0.0" + bytes({0, 0, 0x1C, 0x64, 0x31})}, read_sdp};
}

}  // namespace receiptd::discovery
