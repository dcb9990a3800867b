#include "drivers/graphics/lettering.h"

#include <pango/pangocairo.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>

#include "drivers/graphics/cairo_turn.h"
#include "support/budget.h"
#include "support/text.h"

namespace receiptd::graphics {
namespace {

constexpr const char* kFamilies = "Noto Sans Mono,Noto Sans,sans-serif";
/// Noto Sans Mono advances 0.6 em a character.
constexpr double kAdvancePerEm = 0.6;
/// The usual cell of a printer's font, in dots.
constexpr int kCell = 12;
constexpr int kCellHeight = 24;
constexpr int kCellBaseline = 19;

template <class T, auto Free>
using Owned = std::unique_ptr<T, std::integral_constant<decltype(Free), Free>>;
using Layout = Owned<PangoLayout, g_object_unref>;

/// Stretching is left to cairo: given an uneven matrix, Pango scales advances and outlines differently.
Layout make_layout() {
  constexpr int64_t kDotsPerLayout = 20'000;
  spend(kDotsPerLayout);
  const Owned<PangoContext, g_object_unref> context(pango_font_map_create_context(pango_cairo_font_map_get_default()));
  const Owned<cairo_font_options_t, cairo_font_options_destroy> options(cairo_font_options_create());
  cairo_font_options_set_antialias(options.get(), CAIRO_ANTIALIAS_GRAY);
  cairo_font_options_set_hint_metrics(options.get(), CAIRO_HINT_METRICS_OFF);
  cairo_font_options_set_hint_style(options.get(), CAIRO_HINT_STYLE_SLIGHT);
  pango_cairo_context_set_font_options(context.get(), options.get());
  pango_context_set_round_glyph_positions(context.get(), FALSE);

  Layout layout(pango_layout_new(context.get()));
  const Owned<PangoFontDescription, pango_font_description_free> font(pango_font_description_new());
  pango_font_description_set_family_static(font.get(), kFamilies);
  pango_font_description_set_weight(font.get(), PANGO_WEIGHT_NORMAL);
  pango_layout_set_font_description(layout.get(), font.get());
  return layout;
}

/// Scripts beyond Latin, Greek and Cyrillic, and the joiners that they use.
bool is_intricate(char32_t c) { return (c >= 0x590 && c < 0x1E00) || c == 0x200C || c == 0x200D || c >= 0x2190; }

void set_text(PangoLayout* layout, const std::vector<LetterSpan>& spans, double intricate_scale) {
  const Owned<PangoAttrList, pango_attr_list_unref> attributes(pango_attr_list_new());
  const auto add = [&](PangoAttribute* attribute, size_t start, size_t end) {
    attribute->start_index = start;
    attribute->end_index = end;
    pango_attr_list_insert(attributes.get(), attribute);
  };
  std::string text;
  for (const auto& span : spans) {
    const size_t start = text.size();
    const size_t end = start + span.text.size();
    const auto size = static_cast<int>(span.cell_width / kAdvancePerEm * PANGO_SCALE);
    add(pango_attr_size_new_absolute(size), start, end);
    // Pango shapes each attribute's text apart, so a whole word must share one.
    const std::u32string letters = to_utf32(span.text);
    for (auto run = letters.begin(); run != letters.end();) {
      const bool intricate = is_intricate(*run);
      const auto run_end = std::find_if(run, letters.end(), [&](char32_t c) { return is_intricate(c) != intricate; });
      const size_t at = text.size();
      for (; run != run_end; ++run) append_utf8(text, *run);
      if (intricate && intricate_scale != 1)
        add(pango_attr_size_new_absolute(static_cast<int>(size * intricate_scale)), at, text.size());
    }
    const uint16_t redness = span.red ? 0xFFFF : 0;
    if (span.bold) add(pango_attr_weight_new(PANGO_WEIGHT_BOLD), start, end);
    if (span.underline) add(pango_attr_underline_new(PANGO_UNDERLINE_SINGLE), start, end);
    if (span.strike) add(pango_attr_strikethrough_new(TRUE), start, end);
    if (span.invert) add(pango_attr_background_new(redness, 0, 0), start, end);
    add(span.invert ? pango_attr_foreground_new(0xFFFF, 0xFFFF, 0xFFFF) : pango_attr_foreground_new(redness, 0, 0),
        start, end);
  }
  add(pango_attr_insert_hyphens_new(FALSE), 0, text.size());
  pango_layout_set_text(layout, text.data(), static_cast<int>(text.size()));
  pango_layout_set_attributes(layout, attributes.get());
}

Ink ink_of(uint32_t pixel, int x, int y) {
  const int red = static_cast<int>(pixel >> 16 & 255);
  const int green = static_cast<int>(pixel >> 8 & 255);
  const int blue = static_cast<int>(pixel & 255);
  // Above the middle, because thin strokes seldom cover a whole dot.
  constexpr int kThreshold = 160;
  if (green == blue && red == green) return green < kThreshold ? kBlack : kBlank;
  if (green == blue && red == 255) return green < kThreshold ? kRed : kBlank;
  // A colour emoji, as ordered dither.
  constexpr std::array<int, 16> kBayer{0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5};
  return (77 * red + 150 * green + 29 * blue) >> 8 < kBayer[y % 4 * 4 + x % 4] * 16 + 24 ? kBlack : kBlank;
}

struct Placement {
  int width, height;
  double x, baseline, scale_x, scale_y;
};

Bitmap rasterise(PangoLayoutLine* line, const Placement& place) {
  const Owned<cairo_surface_t, cairo_surface_destroy> surface(
      cairo_image_surface_create(CAIRO_FORMAT_RGB24, place.width, place.height));
  const Owned<cairo_t, cairo_destroy> pen(cairo_create(surface.get()));
  cairo_set_source_rgb(pen.get(), 1, 1, 1);
  cairo_paint(pen.get());
  cairo_translate(pen.get(), place.x, place.baseline);
  cairo_scale(pen.get(), place.scale_x, place.scale_y);
  cairo_move_to(pen.get(), 0, 0);
  pango_cairo_show_layout_line(pen.get(), line);
  cairo_surface_flush(surface.get());

  Bitmap dots(place.width, place.height);
  const uint8_t* data = cairo_image_surface_get_data(surface.get());
  const ptrdiff_t stride = cairo_image_surface_get_stride(surface.get());
  for (int y = 0; data && y < place.height; ++y) {
    const auto* pixels = reinterpret_cast<const uint32_t*>(data + y * stride);
    for (int x = 0; x < place.width; ++x) dots.row(y)[x] = ink_of(pixels[x], x, y);
  }
  return dots;
}

}  // namespace

std::vector<LetterMetrics> measure_letters(const std::vector<LetterSpan>& spans, double intricate_scale) {
  const CairoTurn turn;
  const Layout layout = make_layout();
  set_text(layout.get(), spans, intricate_scale);
  const char* text = pango_layout_get_text(layout.get());
  std::vector<int> offsets;
  for (const char* at = text; *at != 0; at = g_utf8_next_char(at)) offsets.push_back(static_cast<int>(at - text));
  std::vector<int> widths(offsets.size());
  for (GSList* node = pango_layout_get_line_readonly(layout.get(), 0)->runs; node; node = node->next) {
    auto* run = static_cast<PangoGlyphItem*>(node->data);
    const auto first = std::lower_bound(offsets.begin(), offsets.end(), run->item->offset) - offsets.begin();
    pango_glyph_item_get_logical_widths(run, text, widths.data() + first);
  }
  int count = 0;
  const PangoLogAttr* before = pango_layout_get_log_attrs_readonly(layout.get(), &count);
  std::vector<LetterMetrics> metrics(widths.size());
  for (size_t i = 0, letter = 0; i < widths.size(); ++i) {
    if (before[i].is_cursor_position) letter = i;
    metrics[letter].advance += pango_units_to_double(widths[i]);
    metrics[i].may_break_after = before[i + 1].is_line_break;
  }
  return metrics;
}

LetterLine draw_line(const std::vector<LetterSpan>& spans, const LetterBox& box) {
  const CairoTurn turn;
  const Layout layout = make_layout();
  pango_context_set_base_dir(pango_layout_get_context(layout.get()),
                             box.right_to_left ? PANGO_DIRECTION_RTL : PANGO_DIRECTION_LTR);
  pango_layout_set_auto_dir(layout.get(), FALSE);
  set_text(layout.get(), spans, box.intricate_scale);

  double em = 0;
  for (const auto& span : spans) em = std::max(em, span.cell_width / kAdvancePerEm);
  PangoLayoutLine* line = pango_layout_get_line_readonly(layout.get(), 0);
  PangoRectangle ink;
  PangoRectangle logical;
  pango_layout_line_get_extents(line, &ink, &logical);
  pango_extents_to_pixels(&ink, nullptr);
  pango_extents_to_pixels(nullptr, &logical);
  // Fallback fonts claim much more height than they use, so the ink decides; stacked marks end at 3 em.
  const auto above = static_cast<int>(std::ceil(std::clamp<double>(-ink.y, em, 3 * em) * box.stretch));
  const auto below =
      static_cast<int>(std::ceil(std::clamp<double>(ink.y + ink.height, 0.3 * em, 2 * em) * box.stretch));
  const int left = std::min(logical.x, ink.x);
  const int wanted = std::max(1, std::max(logical.x + logical.width, ink.x + ink.width) - left);
  const int width = std::min(wanted, box.width);
  const double squeeze = wanted > width + 1 ? static_cast<double>(width) / wanted : 1;
  const Placement place{width, above + below, -left * squeeze, static_cast<double>(above), squeeze, box.stretch};
  return {rasterise(line, place), above, pango_layout_get_unknown_glyphs_count(layout.get())};
}

bool has_glyph(char32_t character) {
  constexpr int64_t kDotsPerSearch = 1000;
  const CairoTurn turn;
  spend(kDotsPerSearch);
  thread_local const Owned<PangoFontset, g_object_unref> fonts = [] {
    const Layout layout = make_layout();
    const Owned<PangoFontDescription, pango_font_description_free> font(
        pango_font_description_copy(pango_layout_get_font_description(layout.get())));
    // Any size will do, but Pango complains of none when it scales a bitmap font.
    pango_font_description_set_absolute_size(font.get(), 20 * PANGO_SCALE);
    return Owned<PangoFontset, g_object_unref>(
        pango_context_load_fontset(pango_layout_get_context(layout.get()), font.get(), nullptr));
  }();
  const Owned<PangoFont, g_object_unref> font(fonts ? pango_fontset_get_font(fonts.get(), character) : nullptr);
  return font && pango_font_has_char(font.get(), character);
}

Bitmap draw_sign(char32_t character, int cells, int width, int height, bool bold) {
  const CairoTurn turn;
  const Layout layout = make_layout();
  set_text(layout.get(), {{to_utf8({&character, 1}), kCell, bold}}, 1);
  PangoLayoutLine* line = pango_layout_get_line_readonly(layout.get(), 0);
  PangoRectangle ink;
  PangoRectangle logical;
  pango_layout_line_get_pixel_extents(line, &ink, &logical);
  const double room = cells * kCell;
  const bool is_fixed_pitch = logical.width <= room + 1 && cells == 1;
  // A dot stays free, so that two such signs do not touch.
  const double across = is_fixed_pitch ? 1 : std::min(1.0, (room - 1) / std::max(1, ink.width));
  const double down = std::min({(1 + across) / 2, 1.0 * kCellBaseline / std::max(1, -ink.y),
                                1.0 * (kCellHeight - kCellBaseline + 1) / std::max(1, ink.y + ink.height)});
  const double left =
      is_fixed_pitch ? std::max(0.0, room - logical.width) / 2 : (room - across * (2 * ink.x + ink.width)) / 2;
  const double scale_x = width / room;
  const double scale_y = 1.0 * height / kCellHeight;
  return rasterise(
      line, {width, height, left * scale_x, std::round(kCellBaseline * scale_y), across * scale_x, down * scale_y});
}

Bitmap draw_glyph(std::u32string_view letter, int width, int height, bool bold) {
  const double scale_y = 1.0 * height / kCellHeight;
  const CairoTurn turn;
  const Layout layout = make_layout();
  set_text(layout.get(), {{to_utf8(letter), kCell, bold}}, 1);
  int advance = 0;
  pango_layout_get_pixel_size(layout.get(), &advance, nullptr);
  const double scale_x = static_cast<double>(width) / std::max(advance, kCell);
  return rasterise(pango_layout_get_line_readonly(layout.get(), 0),
                   {width, height, 0, std::round(kCellBaseline * scale_y), scale_x, scale_y});
}

}  // namespace receiptd::graphics
