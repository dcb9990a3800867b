#include <fmt/core.h>

#include <algorithm>

#include "drivers/layout/blocks.h"
#include "support/budget.h"
#include "support/text.h"

namespace receiptd::layout {
namespace {

using graphics::Bitmap;

/// The paper as page items see it: square dots, and nothing that the printer would place by itself.
Profile surface_of(const Sheet& sheet) {
  Profile surface = sheet.profile;
  surface.dots = sheet.drawing_width();
  surface.align = false;
  surface.position = true;
  surface.qr = false;
  surface.pdf417 = Pdf417Method::none;
  surface.barcodes.clear();
  surface.upside_down = false;
  if (surface.impact) {
    surface.impact = false;
    surface.dots /= 2;
    surface.dpi_x /= 2;
    surface.font_a = {8, 16};
    surface.font_b = {7, 14};
    surface.line_pitch = 18;
  }
  return surface;
}

/// Numbers in a job count an impact head's half dots, of which the surface has one for two.
receipt::Block in_surface_dots(receipt::Block block, int scale) {
  const auto halve = [&](std::optional<receipt::Length>& length) {
    if (length && length->unit == receipt::Length::Unit::dots) length->value /= scale;
  };
  if (auto* image = std::get_if<receipt::Image>(&block.content)) halve(image->width);
  if (auto* barcode = std::get_if<receipt::Barcode>(&block.content)) halve(barcode->module);
  if (auto* code = std::get_if<receipt::Code2d>(&block.content)) halve(code->module ? code->module : code->width);
  return block;
}

bool is_indented(const receipt::Block& block) {
  return std::visit(
      [](const auto& content) {
        if constexpr (requires { content.align; }) return content.align > Align::left;
        return false;
      },
      block.content);
}

struct Flow {
  std::vector<Row> rows;
  int width = 1;
  int height = 0;
};

/// Joins neighbouring bitmaps and gaps into one, so that bands meet without a seam.
Flow flow_of(std::vector<Op>& ops, const Profile& surface) {
  Flow flow;
  for (size_t start = 0, end = 0; start < ops.size(); start = end) {
    if (auto* line = std::get_if<TextLine>(&ops[start])) {
      flow.width = std::max(flow.width, line->width);
      flow.height += height_of(ops[end++], surface);
      // A printer that places letters by their baseline needs room for the descenders of the last line.
      if (end == ops.size()) flow.height += std::max(0, line->height * 9 / 8 - height_of(ops[start], surface));
      flow.rows.emplace_back(std::move(*line));
      continue;
    }
    int height = 0;
    for (; end < ops.size() && !std::holds_alternative<TextLine>(ops[end]); ++end)
      height += height_of(ops[end], surface);
    Bitmap joined(surface.dots, height);
    std::vector<std::string> words;
    for (int y = 0; start < end; y += height_of(ops[start++], surface)) {
      const auto* raster = std::get_if<Raster>(&ops[start]);
      if (!raster) continue;
      joined.paste(raster->dots, offset_for(raster->align, surface.dots, raster->dots.width()), y);
      if (!raster->words.empty()) words.push_back(raster->words);
    }
    joined = joined.trimmed();
    flow.width = std::max(flow.width, joined.width());
    flow.height += height;
    flow.rows.emplace_back(Raster{.dots = std::move(joined), .words = join(words, "\n")});
  }
  return flow;
}

PageArea place(const receipt::PageItem& item, std::optional<int> page_height, bool drawn, Sheet& sheet) {
  constexpr int kLeastRoom = 24;
  const int scale = sheet.profile.impact ? 2 : 1;
  Profile surface = surface_of(sheet);
  const int page_width = surface.dots;
  sheet.pointer = item.block.pointer;
  const int x = sheet.across(item.x) / scale;
  const int y = sheet.down(item.y);
  const bool sideways = item.rotate % 180 != 0;
  surface.dots = std::min(sideways ? page_height.value_or(y + page_width) - y : page_width - x, 4000);
  if (surface.dots < kLeastRoom)
    sheet.refuse("outside_page", "this item starts at or beyond the edge of the page; move it", sideways ? "/y" : "/x");

  Sheet inner = sheet.nested(surface);
  inner.draw_text = drawn;
  add_ink(in_surface_dots(item.block, scale), inner);
  sheet.absorb(inner);
  Flow flow = flow_of(inner.plan.ops, surface);
  sheet.spend_pixels(int64_t{surface.dots} * flow.height);
  // The blank on both sides of an aligned item turns with it.
  if (item.rotate != 0 && is_indented(item.block)) flow.width = surface.dots;
  if (sideways) std::swap(flow.width, flow.height);
  const int bottom = page_height.value_or(y + flow.height);
  // The blank under a last line or a symbol may hang over the edge.
  const int slack = surface.line_pitch - surface.font_a.height;
  if (x + flow.width > page_width + slack || y + flow.height > bottom + slack || x >= page_width ||
      y >= bottom + (flow.height == 0)) {
    sheet.refuse("outside_page",
                 fmt::format("this item reaches {} dots across and {} down, but the page is {} by {}; move it or "
                             "raise `height`",
                             (x + flow.width) * scale, y + flow.height, page_width * scale, bottom));
  }
  return {x, y, flow.width, flow.height, item.rotate, std::move(flow.rows)};
}

Page place_all(const receipt::Page& page, std::optional<int> height, bool drawn, Sheet& sheet) {
  const std::string pointer = sheet.pointer;
  Page placed{height.value_or(1), {}};
  for (const auto& item : page.items) {
    PageArea area = place(item, height, drawn, sheet);
    if (!height) placed.height = std::max(placed.height, area.y + area.height);
    if (area.width > 0 && area.height > 0) placed.areas.push_back(std::move(area));
  }
  sheet.pointer = pointer;
  sheet.require_room(placed.height);
  return placed;
}

void add_in_order(const receipt::Page& page, Sheet& sheet) {
  sheet.warn("page_flattened", "this model or mode cannot place items freely, so they were printed one below another");
  std::vector<const receipt::PageItem*> items;
  items.reserve(page.items.size());
  for (const auto& item : page.items) items.push_back(&item);
  std::stable_sort(items.begin(), items.end(),
                   [&](auto* left, auto* right) { return sheet.down(left->y) < sheet.down(right->y); });
  for (const auto* item : items) {
    sheet.pointer = item->block.pointer;
    add_ink(item->block, sheet);
  }
}

}  // namespace

void add_block(const receipt::Page& page, Sheet& sheet) {
  if (!sheet.can_draw()) return add_in_order(page, sheet);
  require_pool();
  const Profile& profile = sheet.profile;
  const auto height = page.height ? std::optional(std::max(1, sheet.down(*page.height))) : std::nullopt;
  if (profile.page_mode_dots > 0 && height.value_or(0) <= profile.page_mode_dots) {
    Page placed = place_all(page, height, false, sheet);
    if (placed.height <= profile.page_mode_dots) return sheet.add(std::move(placed));
  }
  const Page placed = place_all(page, height, true, sheet);
  Bitmap dots(sheet.drawing_width() / (profile.impact ? 2 : 1), placed.height);
  std::vector<std::string> words;
  for (const auto& area : placed.areas) {
    const auto& raster = std::get<Raster>(area.rows.front());
    const Bitmap& item = raster.dots;
    words.push_back(raster.words.empty() ? fmt::format("[image {}x{}]", area.width, area.height) : raster.words);
    const int width = area.rotate % 180 == 0 ? area.width : area.height;
    dots.paste(item.cropped(width, item.height()).rotated(area.rotate), area.x, area.y);
  }
  sheet.add(Raster{dots.trimmed(), Align::left, profile.impact, join(words, "\n")});
}

}  // namespace receiptd::layout
