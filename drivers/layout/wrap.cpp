#include "drivers/layout/wrap.h"

#include <algorithm>
#include <cmath>

#include "drivers/layout/numbers.h"

namespace receiptd::layout {
namespace {

/// No line holds more glyphs, and a huge word or indent must not be read again for each line.
constexpr size_t kLongestLine = 500;

/// Changes styles, and scales the widths to match.
template <class Change>
void restyle(std::span<Glyph> glyphs, const Profile& profile, Change change) {
  const auto unit = [&](const Glyph& glyph) {
    return glyph.kanji ? glyph.style.width : cell_width(glyph.style, profile);
  };
  double x = 0;
  for (auto& glyph : glyphs) {
    const int before = unit(glyph);
    change(glyph.style);
    const auto start = std::lround(x);
    x += 1.0 * glyph.width * unit(glyph) / before;
    glyph.width = static_cast<int16_t>(std::lround(x) - start);
  }
}

bool is_enlarged(std::span<const Glyph> glyphs) {
  return std::any_of(glyphs.begin(), glyphs.end(), [](const Glyph& glyph) { return glyph.style.width > 1; });
}

void narrow(std::span<Glyph> glyphs, int width, const Profile& profile) {
  while (width_of(glyphs) > width && is_enlarged(glyphs))
    restyle(glyphs, profile, [](Style& style) { style.width = std::max(1, style.width - 1); });
}

void narrow_letter(Glyph& glyph, int width, bool native, Sheet& sheet) {
  narrow({&glyph, 1}, width, sheet.profile);
  if (glyph.width > width && native)
    sheet.refuse("too_narrow", "there is no room for even one character; use fewer or wider columns");
  // What is drawn can be squeezed.
  glyph.width = static_cast<int16_t>(std::min<int>(glyph.width, width));
  sheet.note("size_reduced", "a letter was narrowed to fit the line");
}

void narrow_amount(std::span<Glyph> amount, int width, Sheet& sheet) {
  const int before = width_of(amount);
  narrow(amount, width, sheet.profile);
  if (width_of(amount) > width) use_small_font(amount, sheet.profile);
  if (width_of(amount) < before) sheet.note("size_reduced", "an amount was narrowed to keep it on one line");
}

/// The length up to the last glyph that has `mark` and follows a word, or 0.
size_t last_break(std::span<const Glyph> glyphs, bool Glyph::*mark) {
  size_t length = 0;
  bool has_word = false;
  for (size_t i = 0; i < glyphs.size(); ++i) {
    has_word = has_word || !glyphs[i].soft_space;
    if (glyphs[i].*mark && has_word) length = i + 1;
  }
  return length;
}

/// Where to end a line that has room for the first `fitting` glyphs.
size_t choose_break(std::span<const Glyph> glyphs, size_t fitting, Sheet& sheet) {
  const auto candidates = glyphs.first(fitting + glyphs[fitting].soft_space);
  if (const size_t length = last_break(candidates, &Glyph::may_break_after)) return length;
  if (std::all_of(candidates.begin(), candidates.end(), [](const Glyph& glyph) { return glyph.soft_space; }))
    return fitting;
  sheet.note("word_broken", "a word is wider than its column or the paper, so it was split");
  const size_t length = last_break(candidates, &Glyph::soft_space);
  return length > 0 ? length : fitting;
}

std::span<const Glyph> take_line(std::span<Glyph>& rest, int width, Sheet& sheet) {
  const std::span<Glyph> glyphs = rest;
  size_t end = 0;
  for (int used = 0; end < glyphs.size(); ++end) {
    used += glyphs[end].width;
    if (used > width) break;
  }
  rest = {};
  if (end == glyphs.size()) return glyphs;

  end = choose_break(glyphs, end, sheet);
  size_t next = end;
  while (end > 0 && glyphs[end - 1].soft_space) --end;
  while (next < glyphs.size() && glyphs[next].soft_space) ++next;
  rest = glyphs.subspan(next);
  return glyphs.first(end);
}

/// The number of spaces before the text, on the side that it is aligned to.
size_t leading_spaces(const Paragraph& paragraph, Align align) {
  const auto is_space = [](const Glyph& glyph) { return glyph.character == ' ' || glyph.character == U'\u3000'; };
  const auto& glyphs = paragraph.glyphs;
  if (glyphs.empty() || !is_space(glyphs.front())) return 0;
  const Align side = resolve_align(align, paragraph);
  const bool from_the_left = !(paragraph.right_to_left && paragraph.has_rtl_letters);
  if (!(side == Align::left && from_the_left) && !(side == Align::right && paragraph.right_to_left)) return 0;
  const auto start = std::span(glyphs).first(std::min(glyphs.size(), kLongestLine));
  const auto text = std::find_if_not(start.begin(), start.end(), is_space);
  return text == start.end() ? 0 : text - start.begin();
}

}  // namespace

Piece Wrapper::next(Sheet& sheet) {
  if (rest_.empty()) {
    Paragraph& paragraph = box_.paragraphs.front();
    box_.paragraphs = box_.paragraphs.subspan(1);
    paragraph_ = &paragraph;
    const std::span<Glyph> all = paragraph.glyphs;
    const size_t spaces = indent_length(paragraph, box_.align);
    indent_ = width_of(all.first(spaces));
    if (width_of(all) <= box_.width) return piece(all.subspan(spaces), indent_);
    rest_ = all.subspan(spaces);
  } else {
    indent_ = width_of(std::span(paragraph_->glyphs).first(leading_spaces(*paragraph_, box_.align)));
  }
  const auto ahead = rest_.first(std::min(rest_.size(), kLongestLine));
  const auto spaces =
      std::find_if_not(ahead.begin(), ahead.end(), [](const Glyph& glyph) { return glyph.soft_space; }) - ahead.begin();
  const auto word = ahead.subspan(spaces).first(word_length(ahead.subspan(spaces)));
  if (width_of(word) > box_.width && is_amount(word)) narrow_amount(word, box_.width, sheet);

  // An indent, or any other leading space, gives way before a word is split. It leaves a third of the box for text.
  int needed = width_of(ahead.first(spaces + word.size()));
  if (needed > box_.width && !word.empty()) {
    rest_ = rest_.subspan(spaces);
    needed = width_of(word) <= box_.width ? width_of(word) : word.front().width;
  }
  if (rest_.front().width > box_.width) narrow_letter(rest_.front(), box_.width, paragraph_->native, sheet);
  int indent = std::clamp(box_.width - std::max(needed, box_.width / 3), 0, indent_);
  if (indent < indent_) indent -= indent % sheet.profile.font(rest_.front().style.font == receipt::Font::b).width;
  return piece(take_line(rest_, box_.width - indent, sheet), indent);
}

Piece Wrapper::piece(std::span<const Glyph> glyphs, int indent) const {
  const Align align = resolve_align(box_.align, *paragraph_);
  return {glyphs, box_.x + (align == Align::left ? indent : 0), box_.width - indent, align, paragraph_};
}

int width_of(std::span<const Glyph> glyphs) {
  int width = 0;
  for (const auto& glyph : glyphs) width += glyph.width;
  return width;
}

Align resolve_align(Align align, const Paragraph& paragraph) {
  return align != Align::start ? align : paragraph.right_to_left ? Align::right : Align::left;
}

size_t indent_length(const Paragraph& paragraph, Align align) {
  const auto spaces = std::span(paragraph.glyphs).first(leading_spaces(paragraph, align));
  const auto shows = [](const Glyph& glyph) { return glyph.style.invert || glyph.style.underline; };
  return std::find_if(spaces.begin(), spaces.end(), shows) - spaces.begin();
}

size_t word_length(std::span<const Glyph> glyphs) {
  for (size_t i = 0; i < glyphs.size(); ++i) {
    if (glyphs[i].may_break_after) return i > 0 && glyphs[i].soft_space ? i : i + 1;
  }
  return glyphs.size();
}

void shrink_to_fit(std::span<Paragraph> paragraphs, int width, const Profile& profile) {
  const auto can_gain = [&](const Paragraph& each) {
    return width_of(each.glyphs) > width && is_enlarged(each.glyphs);
  };
  while (std::any_of(paragraphs.begin(), paragraphs.end(), can_gain)) {
    for (auto& paragraph : paragraphs) {
      restyle(paragraph.glyphs, profile, [](Style& style) {
        if (style.width == 1) return;
        --style.width;
        style.height = std::max(1, style.height - 1);
      });
    }
  }
}

bool has_small_font(const Profile& profile) { return profile.font(true).width < profile.font_a.width; }

void use_small_font(std::span<Glyph> glyphs, const Profile& profile) {
  if (has_small_font(profile)) restyle(glyphs, profile, [](Style& style) { style.font = receipt::Font::b; });
}

}  // namespace receiptd::layout
