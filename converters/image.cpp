// Turns an SVG, WebP, GIF or BMP into a PNG that is no wider than it will be printed.
//   receiptd-image FORMAT WIDTH WIDEST DPI MOST_PIXELS
// A WIDTH of 0 is the image's own. The process is short-lived, so it frees nothing.
#include <gdk-pixbuf/gdk-pixbuf.h>
#include <librsvg/rsvg.h>
#include <webp/demux.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "converters/process.h"

namespace receiptd::converters {
namespace {

/// Cairo makes no larger surface.
constexpr double kLongestSide = 32767;

struct Request {
  std::string file;
  double width, widest, dpi, most_pixels;

  const uint8_t* data() const { return reinterpret_cast<const uint8_t*>(file.data()); }

  void require_size(double across, double down) const {
    if (across * down <= most_pixels && std::max(across, down) <= kLongestSide) return;
    give_up(Outcome::too_large,
            g_strdup_printf("the image is %.0f x %.0f; the limit is %.0f million pixels and %.0f on a side, so scale "
                            "it down",
                            across, down, most_pixels / 1e6, kLongestSide));
  }
};

[[noreturn]] void run_out_of_memory() {
  give_up(Outcome::too_large, "the image needs too much memory to draw; simplify it, or send a PNG");
}

[[noreturn]] void reject(const GError* error) {
  // librsvg has one code for all its errors, so only the message names Cairo's.
  if (error && std::strstr(error->message, "NoMemory")) run_out_of_memory();
  give_up(Outcome::damaged, error ? g_strdelimit(error->message, "\n", ' ') : "it holds no picture");
}

cairo_surface_t* make_surface(const Request& request, double width, double height) {
  width = std::max(1.0, std::round(width));
  height = std::max(1.0, std::round(height));
  request.require_size(width, height);
  cairo_surface_t* surface =
      cairo_image_surface_create(CAIRO_FORMAT_ARGB32, static_cast<int>(width), static_cast<int>(height));
  if (cairo_surface_status(surface) != CAIRO_STATUS_SUCCESS) run_out_of_memory();
  return surface;
}

RsvgRectangle extent_of(RsvgHandle* svg) {
  RsvgRectangle extent{};
  if (rsvg_handle_get_intrinsic_size_in_pixels(svg, &extent.width, &extent.height)) return extent;
  gboolean has_view_box = FALSE;
  rsvg_handle_get_intrinsic_dimensions(svg, nullptr, nullptr, nullptr, nullptr, &has_view_box, &extent);
  if (has_view_box) return extent;
  // With no size at all, it reaches as far as its ink. Percentages refer to the size that a browser would give it.
  const RsvgRectangle viewport{0, 0, 300, 150};
  rsvg_handle_get_geometry_for_layer(svg, nullptr, &viewport, &extent, nullptr, nullptr);
  return {0, 0, std::max(1.0, extent.x + extent.width), std::max(1.0, extent.y + extent.height)};
}

/// Without a base address, librsvg follows no reference but a data URL.
cairo_surface_t* draw_svg(const Request& request) {
  GError* error = nullptr;
  RsvgHandle* svg = rsvg_handle_new_from_data(request.data(), request.file.size(), &error);
  if (!svg) reject(error);
  // The size follows the printer's resolution, so that 30 mm is 30 mm. Inside the drawing an inch is 96 units.
  rsvg_handle_set_dpi(svg, request.dpi);
  const double own_width = extent_of(svg).width;
  rsvg_handle_set_dpi(svg, 96);
  const RsvgRectangle extent = extent_of(svg);
  if (!(extent.width > 0 && extent.height > 0)) give_up(Outcome::damaged, "its width or height is zero");

  const double width = std::clamp(std::round(request.width > 0 ? request.width : own_width), 1.0, request.widest);
  const double scale = width / extent.width;
  cairo_surface_t* surface = make_surface(request, width, extent.height * scale);
  cairo_t* canvas = cairo_create(surface);
  cairo_scale(canvas, scale, scale);
  const RsvgRectangle viewport{0, 0, extent.width, extent.height};
  if (!rsvg_handle_render_document(svg, canvas, &viewport, &error)) reject(error);
  return surface;
}

/// Rows of red, green, blue and perhaps alpha.
struct Samples {
  const uint8_t* data;
  int width, height, stride, channels;
};

/// An animation gives its first frame.
Samples read_webp(const Request& request) {
  int width = 0, height = 0, time = 0;
  if (!WebPGetInfo(request.data(), request.file.size(), &width, &height)) reject(nullptr);
  request.require_size(width, height);
  const WebPData data{request.data(), request.file.size()};
  WebPAnimDecoder* decoder = WebPAnimDecoderNew(&data, nullptr);
  uint8_t* frame = nullptr;
  if (!decoder || !WebPAnimDecoderGetNext(decoder, &frame, &time))
    give_up(Outcome::damaged, "it ends too early, or its data is wrong");
  return {frame, width, height, 4 * width, 4};
}

Samples read_with_pixbuf(Request& request, const char* type) {
  GError* error = nullptr;
  GdkPixbufLoader* loader = gdk_pixbuf_loader_new_with_type(type, &error);
  if (!loader) give_up(Outcome::failed, error->message);
  const auto on_size = +[](GdkPixbufLoader*, int width, int height, void* asked) {
    static_cast<Request*>(asked)->require_size(width, height);
  };
  g_signal_connect(loader, "size-prepared", G_CALLBACK(on_size), &request);
  if (!gdk_pixbuf_loader_write(loader, request.data(), request.file.size(), &error) ||
      !gdk_pixbuf_loader_close(loader, &error))
    reject(error);
  const GdkPixbuf* image = gdk_pixbuf_loader_get_pixbuf(loader);
  if (!image) reject(nullptr);
  return {gdk_pixbuf_read_pixels(image), gdk_pixbuf_get_width(image), gdk_pixbuf_get_height(image),
          gdk_pixbuf_get_rowstride(image), gdk_pixbuf_get_n_channels(image)};
}

Samples read_bmp(Request& request) {
  const Samples samples = read_with_pixbuf(request, "bmp");
  // The library makes up the rows that a file lacks. Some programs count two bytes of padding that they leave out.
  uint32_t declared = 0;
  std::memcpy(&declared, request.data() + 2, sizeof declared);
  if (GUINT32_FROM_LE(declared) > request.file.size() + 2) give_up(Outcome::damaged, "it ends too early");
  return samples;
}

cairo_surface_t* draw_samples(const Request& request, const Samples& samples) {
  cairo_surface_t* full = make_surface(request, samples.width, samples.height);
  auto* target = reinterpret_cast<uint32_t*>(cairo_image_surface_get_data(full));
  for (ptrdiff_t y = 0; y < samples.height; ++y) {
    const uint8_t* pixel = samples.data + y * samples.stride;
    for (int x = 0; x < samples.width; ++x, pixel += samples.channels) {
      const uint32_t alpha = samples.channels == 4 ? pixel[3] : 255;
      *target++ = alpha << 24 | pixel[0] * alpha / 255 << 16 | pixel[1] * alpha / 255 << 8 | pixel[2] * alpha / 255;
    }
  }
  cairo_surface_mark_dirty(full);
  const double scale = std::min(request.width > 0 ? request.width : request.widest, request.widest) / samples.width;
  if (scale >= 1) return full;

  cairo_surface_t* small = make_surface(request, samples.width * scale, samples.height * scale);
  cairo_t* canvas = cairo_create(small);
  cairo_scale(canvas, scale, 1.0 * cairo_image_surface_get_height(small) / samples.height);
  cairo_set_source_surface(canvas, full, 0, 0);
  cairo_pattern_set_extend(cairo_get_source(canvas), CAIRO_EXTEND_PAD);
  cairo_paint(canvas);
  return small;
}

cairo_surface_t* draw(const std::string& format, Request& request) {
  if (format == "SVG") return draw_svg(request);
  if (format == "WebP") return draw_samples(request, read_webp(request));
  if (format == "GIF") return draw_samples(request, read_with_pixbuf(request, "gif"));
  if (format == "BMP") return draw_samples(request, read_bmp(request));
  give_up(Outcome::failed, "there is no format " + format);
}

cairo_status_t write_out(void*, const uint8_t* data, unsigned size) {
  return std::fwrite(data, 1, size, stdout) == size ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_WRITE_ERROR;
}

}  // namespace
}  // namespace receiptd::converters

int main(int argc, char** argv) {
  using namespace receiptd::converters;
  if (argc != 6) give_up(Outcome::failed, "this program is a part of receiptd, which runs it");
  // Filters would otherwise take every core from the daemon.
  setenv("RAYON_NUM_THREADS", "1", 1);
  const auto number = [&](int index) { return std::strtod(argv[index], nullptr); };
  Request request{confine_and_read(), number(2), number(3), number(4), number(5)};
  const cairo_status_t status = cairo_surface_write_to_png_stream(draw(argv[1], request), write_out, nullptr);
  if (status != CAIRO_STATUS_SUCCESS) give_up(Outcome::failed, cairo_status_to_string(status));
  return 0;
}
