#include "drivers/layout/cell_font.h"

#include <tuple>

#include "drivers/graphics/lettering.h"
#include "drivers/graphics/text_row.h"
#include "drivers/layout/glyphs.h"
#include "support/budget.h"
#include "support/text.h"

namespace receiptd::layout {
namespace {

using graphics::Bitmap;

/// Calls `visit` with each run, its left edge and the cell of its characters.
template <class Visit>
void each_run(const TextLine& line, const Profile& profile, Visit visit) {
  const int left = offset_for(line.align, profile.dots, line.width);
  int x = left;
  for (const Run& run : line.runs) {
    const Cell& font = run.kanji ? profile.kanji_font : profile.font(run.style.font == receipt::Font::b);
    const Cell cell{font.width * run.style.width * std::max(1, run.sign_cells), font.height * run.style.height};
    if (run.jump_to) x = left + *run.jump_to;
    visit(run, x, cell);
    x += cell.width * static_cast<int>(run.text.size());
  }
}

void draw_run(const Run& run, Cell cell, int left, Bitmap& line) {
  Bitmap dots(cell.width * static_cast<int>(run.text.size()), cell.height);
  for (size_t i = 0; i < run.text.size(); ++i) {
    if (run.text[i] != ' ')
      dots.paste(shape_of(run.text[i], cell, run.style.bold), static_cast<int>(i) * cell.width, 0);
  }
  add_line_and_ground(run.style, dots);
  line.paste(dots, left, line.height() - cell.height);
}

/// The narrowest font that has ink on the line sets the columns of its preview.
int narrowest_cell(const TextLine& line, const Profile& profile) {
  int width = profile.font_a.width;
  for (const Run& run : line.runs) {
    if (run.text.find_first_not_of(U' ') != std::u32string::npos)
      width = std::min(width, profile.font(run.style.font == receipt::Font::b).width);
  }
  return width;
}

Raster draw_cells(const TextLine& line, const Profile& profile) {
  Bitmap dots(profile.dots, line.height);
  each_run(line, profile, [&](const Run& run, int x, Cell cell) { draw_run(run, cell, x, dots); });
  if (!line.runs.empty() && line.runs.front().style.upside_down) dots = dots.rotated(180);
  dots = dots.trimmed();
  return {.dots = dots.cropped(dots.width(), line.advance(profile.line_pitch)), .words = words_of(line, profile)};
}

}  // namespace

const Bitmap& shape_of(char32_t character, Cell cell, bool bold, int sign_cells) {
  constexpr int kMostKeptDots = 1 << 20;
  thread_local std::map<std::tuple<char32_t, int, int, bool, int>, Bitmap> shapes;
  thread_local int kept_dots = 0;
  if (kept_dots > kMostKeptDots) {
    shapes.clear();
    kept_dots = 0;
  }
  Bitmap& shape = shapes[{character, cell.width, cell.height, bold, sign_cells}];
  if (shape.empty()) {
    shape = sign_cells > 0 ? graphics::draw_sign(character, sign_cells, cell.width, cell.height, bold)
                           : graphics::draw_glyph({&character, 1}, cell.width, cell.height, bold);
    kept_dots += cell.width * cell.height;
  }
  return shape;
}

void add_line_and_ground(const Style& style, Bitmap& cells) {
  if (style.underline) cells.fill(0, cells.height() - 2, cells.width(), 2, graphics::kBlack);
  if (style.invert) cells.invert(graphics::kBlack);
}

std::string words_of(const TextLine& line, const Profile& profile) {
  graphics::TextRow words(narrowest_cell(line, profile));
  each_run(line, profile, [&](const Run& run, int x, Cell cell) {
    for (const char32_t character : run.text) {
      if (character != ' ') words.add({&character, 1}, x, cell.width, run.kanji || is_wide(character) ? 2 : 1);
      x += cell.width;
    }
  });
  return words.text.empty() ? " " : std::move(words.text);
}

void draw_in_cells(std::vector<Op>& ops, const Profile& profile, int copies) {
  for (Op& op : ops) {
    if (auto* raster = std::get_if<Raster>(&op)) {
      align_left(*raster, profile);
    } else if (const auto* feed = std::get_if<FeedLines>(&op); feed && feed->lines > 0) {
      op = Raster{.dots = Bitmap(1, height_of(op, profile)), .words = std::string(feed->lines - 1, '\n') + ' '};
    } else if (const auto* line = std::get_if<TextLine>(&op)) {
      // The shapes are kept by the thread, and the dialect encodes the dots again for each copy.
      require_pool();
      spend(int64_t{copies} * line->width * line->height);
      op = draw_cells(*line, profile);
    }
  }
}

}  // namespace receiptd::layout
