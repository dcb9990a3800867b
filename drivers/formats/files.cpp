#include <algorithm>
#include <numeric>

#include "drivers/formats/formats.h"
#include "drivers/formats/pages.h"
#include "drivers/graphics/picture.h"
#include "support/budget.h"
#include "support/charset.h"
#include "support/crypto.h"
#include "support/json_writer.h"
#include "support/text.h"

namespace receiptd::formats {
namespace {

bool is_pdf(std::string_view file) { return file.starts_with("%PDF-"); }

std::string job_of(const std::vector<std::string>& blocks, const FileOptions& options) {
  JsonWriter json;
  json.text("title", options.title).raw("metadata", options.metadata).number("copies", options.copies);
  return json.raw_list("content", blocks, std::identity()).finish();
}

JsonWriter image_block(std::string_view file) {
  JsonWriter block;
  block.text("type", "image").text("data", base64_encode(file));
  return block;
}

std::string png_of(const GreyPage& page) {
  std::vector<graphics::Colour> greys;
  for (int shade = 255; shade >= 0; --shade) {
    const auto value = static_cast<uint8_t>(shade);
    greys.push_back({value, value, value});
  }
  return graphics::encode_png(page, greys);
}

/// CUPS makes copies by repeating each page, unless it is asked to collate them.
std::vector<std::string> collated(const std::vector<std::string>& pages) {
  size_t copies = pages.size();
  for (size_t i = 1; i < pages.size(); ++i) {
    if (pages[i] != pages[i - 1]) copies = std::gcd(copies, i);
  }
  std::vector<std::string> sorted;
  for (size_t i = 0; i < pages.size(); ++i) sorted.push_back(pages[i * copies % pages.size()]);
  return sorted;
}

/// The paper is cut where the pages begin to repeat.
size_t pages_in_a_copy(const std::vector<std::string>& pages) {
  size_t count = 1;
  while (pages.size() % count != 0 || !std::equal(pages.begin() + count, pages.end(), pages.begin())) ++count;
  return count;
}

std::vector<std::string> joined(const std::vector<std::string>& pages) {
  const size_t copy = pages_in_a_copy(pages);
  std::vector<std::string> blocks;
  for (size_t i = 0; i < pages.size(); ++i) {
    if (i > 0) blocks.emplace_back(i % copy == 0 ? R"({"type": "cut"})" : R"({"type": "feed", "height": "2mm"})");
    blocks.push_back(pages[i]);
  }
  return blocks;
}

/// All pages lose the same side margins, so that their columns stay in line. Ink that fits keeps its place as far as
/// it can.
std::vector<std::string> page_blocks(const Pages& document, const Profile& profile) {
  std::vector<std::pair<const GreyPage*, graphics::Box>> inked;
  int left = INT32_MAX;
  int right = 0;
  for (const GreyPage& page : document.pages) {
    const graphics::Box ink = ink_of(page);
    if (ink.width() == 0) continue;
    inked.emplace_back(&page, ink);
    left = std::min(left, ink.left);
    right = std::max(right, ink.right);
  }
  if (inked.empty()) throw Problem("invalid_document", "every page is blank, so there is nothing to print");
  const int room = profile.line_dots() * document.dpi / profile.dpi_x;
  const int page_width = inked.front().first->width();
  const int width = std::max(right - left, std::min(room, page_width));
  left = std::clamp((page_width - width) / 2, right - width, left);

  std::vector<std::string> blocks;
  for (const auto& [page, ink] : inked) {
    JsonWriter block = image_block(png_of(page->part({left, ink.top, left + width, ink.bottom})));
    if (document.dpi != profile.dpi_x)
      block.number("width", std::clamp(width * profile.dpi_x / document.dpi, 2, profile.line_dots()));
    blocks.push_back(block.finish());
  }
  return joined(collated(blocks));
}

}  // namespace

graphics::Box ink_of(const GreyPage& page) {
  constexpr uint8_t kPalest = 24;
  GreyPage seen = page;
  std::replace_if(
      seen.row(0), seen.row(seen.height()), [](uint8_t dot) { return dot < kPalest; }, 0);
  return seen.ink();
}

bool is_picture_or_pdf(std::string_view file) {
  return file.starts_with("\x89PNG\r\n") || file.starts_with("\xFF\xD8\xFF") || is_pdf(file);
}

std::string file_to_json(std::string_view file, const Profile& profile, const FileOptions& options) {
  require_pool();
  if (is_pdf(file)) return job_of(page_blocks(draw_pdf(file, profile), profile), options);
  if (is_raster(file)) return job_of(page_blocks(read_raster(file), profile), options);
  if (is_picture_or_pdf(file)) return job_of({image_block(file).finish()}, options);
  return text_to_json(decode_text(std::string(file)), options);
}

std::string text_to_json(std::string_view text, const FileOptions& options) {
  // DOS ends a file with Ctrl-Z.
  if (text.ends_with('\x1A')) text.remove_suffix(1);
  const auto is_control = [](uint8_t byte) { return byte < ' ' && (byte < '\t' || byte > '\r'); };
  if (std::any_of(text.begin(), text.end(), is_control) || text.starts_with("%!PS"))
    throw Problem("invalid_document",
                  "this is not text, a PNG, a JPEG or a PDF; if it holds printer bytes, send it as raw");
  std::vector<std::string> blocks;
  for (std::string page : split(text, '\f')) {
    page.erase(page.find_last_not_of(" \t\r\n") + 1);
    if (page.empty()) continue;
    if (!blocks.empty()) blocks.emplace_back(R"({"type": "cut"})");
    blocks.push_back(JsonWriter::string(page));
  }
  if (blocks.empty()) throw Problem("invalid_document", "the text is blank, so there is nothing to print");
  return job_of(blocks, options);
}

}  // namespace receiptd::formats
