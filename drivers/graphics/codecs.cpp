#include <fmt/core.h>
#include <png.h>

#include <algorithm>
#include <array>
#include <csetjmp>
#include <cstdio>
// jpeglib.h needs FILE and size_t first.
#include <jpeglib.h>
// jerror.h needs jpeglib.h first.
#include <jerror.h>

#include "drivers/graphics/picture.h"
#include "support/problem.h"

namespace receiptd::graphics {
namespace {

void allocate(Picture& picture, int width, int height, bool with_red) {
  picture.width = width;
  picture.height = height;
  picture.black.resize(static_cast<size_t>(width) * height);
  if (with_red) picture.red.resize(picture.black.size());
}

void set_pixel(Picture& picture, size_t index, int red, int green, int blue, int alpha) {
  int black = 255 - ((77 * red + 150 * green + 29 * blue) >> 8);
  if (!picture.red.empty()) {
    const int others = std::max(green, blue);
    const bool reddish = red - others > 64;
    picture.red[index] = reddish ? (255 - others) * alpha / 255 : 0;
    if (reddish) black = 0;
  }
  picture.black[index] = black * alpha / 255;
}

void require_pixels(int64_t width, int64_t height, int64_t limit) {
  if (width * height <= limit) return;
  throw Problem("image_too_large", fmt::format("the image is {} x {}; the limit is {} million pixels, so scale it down",
                                               width, height, limit / 1'000'000));
}

struct PngReader {
  png_image image{.version = PNG_IMAGE_VERSION};
  ~PngReader() { png_image_free(&image); }
};

Picture decode_png(std::string_view file, bool with_red) {
  PngReader reader;
  png_image& image = reader.image;
  const auto damaged = [&] { return Problem("invalid_image", fmt::format("the PNG is damaged: {}", image.message)); };
  if (!png_image_begin_read_from_memory(&image, file.data(), file.size())) throw damaged();
  require_pixels(image.width, image.height, kMaxPngPixels);
  // Browsers take 16-bit samples as sRGB; libpng would take them as linear.
  image.flags |= PNG_IMAGE_FLAG_16BIT_sRGB;
  const bool colour = image.format & PNG_FORMAT_FLAG_COLOR;
  image.format = colour ? PNG_FORMAT_RGBA : PNG_FORMAT_GA;
  std::vector<uint8_t> pixels(PNG_IMAGE_SIZE(image));
  if (!png_image_finish_read(&image, nullptr, pixels.data(), 0, nullptr)) throw damaged();

  Picture picture;
  allocate(picture, static_cast<int>(image.width), static_cast<int>(image.height), with_red);
  picture.full_width = picture.width;
  picture.full_height = picture.height;
  for (size_t i = 0; i < picture.black.size(); ++i) {
    const uint8_t* pixel = &pixels[i * (colour ? 4 : 2)];
    if (colour)
      set_pixel(picture, i, pixel[0], pixel[1], pixel[2], pixel[3]);
    else
      set_pixel(picture, i, pixel[0], pixel[0], pixel[0], pixel[1]);
  }
  return picture;
}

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
    for (int x = 0; x < picture_.width; ++x, ++index, pixel += step) {
      if (step == 1) {
        picture_.black[index] = 255 - pixel[0];
      } else if (step == 3) {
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
  if (file.starts_with("\x89PNG")) return decode_png(file, with_red);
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
