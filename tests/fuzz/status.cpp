// Any bytes as a printer's replies. They must mean the same however the link splits them.
// The first byte picks the model, the second what was asked, the third the size of the pieces.
#include <cstdint>
#include <cstdlib>

#include "config/catalog.h"
#include "drivers/dialect/status.h"
#include "support/overloaded.h"

using namespace receiptd;
using namespace receiptd::dialect;

namespace {

bool same(const Reply& left, const Reply& right) {
  return std::visit(
      Overloaded{[](const Answer& a, const Answer& b) { return a.status == b.status; },
                 [](const Notice& a, const Notice& b) { return a.status == b.status; },
                 [](const Marker& a, const Marker& b) { return a.id == b.id; },
                 [](const Identity& a, const Identity& b) { return a.key == b.key && a.value == b.value; },
                 [&](const auto&, const auto&) { return left.index() == right.index(); }},
      left, right);
}

std::vector<Reply> converse(const Profile& profile, uint8_t requests, std::string_view stream, size_t piece) {
  const auto protocol = StatusProtocol::create(profile);
  std::vector<Reply> replies;
  // Twice, so that requests also meet a parser that is in the middle of a frame.
  for (std::string_view half : {stream.substr(0, stream.size() / 2), stream.substr(stream.size() / 2)}) {
    if (requests & 0x01) protocol->automatic_status(true);
    if (requests & 0x02) protocol->identify();
    if (requests & 0x04) protocol->marker("");
    if (requests & 0x08) protocol->marker("0001");
    if (requests & 0x10) protocol->forget_questions();
    for (int question = 0; question < requests >> 5; ++question)
      protocol->question(question % 3 == 2 ? 1U << question % 4 : kWholeQuestion);
    for (size_t at = 0; at < half.size(); at += piece) protocol->read(half.substr(at, piece), replies);
  }
  return replies;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const std::vector<Profile> profiles = [] {
    config::Catalog catalog;
    return std::vector{catalog.resolve({"epson-tm-t88"}),
                       catalog.resolve({"sat-kp310"}),
                       catalog.resolve({"bixolon-srp-275"}),
                       catalog.resolve({"bixolon-srp-270"}),
                       catalog.resolve({"bixolon-srp-275", "star"}),
                       catalog.resolve({"sweda-si-300", "star"}),
                       catalog.resolve({"star-tsp650"}),
                       catalog.resolve({"star-tsp100"})};
  }();
  if (size < 3) return 0;
  const Profile& profile = profiles[data[0] % profiles.size()];
  const std::string_view stream(reinterpret_cast<const char*>(data) + 3, size - 3);
  const auto whole = converse(profile, data[1], stream, size);
  const auto split = converse(profile, data[1], stream, data[2] % 8 + 1);
  if (!std::equal(whole.begin(), whole.end(), split.begin(), split.end(), same)) std::abort();
  return 0;
}
