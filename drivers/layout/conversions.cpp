#include "drivers/layout/conversions.h"

#include <fmt/core.h>

#include "support/crypto.h"
#include "support/problem.h"

namespace receiptd::layout {

const std::string& Conversions::png_for(const std::string& file, const graphics::Conversion& size) {
  constexpr Millis kMostTime{30'000};
  // No stored logo has a space in its name.
  const std::string stem = sha256_hex(file) + " ";
  const std::string name = stem + fmt::format("{} {} {}", size.width, size.widest, size.dpi);
  if (const auto found = kept_.find(name); found != kept_.end()) return found->second;
  if (const auto found = new_.find(name); found != new_.end()) return found->second;

  try {
    if (time_spent_ > kMostTime)
      throw Problem("image_too_large", "the job's images take over 30 s to draw; send fewer, or send them as PNG");
    const Instant start = since_boot();
    std::string png = graphics::convert_to_png(file, size);
    time_spent_ += since_boot() - start;
    return new_[name] = std::move(png);
  } catch (const Problem&) {
    // The job was accepted for other paper, and must still print.
    const auto other_size = kept_.lower_bound(stem);
    if (other_size == kept_.end() || !other_size->first.starts_with(stem)) throw;
    return other_size->second;
  }
}

}  // namespace receiptd::layout
