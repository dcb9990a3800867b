// Any bytes on port 9100. Each job must be read back from its stored form, and print or be refused on any model.
#include <cstdint>
#include <cstdlib>

#include "config/catalog.h"
#include "drivers/dialect/render.h"
#include "drivers/recording/splitter.h"

using namespace receiptd;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const std::vector<Profile> profiles = [] {
    config::Catalog catalog;
    return std::vector{catalog.resolve({"epson-tm-t20"}), catalog.resolve({"generic-58mm"}),
                       catalog.resolve({"epson-tm-u220"}), catalog.resolve({"star-mc-print3"}),
                       catalog.resolve({"star-tsp100"})};
  }();
  if (size < 2) return 0;
  recording::Splitter splitter(profiles[data[0] % profiles.size()]);
  splitter.open(1 << 16);
  const std::string_view stream(reinterpret_cast<const char*>(data) + 2, size - 2);
  for (const auto& steps : {splitter.take(stream.substr(0, size / 2)), splitter.on_silence(data[0] > 127),
                            splitter.take(stream.substr(std::min(size / 2, stream.size()))), splitter.close()}) {
    for (const recording::Step& step : steps) {
      if (step.problem && step.problem->code == "internal_error") std::abort();
      if (step.kind != recording::Step::Kind::receipt && step.kind != recording::Step::Kind::signal) continue;
      const auto problem = attempt([&] {
        dialect::render(as_document(recording::decode(step.data)), profiles[data[1] % profiles.size()],
                        {.max_length_mm = 500});
      });
      if (problem && problem->code == "internal_error") std::abort();
    }
  }
  return 0;
}
