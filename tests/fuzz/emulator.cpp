// Any bytes as printer data, which may be refused only as too complex. The first byte picks the model and what is kept.
#include <cstdint>
#include <cstdlib>

#include "config/catalog.h"
#include "drivers/emulator/printer.h"
#include "support/problem.h"

using namespace receiptd;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const std::vector<Profile> profiles = [] {
    config::Catalog catalog;
    return std::vector{catalog.resolve({"epson-tm-t88"}),
                       catalog.resolve({"sat-kp310"}),
                       catalog.resolve({"bixolon-srp-275"}),
                       catalog.resolve({"bixolon-srp-275", "star"}),
                       catalog.resolve({"bixolon-srp-275", "citizen"}),
                       catalog.resolve({"star-tsp650"}),
                       catalog.resolve({"star-tsp100"}),
                       catalog.resolve({"star-mc-print3"})};
  }();
  if (size == 0) return 0;
  const Profile& profile = profiles[data[0] % profiles.size()];
  const bool picture = data[0] >= 0xE0;
  const std::string_view stream(reinterpret_cast<const char*>(data) + 1, size - 1);
  const auto problem = attempt([&] {
    const auto paper =
        emulator::decode(stream, profile, picture ? emulator::Paper::Keep::picture : emulator::Paper::Keep::text);
    // A few feed commands make metres of blank paper, which is slow to compress and finds nothing.
    if (picture && paper.length < 4000) emulator::to_png(paper, profile);
  });
  if (problem && problem->code != "too_complex") std::abort();
  emulator::list_commands(stream, profile);
  return 0;
}
