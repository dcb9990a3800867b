#pragma once
#include <optional>
#include <string>
#include <string_view>

namespace receiptd::graphics {

struct ImageFormat {
  const char* name;
  const char* media_type;
  /// `decode_picture` reads it. Any other format goes through `convert_to_png` first.
  bool is_native;
};

/// Goes by the file's first bytes. Throws Problem `invalid_image`.
const ImageFormat& format_of(std::string_view file);

/// The size that a converted image is to have.
struct Conversion {
  /// In dots, or 0 for the image's own width. Only a drawing is enlarged.
  int width = 0;
  int widest = 0;
  /// For a drawing that gives its size in millimetres or inches.
  int dpi = 0;
};

/// Reads an SVG, WebP, GIF or BMP in a child process, so that no fault of these parsers can harm the daemon, and so
/// that they take none of its memory. Throws Problem.
std::string convert_to_png(std::string_view file, const Conversion& conversion);

/// Says what part of an SVG will not be drawn, since librsvg passes over it in silence.
std::optional<std::string> find_omission(std::string_view file);

}  // namespace receiptd::graphics
