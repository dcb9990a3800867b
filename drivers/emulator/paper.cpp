#include "drivers/emulator/paper.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "drivers/graphics/lettering.h"
#include "drivers/graphics/picture.h"
#include "support/budget.h"
#include "support/problem.h"

namespace receiptd::emulator {
namespace {

using graphics::Bitmap;
constexpr uint8_t kBackdrop = 3;
constexpr int kTallestPicture = 100'000;

void draw_slit(const Slit& slit, int y, int thickness, Bitmap& sheet) {
  sheet.fill(0, y, sheet.width(), thickness, kBackdrop);
  // A partial cut leaves a tab in the middle.
  if (!slit.full) sheet.fill(sheet.width() / 2 - thickness, y, 2 * thickness, thickness, graphics::kBlank);
}

}  // namespace

Bitmap styled(const Letter& letter, Bitmap glyph) {
  const uint8_t ink = letter.red ? graphics::kRed : graphics::kBlack;
  if (letter.underline) glyph.fill(0, glyph.height() - 2, glyph.width(), 2, graphics::kBlack);
  for (int y = 0; y < glyph.height(); ++y) {
    for (int x = 0; x < glyph.width(); ++x)
      glyph.row(y)[x] = (glyph.row(y)[x] != graphics::kBlank) != letter.invert ? ink : 0;
  }
  return letter.upside_down ? glyph.rotated(180) : glyph;
}

int Mark::width() const {
  const auto* letter = std::get_if<Letter>(&content);
  return letter ? letter->cell.width * letter->times_x : std::get<Bitmap>(content).width();
}

int Mark::height() const {
  const auto* letter = std::get_if<Letter>(&content);
  return letter ? letter->cell.height * letter->times_y : std::get<Bitmap>(content).height();
}

void draw_marks(const std::vector<Mark>& marks, double top, int rows_per_dot, Bitmap& canvas,
                GlyphCache* shared_glyphs) {
  GlyphCache own_glyphs;
  GlyphCache& glyphs = shared_glyphs ? *shared_glyphs : own_glyphs;
  for (const auto& mark : marks) {
    const double row = std::round((mark.y - top) * rows_per_dot);
    if (row > canvas.height() || row < -kTallestPicture) continue;
    const auto y = static_cast<int>(row);
    spend(int64_t{mark.width()} * mark.height());
    const auto* letter = std::get_if<Letter>(&mark.content);
    if (!letter) {
      canvas.paste(std::get<Bitmap>(mark.content).scaled(1, rows_per_dot), mark.x, y);
      continue;
    }
    const std::u32string characters = letter->character + letter->accents;
    Bitmap& glyph = glyphs[{characters, mark.width(), mark.height() * rows_per_dot, letter->bold}];
    if (glyph.empty())
      glyph = graphics::draw_glyph(characters, mark.width(), mark.height() * rows_per_dot, letter->bold);
    canvas.paste(styled(*letter, glyph), mark.x, y);
  }
}

void limit_drawing(size_t input_bytes, const std::function<void()>& work) {
  constexpr int64_t kDots = 300'000'000;
  constexpr int64_t kDotsPerInputByte = 128;
  if (Budget(kDots + kDotsPerInputByte * static_cast<int64_t>(input_bytes)).run(work)) return;
  throw Problem("too_complex", "these bytes draw too much to be shown; look at a part of them, or at fewer copies");
}

std::string to_png(const Paper& paper, const Profile& profile) {
  const int rows_per_dot = profile.impact ? 2 : 1;
  const double pixels_per_dot = static_cast<double>(profile.dpi_x) / profile.dpi_y;
  const int margin = profile.dots_across(4);
  const double top = -profile.dots_down(4);
  double bottom = paper.slits.empty() ? paper.length : paper.slits.back().y;
  for (const auto& mark : paper.marks) bottom = std::max(bottom, mark.y + mark.height());
  const double rows = std::clamp(bottom - 2 * top, 1.0, kTallestPicture / pixels_per_dot);

  Bitmap ink(profile.dots + 1, static_cast<int>(rows) * rows_per_dot);
  limit_drawing(0, [&] { draw_marks(paper.marks, top, rows_per_dot, ink); });
  Bitmap sheet(profile.dots + 2 * margin, std::max(1, static_cast<int>(std::floor(rows) * pixels_per_dot)));
  for (int y = 0; y < sheet.height(); ++y) {
    const auto source = static_cast<int>(int64_t{y} * ink.height() / sheet.height());
    std::copy_n(ink.row(source), ink.width(), sheet.row(y) + margin);
  }
  for (const auto& slit : paper.slits) {
    if (slit.y - top < rows)
      draw_slit(slit, static_cast<int>((slit.y - top) * pixels_per_dot) + margin / 2, margin / 6, sheet);
  }
  return graphics::encode_png(sheet, {{255, 255, 255}, {20, 20, 24}, {200, 24, 32}, {200, 203, 208}});
}

std::string Report::describe() const {
  switch (kind) {
    case Kind::not_on_this_model:
      return "not on this model: " + detail;
    case Kind::bad_parameter:
    case Kind::no_image:
      return "bad parameter: " + detail;
    case Kind::unknown_command:
    case Kind::realtime_in_data:
    case Kind::misprint:
      return detail;
  }
  std::abort();
}

}  // namespace receiptd::emulator
