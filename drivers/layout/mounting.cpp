#include "drivers/layout/mounting.h"

#include <algorithm>

namespace receiptd::layout {

Mounting::Mounting(const Profile& printer, const receipt::Document& document)
    : printer_(printer),
      has_raw_(document.has_raw()),
      turned_(printer.rotate != 0 && !has_raw_ && (printer.upside_down || printer.images != ImageMethod::none)) {
  if (!turned_ && printer.margin_left == 0) return;
  Profile& surface = surface_.emplace(printer);
  surface.dots = widest_bitmap(printer) - printer.margin_left;
  surface.margin_left = 0;
  surface.align = false;
  surface.qr = false;
  surface.pdf417 = Pdf417Method::none;
  surface.barcodes.clear();
  surface.nv_images = NvMethod::none;
  surface.page_mode_dots = 0;
}

void Mounting::prepare(Sheet& sheet) const {
  sheet.draw_text = turned_ && !printer_.upside_down;
  if (has_raw_ && (printer_.rotate != 0 || printer_.margin_left > 0))
    sheet.note("style_dropped", "raw data is sent as it is, so it has no `margin_left`, and its job is not turned");
  else if (printer_.rotate != 0 && !turned_)
    sheet.warn("style_dropped", "this model or mode can neither turn text nor draw it, so `rotate` has no effect");
}

void Mounting::place(std::span<Op> ops) const {
  if (!surface_) return;
  for (Op& op : ops) {
    if (auto* line = std::get_if<TextLine>(&op)) place(*line);
    if (auto* raster = std::get_if<Raster>(&op)) place(*raster);
  }
  if (turned_) std::reverse(ops.begin(), ops.end());
}

void Mounting::place(TextLine& line) const {
  if (line.runs.empty()) return;
  const int margin = printer_.margin_left;
  // A line that the job turns starts from the far edge, and so ends short of the margin.
  if (margin > 0 && !line.runs.front().style.upside_down) {
    line.width += margin;
    if (printer_.position) {
      line.runs.front().jump_to = line.runs.front().jump_to.value_or(0);
      for (auto& run : line.runs) {
        if (run.jump_to) *run.jump_to += margin;
      }
    } else {
      const Style blank{.red = line.runs.front().style.red,
                        .font = printer_.default_font_b ? receipt::Font::b : receipt::Font::a};
      line.runs.insert(line.runs.begin(),
                       Run{.style = blank, .text = std::u32string(margin / printer_.default_font().width, ' ')});
    }
  }
  for (auto& run : line.runs) run.style.upside_down = run.style.upside_down != turned_;
}

void Mounting::place(Raster& raster) const {
  const int scale = raster.wide ? 2 : 1;
  graphics::Bitmap dots(widest_bitmap(printer_) / scale, raster.dots.height());
  dots.paste(raster.dots, printer_.margin_left / scale, 0);
  raster.dots = dots.rotated(turned_ ? 180 : 0).trimmed();
}

}  // namespace receiptd::layout
