#include "drivers/layout/glyphs.h"

#include <fmt/core.h>
#include <unicode/normalizer2.h>
#include <unicode/uchar.h>
#include <unicode/utf8.h>

#include <algorithm>
#include <utility>

#include "drivers/graphics/lettering.h"
#include "drivers/layout/signs.h"
#include "support/text.h"

namespace receiptd::layout {
namespace {

using receipt::Font;
constexpr char32_t kFirstCombining = 0x300;
constexpr char32_t kNoBreakSpace = 0xA0;
constexpr char32_t kNoBreakHyphen = 0x2011;
constexpr int kTabColumns = 8;

UChar32 icu_char(char32_t character) { return static_cast<UChar32>(character); }

/// False where all is below the first combining mark, or the euro sign, and so already composed.
bool may_need_composing(std::string_view utf8) {
  constexpr uint8_t kFirstCombiningLead = 0xCC;
  for (size_t i = 0; i < utf8.size(); ++i) {
    if (static_cast<uint8_t>(utf8[i]) >= kFirstCombiningLead && utf8.substr(i, 3) != "€") return true;
  }
  return false;
}

std::string composed(const std::string& utf8, const Sheet& sheet) {
  // Sorting and placing marks takes time by the square of their number. Unicode's stream-safe format allows 30.
  constexpr int kMostMarks = 30;
  int marks = 0;
  for (const char32_t c : to_utf32(utf8)) {
    marks = c >= kFirstCombining && (U_GET_GC_MASK(icu_char(c)) & U_GC_M_MASK) != 0 ? marks + 1 : 0;
    if (marks > kMostMarks)
      sheet.refuse("too_long", fmt::format("a letter has over {} combining marks; remove some", kMostMarks));
  }
  UErrorCode status = U_ZERO_ERROR;
  std::string out;
  return icu::Normalizer2::getNFCInstance(status)
      ->normalize(icu::UnicodeString::fromUTF8(utf8), status)
      .toUTF8String(out);
}

bool is_ascii_letter(char32_t c) { return c >= 0x20 && c < 0x7F; }
bool is_line_end(char32_t c) { return c == '\n' || c == '\r' || c == 0x85 || c == 0x2028 || c == 0x2029; }
bool is_control(char32_t c) { return c < 0x20 || (c >= 0x7F && c < 0xA0); }
bool is_invisible(char32_t c) {
  return c >= 0xAD && u_hasBinaryProperty(icu_char(c), UCHAR_DEFAULT_IGNORABLE_CODE_POINT);
}
bool is_space(char32_t c) { return c >= kNoBreakSpace && u_charType(icu_char(c)) == U_SPACE_SEPARATOR; }
/// One ink cannot show a skin tone, and a font that lacks the pair draws a dark square.
bool is_skin_tone(char32_t c) { return c >= 0x1F3FB && c <= 0x1F3FF; }
/// These make one picture of several emoji.
bool joins_signs(char32_t c) { return c == 0x200D || (c >= 0xE0020 && c <= 0xE007F); }
bool is_mark(char32_t c) { return c >= kFirstCombining && u_charType(icu_char(c)) == U_NON_SPACING_MARK; }

/// A code page gives these neither their order, their joins nor their marks.
bool needs_shaping(char32_t c) {
  if (c < kFirstCombining || c == U'€') return false;
  const auto direction = u_charDirection(icu_char(c));
  return is_mark(c) || direction == U_RIGHT_TO_LEFT || direction == U_RIGHT_TO_LEFT_ARABIC || (c >= 0xE00 && c < 0xF00);
}

bool is_ideographic(char32_t c) {
  return c >= 0x2E80 && u_getIntPropertyValue(icu_char(c), UCHAR_EAST_ASIAN_WIDTH) != U_EA_NEUTRAL;
}

bool may_break_between(char32_t before, char32_t after) {
  if (!is_ideographic(before) && !is_ideographic(after)) return false;
  const auto opens = u_getIntPropertyValue(icu_char(before), UCHAR_LINE_BREAK);
  const auto closes = u_getIntPropertyValue(icu_char(after), UCHAR_LINE_BREAK);
  const bool korean_word = opens == U_LB_H2 || opens == U_LB_H3;
  return !korean_word && opens != U_LB_OPEN_PUNCTUATION && closes != U_LB_CLOSE_PUNCTUATION &&
         closes != U_LB_CLOSE_PARENTHESIS && closes != U_LB_EXCLAMATION && closes != U_LB_NONSTARTER;
}

class Collector {
 public:
  Collector(Sheet& sheet, std::vector<Paragraph>& paragraphs)
      : sheet_(sheet), characters_(*sheet.profile.characters), paragraphs_(paragraphs), first_(paragraphs.size()) {
    paragraphs_.emplace_back();
  }

