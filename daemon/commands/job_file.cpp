#include "daemon/commands/job_file.h"

#include <algorithm>
#include <array>

#include "daemon/commands/output.h"
#include "drivers/formats/formats.h"
#include "support/charset.h"
#include "support/crypto.h"
#include "support/files.h"
#include "support/text.h"

namespace receiptd::commands {
namespace {

/// It goes by the first sign that any encoding spells in ASCII, so that a broken job is not printed as text.
bool is_json(const std::string& path, const std::string& file) {
  const auto first = std::find_if(file.begin(), file.end(), [](uint8_t byte) { return byte > ' ' && byte < 0x80; });
  return lower(path).ends_with(".json") || trim(file).empty() ||
         (first != file.end() && *first == '{' && !lower(path).ends_with(".txt"));
}

/// These go by their names, since an SVG is text too, and a text may begin with the letters that mark a BMP.
bool needs_image_block(const std::string& path) {
  return std::ranges::any_of(std::array{".svg", ".webp", ".gif", ".bmp"},
                             [name = lower(path)](const char* ending) { return name.ends_with(ending); });
}

}  // namespace

std::string read_job_file(const std::string& path, const std::string& charset) {
  std::string file = read_file(path);
  if (formats::is_picture_or_pdf(file)) return file;
  if (needs_image_block(path)) return R"({"content": [{"type": "image", "data": ")" + base64_encode(file) + R"("}]})";
  if (is_json(path, file)) return decode_text(std::move(file), charset);
  const std::string guess = charset.empty() ? guess_legacy_encoding(file) : "";
  if (!guess.empty()) tell("the text is taken to be in " + guess + "; if it prints wrongly, give --charset");
  return formats::text_to_json(decode_text(std::move(file), guess.empty() ? charset : guess));
}

}  // namespace receiptd::commands
