#include <fmt/core.h>
#include <png.h>

#include <algorithm>
#include <array>
#include <csetjmp>
#include <cstdio>
#include <cstring>
#include <span>
// jpeglib.h needs FILE and size_t first.
#include <jpeglib.h>
// jerror.h needs jpeglib.h first.
#include <jerror.h>

#include "drivers/graphics/picture.h"
#include "support/budget.h"
#include "support/problem.h"

namespace receiptd::graphics {
namespace {

static_assert(sizeof(Pixel) == 4, "the decoders write rows of red, green, blue and alpha");

void put_on_white(std::span<Pixel> row) {
  for (Pixel& pixel : row) {
    if (pixel.alpha == 255) continue;
    for (uint8_t* channel : {&pixel.red, &pixel.green, &pixel.blue})
      *channel = 255 - (255 - *channel) * pixel.alpha / 255;
  }
}

void require_pixels(int64_t width, int64_t height, int64_t limit) {
  if (width * height <= limit) return spend(width * height);
  throw Problem("image_too_large", fmt::format("the image is {} x {}; the limit is {} million pixels, so scale it down",
                                               width, height, limit / 1'000'000));
}

/// libpng reports errors by longjmp, so all that needs a destructor is a member. Its simplified interface would spare
/// that, but misreads interlaced 16-bit files.
class PngReader {
 public:
  explicit PngReader(std::string_view file)
      : unread_(file),
        png_(png_create_read_struct(PNG_LIBPNG_VER_STRING, this, give_up, [](png_structp, const char*) {})),
        info_(png_create_info_struct(png_)) {}
  ~PngReader() { png_destroy_read_struct(&png_, &info_, nullptr); }

  Picture read(const Fit& fit) {
    if (!info_) throw std::bad_alloc();
    if (setjmp(png_jmpbuf(png_))) throw Problem("invalid_image", "the PNG is damaged: " + message_);
    png_set_read_fn(png_, this, supply);
    // Text and colour profiles are not used, and may unpack to any size.
    png_set_keep_unknown_chunks(png_, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
    png_read_info(png_, info_);
    const auto width = static_cast<int>(png_get_image_width(png_, info_));
    const auto height = static_cast<int>(png_get_image_height(png_, info_));
    require_pixels(width, height, kMaxPngPixels);
    png_set_expand(png_);
    png_set_scale_16(png_);
    png_set_gray_to_rgb(png_);
    png_set_add_alpha(png_, 255, PNG_FILLER_AFTER);
    const int passes = png_set_interlace_handling(png_);
    png_read_update_info(png_, info_);

    shrinker_ = Shrinker({width, height}, fit({width, height}));
    // Each pass over an interlaced file adds to the rows of the one before.
    const size_t stride = width;
    rows_.resize(passes > 1 ? stride * height : stride);
    for (int pass = 1; pass <= passes; ++pass) {
      for (int y = 0; y < height; ++y) {
        const std::span row(&rows_[passes > 1 ? stride * y : 0], stride);
        png_read_row(png_, reinterpret_cast<png_bytep>(row.data()), nullptr);
        if (pass < passes) continue;
        put_on_white(row);
        shrinker_.add(row);
      }
    }
    return shrinker_.finish();
  }

 private:
  [[noreturn]] static void give_up(png_structp png, const char* message) {
    static_cast<PngReader*>(png_get_error_ptr(png))->message_ = message;
    png_longjmp(png, 1);
  }

  static void supply(png_structp png, png_bytep out, size_t size) {
    std::string_view& unread = static_cast<PngReader*>(png_get_io_ptr(png))->unread_;
    if (size > unread.size()) png_error(png, "it ends too early");
    std::memcpy(out, unread.data(), size);
    unread.remove_prefix(size);
  }

  std::string_view unread_;
  std::string message_;
  png_structp png_;
  png_infop info_;
  std::vector<Pixel> rows_;
  Shrinker shrinker_;
};

/// The EXIF orientation, 1 to 8.
int orientation_of(const jpeg_decompress_struct& jpeg) {
  for (auto* marker = jpeg.marker_list; marker; marker = marker->next) {
    const std::string_view data(reinterpret_cast<const char*>(marker->data), marker->data_length);
    if (data.size() < 14 || !data.starts_with("Exif")) continue;
    const std::string_view tiff = data.substr(6);
    const auto number = [&](size_t at, size_t size) {
      size_t value = 0;
      for (size_t i = 0; i < size && at + size <= tiff.size(); ++i)
        value = value << 8 | static_cast<uint8_t>(tiff[tiff[0] == 'I' ? at + size - 1 - i : at + i]);
      return value;
    };
    const size_t directory = number(4, 4);
    for (size_t i = 0; i < number(directory, 2); ++i) {
      const size_t entry = directory + 2 + 12 * i;
      if (number(entry, 2) == 0x0112) return std::clamp(static_cast<int>(number(entry + 8, 2)), 1, 8);
    }
  }
  return 1;
}

/// Orientations from 5 on exchange the sides.
Size turned(Size size, int orientation) { return orientation >= 5 ? Size{size.height, size.width} : size; }

Picture upright(Picture picture, int orientation) {
  if (orientation == 1) return picture;
  const bool flip_x = orientation == 2 || orientation == 3 || orientation == 7 || orientation == 8;
  const bool flip_y = orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
  std::vector<Pixel> pixels(picture.pixels.size());
  for (size_t i = 0; i < pixels.size(); ++i) {
    const size_t x = flip_x ? picture.width - 1 - i % picture.width : i % picture.width;
    const size_t y = flip_y ? picture.height - 1 - i / picture.width : i / picture.width;
    pixels[orientation >= 5 ? x * picture.height + y : y * picture.width + x] = picture.pixels[i];
  }
  const Size size = turned({picture.width, picture.height}, orientation);
  return {size.width, size.height, std::move(pixels)};
}

/// libjpeg reports errors by longjmp, so all that needs a destructor is a member.
class JpegReader {
 public:
  JpegReader() {
    jpeg_.err = jpeg_std_error(&errors_);
    jpeg_.client_data = this;
    errors_.error_exit = give_up;
    errors_.emit_message = [](j_common_ptr jpeg, int level) {
      if (level < 0 && jpeg->err->msg_code == JWRN_JPEG_EOF) give_up(jpeg);
    };
    progress_.progress_monitor = [](j_common_ptr jpeg) {
      constexpr int kMostScans = 100;
      if (reinterpret_cast<j_decompress_ptr>(jpeg)->input_scan_number > kMostScans) give_up(jpeg);
    };
  }
  ~JpegReader() { jpeg_destroy_decompress(&jpeg_); }

