// Any bytes as the elements of an ePOS document, which must be refused or give a job that can be stored and laid out.
#include <cstdint>
#include <cstdlib>

#include "api/epos/order.h"
#include "config/catalog.h"
#include "drivers/dialect/render.h"

using namespace receiptd;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const Profile target = config::Catalog().resolve({"generic-58mm"});
  const auto problem = attempt([&] {
    const std::string xml = "<epos-print>" + std::string(data, data + size) + "</epos-print>";
    const std::string stored = encode(epos::play(epos::open_envelope(xml).document, target, true));
    dialect::render(as_document(recording::decode(stored)), target, {.max_length_mm = 500});
  });
  if (problem && problem->code == "internal_error") std::abort();
  return 0;
}
