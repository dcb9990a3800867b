#include <algorithm>
#include <utility>

#include "drivers/layout/blocks.h"
#include "drivers/layout/lines.h"
#include "drivers/layout/shaping.h"
#include "support/text.h"

namespace receiptd::layout {
namespace {

void add_text(const receipt::Text& text, receipt::Direction direction, std::optional<int> pitch, Sheet& sheet) {
  const Profile& profile = sheet.profile;
  const auto first = static_cast<ptrdiff_t>(sheet.plan.ops.size());
  const Style style = text.spans.empty() ? Style{} : text.spans.front().style;
  const bool has_bar = text.fill && style.invert && (profile.invert || sheet.can_draw());
  // A bar that the model cannot print is drawn.
  const bool drew_text = std::exchange(sheet.draw_text, sheet.draw_text || (has_bar && !profile.invert));
  std::vector<Paragraph> paragraphs;
  shape_text(text, direction, sheet, paragraphs);
  if (text.fit) shrink_to_fit(paragraphs, profile.dots, profile);

  RowFormat format{pitch};
  if (has_bar)
    format.fill = resolve_style({.red = style.red, .upside_down = style.upside_down, .font = style.font}, sheet);
  // The lines of a bar touch, and the usual blank follows the last.
  const bool closes_up = has_bar && !pitch && sheet.can_draw();
  if (closes_up) format.pitch = 0;
  // A printer leaves the space between its lines white.
  format.drawn =
      has_bar && sheet.can_draw() && pitch > profile.font(format.fill->font == receipt::Font::b).height * style.height;
  // A bar of spaces covers whole characters, so its text must stand on the same grid.
  const int width = has_bar ? profile.dots - profile.dots % cell_width(*format.fill, profile) : profile.dots;
  for (auto& paragraph : paragraphs) {
    const Box box{{&paragraph, 1}, 0, width, text.align};
    add_boxes({&box, 1}, format, sheet);
  }
  sheet.draw_text = drew_text;
  // Whoever turns the paper round reads the last line first.
  if (style.upside_down && profile.upside_down) std::reverse(sheet.plan.ops.begin() + first, sheet.plan.ops.end());
  if (closes_up) sheet.add(FeedDots{std::max(0, profile.line_pitch - profile.default_font().height)});
}

}  // namespace

void add_block(const receipt::Text& text, Sheet& sheet) {
  add_text(text, sheet.direction(text.format), sheet.line_pitch(text.format), sheet);
}

void add_caption(const std::string& text, Align align, Sheet& sheet) {
  add_text({{{text, {}}}, align}, receipt::Direction::automatic, {}, sheet);
}

void add_block(const receipt::Rule& rule, Sheet& sheet) {
  using enum receipt::Rule::Line;
  const auto best = [&](char32_t wanted, char32_t otherwise) {
    return sheet.profile.characters->pages_with(wanted) != 0 ? wanted : otherwise;
  };
  const char32_t character = rule.line == single   ? best(U'─', '-')
                             : rule.line == twin   ? best(U'═', '=')
                             : rule.line == thick  ? best(U'▄', '#')
                             : rule.line == dashed ? '-'
                                                   : '.';
  std::u32string line(sheet.profile.columns(), character);
  if (sheet.draw_text) return add_block(receipt::Text{{{to_utf8(line), {}}}, Align::left}, sheet);
  const Cell& cell = sheet.profile.default_font();
  TextLine ruled{{}, Align::left, sheet.profile.columns() * cell.width, cell.height};
  ruled.runs.push_back({.style = resolve_style({}, sheet), .text = std::move(line)});
  if (const auto pitch = sheet.line_pitch({})) ruled.pitch = std::max(*pitch, cell.height);
  sheet.add(std::move(ruled));
}

}  // namespace receiptd::layout
