#include <algorithm>
#include <utility>

#include "drivers/emulator/engine.h"
#include "support/budget.h"

namespace receiptd::emulator {

void Engine::begin_page() {
  if (profile.page_mode_dots == 0) return;
  page_.emplace();
  baseline_ = 0;
}

void Engine::close_area() {
  constexpr size_t kMostAreas = 1000;
  if (!page_) return;
  print_line();
  if (!area_.marks.empty() && page_->undrawn.size() < kMostAreas) page_->undrawn.push_back(area_);
  area_.marks.clear();
  baseline_ = 0;
}

void Engine::set_page_area(int x, int y, int width, int height) {
  close_area();
  if (x >= profile.dots || y >= profile.page_mode_dots || width == 0 || height == 0)
    return report(Report::Kind::bad_parameter, "a page area outside the page");
  area_ = {x, y, std::min(width, profile.dots - x), std::min(height, profile.page_mode_dots - y), area_.direction};
}

void Engine::set_page_direction(int direction) {
  close_area();
  area_.direction = direction;
}

void Engine::set_page_baseline(double y) {
  if (!page_) return;
  const int x = x_;
  print_line();
  x_ = x;
  baseline_ = y;
}

void Engine::draw_areas(Page& page) {
  if (page.undrawn.empty()) return;
  int height = page.sheet.height();
  for (const auto& area : page.undrawn) {
    // Pasting is paid for first, so that too many areas are refused before any is drawn.
    spend(int64_t{area.width} * area.height);
    height = std::max(height, area.y + area.height);
  }
  page.sheet = page.sheet.cropped(profile.dots, height);
  for (const auto& area : std::exchange(page.undrawn, {})) {
    const bool sideways = area.direction % 2 == 1;
    graphics::Bitmap canvas(sideways ? area.height : area.width, sideways ? area.width : area.height);
    draw_marks(area.marks, 0, 1, canvas, &glyphs_);
    page.sheet.paste(canvas.rotated((4 - area.direction) % 4 * 90), area.x, area.y);
  }
}

void Engine::print_page() {
  if (!page_) return;
  close_area();
  // Marks go to the paper, not to an area, only outside page mode.
  Page page = *std::exchange(page_, std::nullopt);
  draw_areas(page);
  const int height = std::max(area_.y + area_.height, page.sheet.height());
  lay_down({0, paper.length, page.sheet.cropped(page.sheet.width(), height)});
  paper.length += height;
  page_ = std::move(page);
}

void Engine::clear_page() {
  if (!page_) return;
  clear_line();
  area_.marks.clear();
}

void Engine::end_page() {
  clear_page();
  page_.reset();
  area_ = {0, 0, profile.dots, profile.page_mode_dots, area_.direction};
}

}  // namespace receiptd::emulator
