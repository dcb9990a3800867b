#include <algorithm>

#include "drivers/layout/blocks.h"
#include "drivers/layout/lines.h"
#include "support/text.h"

namespace receiptd::layout {

void add_block(const receipt::Text& text, Sheet& sheet) {
  const auto first = static_cast<ptrdiff_t>(sheet.plan.ops.size());
  std::vector<Paragraph> paragraphs;
  append_paragraphs(text, sheet, paragraphs);
  for (auto& paragraph : paragraphs) {
    const Box box{{&paragraph, 1}, 0, sheet.profile.dots, text.align};
    add_boxes({&box, 1}, sheet);
  }
  // Whoever turns the paper round reads the last line first.
  if (!text.spans.empty() && text.spans[0].style.upside_down && sheet.profile.upside_down)
    std::reverse(sheet.plan.ops.begin() + first, sheet.plan.ops.end());
}

void add_caption(const std::string& text, Align align, Sheet& sheet) {
  add_block(receipt::Text{{{text, {}}}, align}, sheet);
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
  if (sheet.draw_text) return add_caption(to_utf8(line), Align::left, sheet);
  const Cell& cell = sheet.profile.default_font();
  TextLine ruled{{}, Align::left, sheet.profile.columns() * cell.width, cell.height};
  ruled.runs.push_back({.style = resolve_style({}, sheet), .text = std::move(line)});
  sheet.add(std::move(ruled));
}

}  // namespace receiptd::layout
