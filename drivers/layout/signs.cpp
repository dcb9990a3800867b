#include "drivers/layout/signs.h"

#include <unicode/uchar.h>

#include <tuple>

#include "drivers/graphics/lettering.h"
#include "drivers/graphics/pin_font.h"
#include "drivers/layout/cell_font.h"
#include "drivers/layout/glyphs.h"
#include "drivers/profile/dialect.h"
#include "support/text.h"

namespace receiptd::layout {
namespace {

using graphics::Bitmap;
using receipt::Font;

/// The manuals allow 32 to 126. These come first, so that a shape that is lost prints as `?` and never as a digit.
constexpr char kFirstCode = '?';
constexpr size_t kCodes = 127 - kFirstCode;

/// Its shape and its place do not depend on its neighbours, and it looks at home among fixed-pitch letters.
bool stands_alone(char32_t character) {
  const auto c = static_cast<UChar32>(character);
  const auto direction = u_charDirection(c);
  if (direction == U_RIGHT_TO_LEFT || direction == U_RIGHT_TO_LEFT_ARABIC || direction == U_ARABIC_NUMBER) return false;
  if (u_charType(c) == U_CURRENCY_SYMBOL) return true;
  const bool is_european = c < 0x530 || (c >= 0x1E00 && c < 0x2190);
  if (U_GET_GC_MASK(c) & U_GC_L_MASK) return is_european;
  const bool is_half_a_flag = u_hasBinaryProperty(c, UCHAR_REGIONAL_INDICATOR) != 0;
  if (U_GET_GC_MASK(c) & U_GC_S_MASK) return (is_european || c >= 0x2190) && !is_half_a_flag;
  return (U_GET_GC_MASK(c) & (U_GC_P_MASK | U_GC_N_MASK)) != 0 && (is_european || (c >= 0x2190 && c < 0x2E80));
}

int inline_rows(const Profile& profile) { return profile.impact ? 8 : 24; }

bool is_defined(const Style& style, const Profile& profile) {
  const bool codes_fill_a_line = profile.impact || profile.dots / profile.font(true).width <= int{kCodes};
  const Cell& cell = profile.font(style.font == Font::b);
  return profile.user_characters && codes_fill_a_line && cell.width <= 12 && cell.height <= 24 &&
         (style.font != Font::b || profile.dialect->defines_font_b);
}

Bitmap shape_of_sign(char32_t character, int cells, Cell cell, bool bold, const Profile& profile) {
  if (!profile.impact) return shape_of(character, {cell.width * cells, cell.height}, bold, cells);
  Bitmap dots(cell.width, cell.height);
  const Bitmap pins = graphics::pin_shape(character);
  dots.paste(pins, std::max(0, cell.width - pins.width() - 2) / 2, 0);
  return dots;
}

/// An image takes none of the printer's styles, so they are drawn.
Bitmap image_of(const Run& run, const Profile& profile) {
  const Cell& font = profile.font(run.style.font == Font::b);
  const Cell cell{font.width * run.style.width, font.height};
  const int step = cell.width * run.sign_cells;
  Bitmap dots(step * static_cast<int>(run.text.size()), cell.height);
  for (size_t i = 0; i < run.text.size(); ++i)
    dots.paste(shape_of_sign(run.text[i], run.sign_cells, cell, run.style.bold, profile), step * static_cast<int>(i),
               0);
  add_line_and_ground(run.style, dots);
  Bitmap band(dots.width(), inline_rows(profile));
  band.paste(dots, 0, std::max(0, band.height() - dots.height()));
  return band;
}

/// What the printer holds under each code. The printer adds the styles.
class Definitions {
 public:
  explicit Definitions(const Profile& profile) : profile_(profile) {}

  void forget() { codes_.clear(); }

  /// A code must keep its shape until its line is printed, so old ones are given up only between lines.
  void make_room(const TextLine& line) {
    std::set<Key> fresh;
    for (const Run& run : line.runs) {
      for (const Key& key : keys_of(run)) {
        if (!codes_.contains(key)) fresh.insert(key);
      }
    }
    if (codes_.size() + fresh.size() > (profile_.impact ? graphics::kMostPinShapes : kCodes)) forget();
  }

  void spell(Run& run) {
    const Cell& cell = profile_.font(run.style.font == Font::b);
    for (const Key& key : keys_of(run)) {
      const auto [entry, is_new] = codes_.try_emplace(key, static_cast<char>(kFirstCode + codes_.size()));
      run.bytes += entry->second;
      if (!is_new) continue;
      const auto [character, font, part] = key;
      const Bitmap whole = shape_of_sign(character, run.sign_cells, cell, false, profile_);
      run.definitions.push_back(
          {entry->second, whole.part({part * cell.width, 0, (part + 1) * cell.width, cell.height})});
    }
  }

 private:
  /// The number says which cell of a wide sign it is.
  using Key = std::tuple<char32_t, Font, int>;

  static std::vector<Key> keys_of(const Run& run) {
    std::vector<Key> keys;
    for (const char32_t character : run.text) {
      for (int part = 0; part < run.sign_cells; ++part) keys.emplace_back(character, run.style.font, part);
    }
    return keys;
  }

  const Profile& profile_;
  std::map<Key, char> codes_;
};

}  // namespace

bool has_signs_in(const Style& style, const Profile& profile) {
  // A printer enlarges dot by dot, which ruins a small shape.
  if (style.width > 2 || style.height > 2) return false;
  if (is_defined(style, profile)) return true;
  if (!profile.inline_images || style.height > 1) return false;
  if (profile.impact) return style.width == 1 && !style.underline && !style.invert;
  return !style.red && profile.font(style.font == Font::b).height <= inline_rows(profile);
}

int cells_as_sign(char32_t character, const Style& style, Sheet& sheet) {
  const Profile& profile = sheet.profile;
  if (sheet.is_nested || sheet.draw_text || !stands_alone(character) || !has_signs_in(style, profile)) return 0;
  sheet.spend_letters(1);
  // An outline font is not legible on nine pins.
  if (profile.impact) return !graphics::pin_shape(character).empty();
  return is_wide(character) ? 2 : 1;
}

int height_of_signs(const Style& style, const Profile& profile) {
  return is_defined(style, profile) ? 0 : inline_rows(profile);
}

void draw_signs(std::vector<Op>& ops, const Profile& profile) {
  Definitions definitions(profile);
  for (Op& op : ops) {
    // Each piece of paper stands alone, since some printers hang up after a cut.
    if (std::holds_alternative<Cut>(op)) definitions.forget();
    auto* line = std::get_if<TextLine>(&op);
    if (!line || std::ranges::none_of(line->runs, &Run::sign_cells)) continue;
    line->words = words_of(*line, profile);
    definitions.make_room(*line);
    for (Run& run : line->runs) {
      if (run.sign_cells == 0) continue;
      if (is_defined(run.style, profile))
        definitions.spell(run);
      else
        run.image = image_of(run, profile);
    }
  }
}

}  // namespace receiptd::layout
