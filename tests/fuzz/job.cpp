// Any bytes as a job: parsing, layout and encoding may refuse it with a Problem, and do nothing worse.
// What is accepted must print with no report from the emulator.
#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "config/catalog.h"
#include "drivers/dialect/render.h"
#include "drivers/emulator/printer.h"
#include "support/charset.h"

using namespace receiptd;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const std::vector<Profile> profiles = [] {
    config::Catalog catalog;
    return std::vector{catalog.resolve({"sweda-si-300", "escpos", "58mm"}),
                       catalog.resolve({"sat-kp310"}),
                       catalog.resolve({"bixolon-srp-275"}),
                       catalog.resolve({"bixolon-srp-275", "star"}),
                       catalog.resolve({"bixolon-srp-270", "citizen"}),
                       catalog.resolve({"star-tsp650"})};
  }();
  // Short paper reaches the same code in less time.
  const layout::Options options{.max_length_mm = 1000};
  receipt::Document document;
  try {
    document = receipt::parse_document(decode_text({reinterpret_cast<const char*>(data), size}));
  } catch (const Problem&) {
    return 0;
  }
  for (const auto& profile : profiles) {
    try {
      const std::string stream = dialect::render(document, profile, options).stream();
      // Raw data may draw reports, but it must not end inside a command.
      if (!grammar::split_commands(stream + "\n", profile).back().complete) std::abort();
      if (document.has_raw()) continue;
      for (const auto& report : emulator::decode(stream, profile, emulator::Paper::Keep::nothing).reports) {
        std::fprintf(stderr, "%s: %s\n", profile.name.c_str(), report.detail.c_str());
        std::abort();
      }
    } catch (const Problem& problem) {
      // Layout gave an encoder something that its model lacks.
      if (problem.code == "invalid_profile") std::abort();
    }
  }
  return 0;
}