  Picture read(std::string_view file, const Fit& fit) {
    if (setjmp(escape_)) throw Problem("invalid_image", fmt::format("the JPEG is damaged: {}", message_.data()));
    jpeg_create_decompress(&jpeg_);
    jpeg_.progress = &progress_;
    jpeg_mem_src(&jpeg_, reinterpret_cast<const uint8_t*>(file.data()), file.size());
    jpeg_save_markers(&jpeg_, JPEG_APP0 + 1, 0xFFFF);
    jpeg_read_header(&jpeg_, TRUE);
    // A progressive file is held whole in memory, as a PNG is.
    require_pixels(jpeg_.image_width, jpeg_.image_height,
                   jpeg_has_multiple_scans(&jpeg_) ? kMaxPngPixels : kMaxJpegPixels);
    const int orientation = orientation_of(jpeg_);
    const Size full{static_cast<int>(jpeg_.image_width), static_cast<int>(jpeg_.image_height)};
    const Size wanted = turned(fit(turned(full, orientation)), orientation);
    for (int by = 2; by <= 8 && full.width / by >= wanted.width && full.height / by >= wanted.height; by *= 2)
      jpeg_.scale_denom = by;
    jpeg_.out_color_space = jpeg_.num_components == 4 ? JCS_CMYK : JCS_EXT_RGBA;
    jpeg_start_decompress(&jpeg_);
    shrinker_ = Shrinker({static_cast<int>(jpeg_.output_width), static_cast<int>(jpeg_.output_height)}, wanted);
    row_.resize(jpeg_.output_width);
    while (jpeg_.output_scanline < jpeg_.output_height) read_row();
    return upright(shrinker_.finish(), orientation);
  }

 private:
  [[noreturn]] static void give_up(j_common_ptr jpeg) {
    auto* self = static_cast<JpegReader*>(jpeg->client_data);
    jpeg->err->format_message(jpeg, self->message_.data());
    std::longjmp(self->escape_, 1);
  }

  void read_row() {
    auto* samples = reinterpret_cast<JSAMPROW>(row_.data());
    jpeg_read_scanlines(&jpeg_, &samples, 1);
    if (jpeg_.out_color_space == JCS_CMYK) {
      // Adobe's CMYK files store 255 for no ink.
      const int flip = jpeg_.saw_Adobe_marker ? 0 : 255;
      for (Pixel& inks : row_) {
        const auto light = [&](int ink) { return static_cast<uint8_t>((ink ^ flip) * (inks.alpha ^ flip) / 255); };
        inks = {light(inks.red), light(inks.green), light(inks.blue)};
      }
    }
    shrinker_.add(row_);
  }

  jpeg_decompress_struct jpeg_{};
  jpeg_error_mgr errors_{};
  jpeg_progress_mgr progress_{};
  std::jmp_buf escape_{};
  std::array<char, JMSG_LENGTH_MAX> message_{};
  std::vector<Pixel> row_;
  Shrinker shrinker_;
};

}  // namespace

Picture decode_picture(std::string_view file, const Fit& fit) {
  return file.starts_with("\x89PNG") ? PngReader(file).read(fit) : JpegReader().read(file, fit);
}

std::string encode_png(const Bitmap& bitmap, const std::vector<Colour>& palette) {
  png_image image{.version = PNG_IMAGE_VERSION};
  image.width = bitmap.width();
  image.height = bitmap.height();
  image.format = PNG_FORMAT_RGB_COLORMAP;
  image.colormap_entries = palette.size();
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string file(size, 0);
  if (!png_image_write_to_memory(&image, file.data(), &size, 0, bitmap.row(0), 0, palette.data()))
    throw Problem("internal_error", fmt::format("cannot write the PNG: {}", image.message));
  file.resize(size);
  file.shrink_to_fit();
  return file;
}

}  // namespace receiptd::graphics