  void add(const receipt::Span& span) {
    count_bytes(span.text.size());
    style_ = resolve_style(span.style, sheet_);
    cell_ = cell_width(style_, sheet_.profile);
    if (may_need_composing(span.text))
      add_utf8(composed(span.text, sheet_));
    else
      add_utf8(span.text);
    flush_foreign();
  }

  void finish() {
    // A final line end closes the last line rather than opening another.
    if (paragraphs_.size() > first_ + 1 && glyphs().empty()) paragraphs_.pop_back();
    if (!has_invisible_) return;
    for (auto& paragraph : std::span(paragraphs_).subspan(first_)) {
      if (paragraph.native) std::erase_if(paragraph.glyphs, [](const Glyph& glyph) { return glyph.width == 0; });
    }
  }

 private:
  std::vector<Glyph>& glyphs() { return paragraphs_.back().glyphs; }

  /// Refuses a huge text before it is taken apart: no font fits more bytes than this in a row of dots.
  void count_bytes(size_t count) {
    constexpr int kMostBytesARow = 16;
    bytes_ += static_cast<int64_t>(count);
    sheet_.require_room(bytes_ / kMostBytesARow);
  }

  void add_utf8(std::string_view text) {
    if (glyphs().empty()) glyphs().reserve(text.size());
    const auto* data = reinterpret_cast<const uint8_t*>(text.data());
    for (size_t at = 0; at < text.size();) {
      UChar32 c = 0;
      U8_NEXT_OR_FFFD(data, at, text.size(), c);
      if (c == '\r' && text.substr(at).starts_with('\n')) continue;
      add(c);
      if (c != '-' && is_ascii_letter(c)) at += add_plain(text.substr(at));
    }
  }

  /// Most text is ASCII after ASCII, where only a space allows a break. Returns how much it took.
  size_t add_plain(std::string_view text) {
    auto& line = glyphs();
    Glyph glyph{0, style_, static_cast<int16_t>(cell_), false};
    size_t count = 0;
    for (; count < text.size() && is_ascii_letter(static_cast<uint8_t>(text[count])) && text[count] != '-'; ++count) {
      glyph.character = static_cast<uint8_t>(text[count]);
      glyph.may_break_after = glyph.soft_space = glyph.character == ' ';
      line.push_back(glyph);
    }
    x_ += static_cast<int>(count) * cell_;
    return count;
  }

  void add(char32_t c) {
    if (is_ascii_letter(c)) {
      push(c, cell_);
    } else if (is_line_end(c)) {
      flush_foreign();
      sheet_.require_room(static_cast<int64_t>(paragraphs_.size() - first_) * sheet_.profile.line_pitch);
      paragraphs_.emplace_back();
      x_ = 0;
    } else if (c == '\t') {
      count_bytes(kTabColumns);
      for (int count = kTabColumns - x_ / cell_ % kTabColumns; count > 0; --count) push(' ', cell_);
    } else if (is_control(c)) {
      sheet_.warn("control_character",
                  fmt::format("control character U+{:04X} was left out; send commands in a `raw` block", uint32_t{c}));
    } else if (is_space(c) && !is_wide(c)) {
      push(joins_words(c) ? kNoBreakSpace : U' ', cell_);
    } else if (is_invisible(c)) {
      if (c == kZeroWidthSpace && !glyphs().empty()) glyphs().back().may_break_after = true;
      if (joins_signs(c) && after_sign_) paragraphs_.back().native = false;
      if (c != 0xAD && sheet_.can_draw()) push(c, 0);
      has_invisible_ = true;
    } else if (!is_skin_tone(c)) {
      add_visible(c);
    }
  }

  /// A thin space after a digit sets off thousands or a unit.
  bool joins_words(char32_t space) {
    const bool after_digit = !glyphs().empty() && u_isdigit(icu_char(glyphs().back().character));
    return space == kNoBreakSpace || space == 0x202F || space == 0x2007 ||
           (after_digit && (space == 0x2009 || space == 0x200A));
  }

  bool in_code_page(char32_t c) const {
    return is_ascii_letter(c) || (characters_.pages_with(c) != 0 && !needs_shaping(c));
  }

  void add_visible(char32_t c) {
    if (in_code_page(c)) return push(c, cell_);
    if (!characters_.encode_kanji(c).empty()) return push(c, sheet_.profile.kanji_font.width * style_.width, true);
    const std::u32string_view plain = look_alike(c);
    if (!plain.empty() && std::all_of(plain.begin(), plain.end(), [&](char32_t part) { return in_code_page(part); })) {
      for (const char32_t part : plain) push(part, cell_);
      hyphen_holds_ = c == kNoBreakHyphen;
    } else if (!sheet_.can_draw()) {
      foreign_ += c;
    } else if (graphics::has_glyph(c)) {
      add_drawn(c);
    } else {
      spell_out(c);
    }
  }

