#pragma once
#include <map>
#include <string>
#include <utility>

#include "drivers/graphics/image_file.h"
#include "support/time.h"

namespace receiptd::layout {

/// The PNG files that stand for one job's SVG, WebP, GIF and BMP files. Each is made once, by a child process.
class Conversions {
 public:
  using Files = std::map<std::string, std::string>;

  /// `kept` holds what earlier layouts of the job made, and must outlive this.
  explicit Conversions(const Files& kept) : kept_(kept) {}

  /// Throws Problem.
  const std::string& png_for(const std::string& file, const graphics::Conversion& size);
  Files take_new() { return std::exchange(new_, {}); }

 private:
  const Files& kept_;
  Files new_;
  Millis time_spent_{0};
};

}  // namespace receiptd::layout
