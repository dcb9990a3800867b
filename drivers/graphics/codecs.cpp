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

void allocate(Picture& picture, int width, int height, bool with_red) {
  picture.width = width;
  picture.height = height;
  picture.black.resize(static_cast<size_t>(width) * height);
  if (with_red) picture.red.resize(picture.black.size());
}

inline int darkness(int red, int green, int blue) { return 255 - ((77 * red + 150 * green + 29 * blue) >> 8); }

inline void set_pixel(Picture& picture, size_t index, int red, int green, int blue, int alpha) {
  int black = darkness(red, green, blue);
  if (!picture.red.empty()) {
    const int others = std::max(green, blue);
    const bool reddish = red - others > 64;
    picture.red[index] = reddish ? (255 - others) * alpha / 255 : 0;
    if (reddish) black = 0;
  }
  picture.black[index] = black * alpha / 255;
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

  Picture read(bool with_red) {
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
    const int passes = png_set_interlace_handling(png_);
    png_read_update_info(png_, info_);

    allocate(picture_, width, height, with_red);
    picture_.full_width = width;
    picture_.full_height = height;
    // Each pass over an interlaced file adds to the rows of the one before.
    const size_t stride = png_get_rowbytes(png_, info_);
    rows_.resize(passes > 1 ? stride * height : stride);
    for (int pass = 1; pass <= passes; ++pass) {
      for (int y = 0; y < height; ++y) {
        uint8_t* row = &rows_[passes > 1 ? stride * y : 0];
        png_read_row(png_, row, nullptr);
        if (pass == passes) keep_row(row, y);
      }
    }
    return std::move(picture_);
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

  void keep_row(const uint8_t* pixel, size_t y) {
    const int step = png_get_channels(png_, info_);
    const bool colour = step >= 3;
    const bool alpha = step % 2 == 0;
    const size_t width = picture_.width;
    // The usual photo, spared the questions about alpha and red.
    if (step == 3 && picture_.red.empty()) {
      for (uint8_t& black : std::span(picture_.black).subspan(y * width, width)) {
        black = darkness(pixel[0], pixel[1], pixel[2]);
        pixel += 3;
      }
      return;
    }
    for (size_t index = y * width; index < (y + 1) * width; ++index, pixel += step)
      set_pixel(picture_, index, pixel[0], pixel[colour ? 1 : 0], pixel[colour ? 2 : 0], alpha ? pixel[step - 1] : 255);
  }

  std::string_view unread_;
  std::string message_;
  png_structp png_;
  png_infop info_;
  std::vector<uint8_t> rows_;
  Picture picture_;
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

void turn_upright(Picture& picture, int orientation) {
  if (orientation == 1) return;
  const bool transposed = orientation >= 5;
  const bool flip_x = orientation == 2 || orientation == 3 || orientation == 7 || orientation == 8;
  const bool flip_y = orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
  for (auto* plane : {&picture.black, &picture.red}) {
    std::vector<uint8_t> turned(plane->size());
    for (size_t i = 0; i < plane->size(); ++i) {
      const size_t x = flip_x ? picture.width - 1 - i % picture.width : i % picture.width;
      const size_t y = flip_y ? picture.height - 1 - i / picture.width : i / picture.width;
      turned[transposed ? x * picture.height + y : y * picture.width + x] = (*plane)[i];
    }
    *plane = std::move(turned);
  }
  if (transposed) {
    std::swap(picture.width, picture.height);
    std::swap(picture.full_width, picture.full_height);
  }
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

  Picture read(std::string_view file, bool with_red, int needed_width) {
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
    const auto across = static_cast<int>(orientation >= 5 ? jpeg_.image_height : jpeg_.image_width);
    while (jpeg_.scale_denom < 8 && across / static_cast<int>(jpeg_.scale_denom * 2) >= needed_width)
      jpeg_.scale_denom *= 2;
    jpeg_.out_color_space = jpeg_.num_components == 4                       ? JCS_CMYK
                            : with_red || jpeg_.jpeg_color_space == JCS_RGB ? JCS_RGB
                                                                            : JCS_GRAYSCALE;
    jpeg_start_decompress(&jpeg_);
    allocate(picture_, static_cast<int>(jpeg_.output_width), static_cast<int>(jpeg_.output_height), with_red);
    picture_.full_width = static_cast<int>(jpeg_.image_width);
    picture_.full_height = static_cast<int>(jpeg_.image_height);
    row_.resize(static_cast<size_t>(picture_.width) * jpeg_.output_components);
    while (jpeg_.output_scanline < jpeg_.output_height) read_row();
    turn_upright(picture_, orientation);
    return std::move(picture_);
  }

 private:
  [[noreturn]] static void give_up(j_common_ptr jpeg) {
    auto* self = static_cast<JpegReader*>(jpeg->client_data);
    jpeg->err->format_message(jpeg, self->message_.data());
    std::longjmp(self->escape_, 1);
  }

  void read_row() {
    size_t index = static_cast<size_t>(jpeg_.output_scanline) * picture_.width;
    uint8_t* pixel = row_.data();
    jpeg_read_scanlines(&jpeg_, &pixel, 1);
    const int step = jpeg_.output_components;
    // Adobe's CMYK files store 255 for no ink.
    const int flip = jpeg_.saw_Adobe_marker ? 0 : 255;
    if (step == 1) {
      std::transform(row_.begin(), row_.end(), &picture_.black[index], [](uint8_t grey) { return 255 - grey; });
      return;
    }
    for (int x = 0; x < picture_.width; ++x, ++index, pixel += step) {
      if (step == 3) {
        set_pixel(picture_, index, pixel[0], pixel[1], pixel[2], 255);
      } else {
        const auto light = [&](int ink) { return (pixel[ink] ^ flip) * (pixel[3] ^ flip) / 255; };
        set_pixel(picture_, index, light(0), light(1), light(2), 255);
      }
    }
  }

  jpeg_decompress_struct jpeg_{};
  jpeg_error_mgr errors_{};
  jpeg_progress_mgr progress_{};
  std::jmp_buf escape_{};
  std::array<char, JMSG_LENGTH_MAX> message_{};
  std::vector<uint8_t> row_;
  Picture picture_;
};

}  // namespace

Picture decode_picture(std::string_view file, bool with_red, int needed_width) {
  if (file.starts_with("\x89PNG")) return PngReader(file).read(with_red);
  if (file.starts_with("\xFF\xD8")) return JpegReader().read(file, with_red, needed_width);
  throw Problem("invalid_image", "the image is neither PNG nor JPEG; convert it to one of them");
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