  void add_drawn(char32_t c) {
    const int cells = paragraphs_.back().native ? cells_as_sign(c, style_, sheet_) : 0;
    push(c, cell_ * (cells > 0 ? cells : is_mark(c) ? 0 : is_ideographic(c) ? 2 : 1));
    glyphs().back().sign_cells = static_cast<uint8_t>(cells);
    after_sign_ = cells > 0;
    if (cells == 0) paragraphs_.back().native = false;
  }

  void spell_out(char32_t c) {
    sheet_.spend_letters(1);
    const std::u32string ascii = transliterate({&c, 1});
    sheet_.warn("missing_glyph", fmt::format("no installed font has U+{:04X} ({}), so it was replaced by {}; install "
                                             "a font that has it",
                                             uint32_t{c}, quote(to_utf8({&c, 1})), quote(to_utf8(ascii))));
    for (const char32_t letter : ascii) push(letter, cell_);
  }

  void push(char32_t c, int width, bool kanji = false) {
    if (!foreign_.empty()) flush_foreign();
    auto& line = glyphs();
    if (!line.empty()) {
      const bool after_hyphen = line.back().character == '-' && !hyphen_holds_ && c > '9' && line.size() > 1 &&
                                line[line.size() - 2].character > '9';
      if (after_hyphen || may_break_between(line.back().character, c)) line.back().may_break_after = true;
    }
    line.push_back({c == kNoBreakSpace ? U' ' : c, style_, static_cast<int16_t>(width), kanji, c == ' ', c == ' '});
    if (style_.strike) paragraphs_.back().native = false;
    x_ += width;
    hyphen_holds_ = false;
    after_sign_ = after_sign_ && width == 0;
  }

  /// Whole words transliterate better than single letters.
  void flush_foreign() {
    if (foreign_.empty()) return;
    sheet_.spend_letters(foreign_.size());
    const std::u32string original = std::exchange(foreign_, {});
    const std::u32string ascii = transliterate(original);
    sheet_.warn("text_replaced", fmt::format("this model can neither print nor draw {}; it was replaced by {}",
                                             quote(to_utf8(original)), quote(to_utf8(ascii))));
    for (const char32_t c : ascii) push(c, cell_);
  }

  Sheet& sheet_;
  const CharacterSet& characters_;
  std::vector<Paragraph>& paragraphs_;
  size_t first_;
  bool has_invisible_ = false;
  /// The last glyph stands for a no-break hyphen.
  bool hyphen_holds_ = false;
  bool after_sign_ = false;
  std::u32string foreign_;
  Style style_;
  int cell_ = 0;
  int x_ = 0;
  int64_t bytes_ = 0;
};

}  // namespace

void append_paragraphs(const receipt::Text& text, Sheet& sheet, std::vector<Paragraph>& paragraphs) {
  Collector collector(sheet, paragraphs);
  for (const auto& span : text.spans) collector.add(span);
  collector.finish();
}

int cell_width(const Style& style, const Profile& profile) {
  return profile.font(style.font == Font::b).width * style.width;
}

Style resolve_style(Style style, Sheet& sheet) {
  const Profile& profile = sheet.profile;
  const auto drop = [&](bool& wanted, bool available, const char* name) {
    if (!wanted || available) return false;
    wanted = false;
    sheet.warn("style_dropped", fmt::format("this model cannot print {} text", name));
    return true;
  };
  // Emphasis that the model lacks becomes emphasis that it has.
  if (drop(style.invert, profile.invert || sheet.draw_text, "inverted"))
    (profile.red ? style.red : style.bold) = profile.red || profile.bold;
  if (drop(style.red, profile.red, "red")) style.bold = profile.bold;
  drop(style.bold, profile.bold, "bold");
  drop(style.underline, profile.underline, "underlined");
  drop(style.strike, sheet.can_draw(), "struck");
  drop(style.upside_down, profile.upside_down, "upside-down");
  if (style.font == Font::model_default) style.font = profile.default_font_b ? Font::b : Font::a;
  if (style.font == Font::b && profile.font_b.width == 0) {
    sheet.warn("style_dropped", "this model has only one font");
    style.font = Font::a;
  }
  if (style.width > profile.max_width || style.height > profile.max_height) {
    sheet.warn("size_reduced", fmt::format("this model's largest text has width {} and height {}", profile.max_width,
                                           profile.max_height));
    style.width = std::min<int>(style.width, profile.max_width);
    style.height = std::min<int>(style.height, profile.max_height);
  }
  return style;
}

}  // namespace receiptd::layout
