#include "drivers/graphics/image_file.h"

#include <fmt/core.h>

#include "converters/outcome.h"
#include "drivers/graphics/picture.h"
#include "support/child.h"
#include "support/problem.h"
#include "support/text.h"

namespace receiptd::graphics {
namespace {

constexpr ImageFormat kPngFormat{"PNG", "image/png", true};
constexpr ImageFormat kJpegFormat{"JPEG", "image/jpeg", true};
constexpr ImageFormat kGifFormat{"GIF", "image/gif", false};
constexpr ImageFormat kBmpFormat{"BMP", "image/bmp", false};
constexpr ImageFormat kWebpFormat{"WebP", "image/webp", false};
constexpr ImageFormat kSvgFormat{"SVG", "image/svg+xml", false};

/// Takes a data URL from its media type on. With no type, the picture's own bytes tell.
bool is_readable_picture(std::string_view url) {
  const std::string_view type = url.substr(0, url.find_first_of(";,"));
  return type.empty() || (type.starts_with("image/") && type != "image/webp" && type != "image/avif");
}

bool is_svg(std::string_view file) {
  if (file.starts_with("\xEF\xBB\xBF")) file.remove_prefix(3);
  return trim(file).starts_with('<') && (file.find("<svg") != file.npos || file.find(":svg") != file.npos);
}

}  // namespace

const ImageFormat& format_of(std::string_view file) {
  if (file.starts_with("\x89PNG")) return kPngFormat;
  if (file.starts_with("\xFF\xD8")) return kJpegFormat;
  if (file.starts_with("GIF8")) return kGifFormat;
  if (file.starts_with("BM")) return kBmpFormat;
  if (file.starts_with("RIFF") && file.size() >= 12 && file.substr(8, 4) == "WEBP") return kWebpFormat;
  if (is_svg(file)) return kSvgFormat;
  throw Problem("invalid_image", "the image is not a PNG, JPEG, SVG, WebP, GIF or BMP; convert it to one of them");
}

std::string convert_to_png(std::string_view file, const Conversion& conversion) {
  using converters::Outcome;
  constexpr ChildLimits kLimits{.cpu_s = 5, .time = Millis(20'000), .memory = 384 << 20, .output = 80 << 20};
  const char* name = format_of(file).name;
  using std::to_string;
  ChildResult result = run_child(helper_program("receiptd-image"),
                                 {name, to_string(conversion.width), to_string(conversion.widest),
                                  to_string(conversion.dpi), to_string(kMaxPngPixels)},
                                 file, kLimits);
  if (!result.status) {
    throw Problem("image_too_large",
                  fmt::format("the {} could not be drawn within {} s and {} MB; simplify it, or send a PNG", name,
                              kLimits.cpu_s, kLimits.memory >> 20));
  }
  switch (static_cast<Outcome>(*result.status)) {
    case Outcome::converted:
      return std::move(result.output);
    case Outcome::damaged:
      throw Problem("invalid_image", fmt::format("the {} is damaged: {}", name, result.complaint));
    case Outcome::too_large:
      throw Problem("image_too_large", result.complaint);
    case Outcome::failed:
      break;
  }
  throw Problem("internal_error", "the image converter failed: " + result.complaint);
}

std::optional<std::string> find_omission(std::string_view file) {
  if (!is_svg(file)) return std::nullopt;
  for (size_t start = 0, end = 0; (start = file.find('<', end)) != file.npos;) {
    end = file.find(file.substr(start).starts_with("<!--") ? "-->" : ">", start);
    const std::string_view tag = file.substr(start, end - start);
    // Inside a `switch` it comes with a substitute.
    if (tag.starts_with("<foreignObject") && file.find("<switch") == file.npos)
      return "the SVG holds HTML (`foreignObject`), which was left out; send a PNG of it";
    if (tag.starts_with("<textPath") || tag.starts_with("<flowRoot"))
      return "the SVG has text on a path or in a frame, which was left out; convert that text to paths";
    if (tag.find("var(--") != tag.npos)
      return "the SVG uses CSS variables, which were left out; write the values in their place";
    if (!tag.starts_with("<image") && !tag.starts_with("<use") && !tag.starts_with("<feImage")) continue;
    const size_t quote = tag.find_first_of("\"'", tag.find("href"));
    if (quote == tag.npos) continue;
    const std::string_view target = trim(tag.substr(quote + 1));
    if (target.starts_with("data:") && !is_readable_picture(target.substr(5)))
      return "the SVG embeds a picture of a type that cannot be read there; embed it as image/png or image/jpeg";
    if (!target.starts_with('#') && !target.starts_with("data:"))
      return "the SVG refers to another file, which was left out; embed it as a data URL";
  }
  return std::nullopt;
}

}  // namespace receiptd::graphics
