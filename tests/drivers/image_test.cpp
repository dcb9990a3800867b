#include <png.h>

#include <algorithm>

#include "drivers/emulator/printer.h"
#include "drivers/graphics/picture.h"
#include "tests/drivers/jpeg.h"
#include "tests/drivers/rig.h"

namespace receiptd::testing {
namespace {

using graphics::Bitmap;
constexpr int kSide = 32;

/// A square image whose top left quarter has the samples `dark`, and the rest `light`.
std::vector<std::string> quarter_rows(const std::string& dark, const std::string& light) {
  std::vector<std::string> rows(kSide);
  for (int y = 0; y < kSide; ++y) {
    for (int x = 0; x < kSide; ++x) rows[y] += x < kSide / 2 && y < kSide / 2 ? dark : light;
  }
  return rows;
}

std::string make_png(int colour_type, int depth, std::string_view dark, std::string_view light,
                     int interlace = PNG_INTERLACE_NONE) {
  std::string file;
  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, nullptr, nullptr);
  png_infop info = png_create_info_struct(png);
  png_set_write_fn(
      png, &file,
      [](png_structp self, png_bytep data, size_t size) {
        static_cast<std::string*>(png_get_io_ptr(self))->append(reinterpret_cast<const char*>(data), size);
      },
      nullptr);
  png_set_IHDR(png, info, kSide, kSide, depth, colour_type, interlace, PNG_COMPRESSION_TYPE_DEFAULT,
               PNG_FILTER_TYPE_DEFAULT);
  if (colour_type == PNG_COLOR_TYPE_PALETTE) {
    // Both entries are black, but the first is transparent.
    const std::vector<png_color> palette(2);
    const png_byte clear = 0;
    png_set_PLTE(png, info, palette.data(), 2);
    png_set_tRNS(png, info, &clear, 1, nullptr);
  }
  auto rows = quarter_rows(unhex(dark), unhex(light));
  std::vector<png_bytep> pointers(kSide);
  for (int y = 0; y < kSide; ++y) pointers[y] = reinterpret_cast<png_bytep>(rows[y].data());
  png_set_rows(png, info, pointers.data());
  png_write_png(png, info, PNG_TRANSFORM_IDENTITY, nullptr);
  png_destroy_write_struct(&png, &info);
  return file;
}

std::string make_jpeg(J_COLOR_SPACE space, std::string_view dark, std::string_view light, bool progressive = false,
                      int orientation = 1) {
  const std::string exif = unhex("'Exif' 00 00 'MM' 00 2A 00 00 00 08  00 01  01 12 00 03 00 00 00 01 00 0" +
                                 std::to_string(orientation) + " 00 00  00 00 00 00");
  const auto channels = static_cast<int>(unhex(dark).size());
  return encode_jpeg(quarter_rows(unhex(dark), unhex(light)),
                     {.space = space, .channels = channels, .progressive = progressive, .exif = exif});
}

Bitmap printed(const std::string& file, const std::string& fields = "") {
  return print(uncut(image_block(file, R"("align": "left")" + fields)), model("epson-tm-t20"))
      .dots.cropped(kSide, kSide);
}

Bitmap quarter(bool right, bool low) {
  Bitmap dots(kSide, kSide);
  dots.paste(solid(kSide / 2, kSide / 2), right ? kSide / 2 : 0, low ? kSide / 2 : 0);
  return dots;
}

int ink_count(const Bitmap& dots, graphics::Ink ink = graphics::kBlack) {
  return static_cast<int>(std::count(dots.row(0), dots.row(dots.height()), ink));
}

TEST_CASE("text after images of an odd width is text") {
  const std::string image = image_block(png_of(solid(220, 220))) + ",";
  for (const auto& profile : all_models()) {
    INFO(describe(profile));
    const auto out = print(uncut(image + image + image + R"("END")"), profile);
    CHECK(out.lines().back() == "END");
    CHECK(out.warnings() == (profile.images == ImageMethod::none ? "image_dropped" : ""));
  }
}

TEST_CASE("a tall image is sent in bands that leave no gap") {
  const std::string job = uncut(image_block(png_of(solid(576, 4500))));
  for (const Profile& profile :
       {model("sat-kp310"), model("star-tsp650"), model("epson-tm-t20", "", "", "images = 'column24'")}) {
    INFO(describe(profile));
    const auto out = print(job, profile);
    CHECK(same_dots(out.dots.cropped(576, 4500), solid(576, 4500)));
    CHECK(out.rendered.pauses.size() > 150);
  }
}

TEST_CASE("a wide image is scaled and keeps its shape") {
  const std::string job = uncut(image_block(png_of(solid(700, 350))));
  for (const auto& profile : all_models()) {
    if (profile.images == ImageMethod::none) continue;
    INFO(describe(profile));
    const auto dots = print(job, profile).dots;
    const Box box = inked(dots);
    CHECK(box.width() > profile.dots - 8);
    CHECK(1.0 * box.width() / profile.dpi_x / box.height() * profile.dpi_y == doctest::Approx(2).epsilon(0.01));
    CHECK(ink_count(dots) == box.width() * box.height());
  }
}

TEST_CASE("every kind of PNG prints as it looks on white") {
  const Bitmap expected = quarter(false, false);
  CHECK(same_dots(printed(make_png(PNG_COLOR_TYPE_GRAY, 8, "00", "FF")), expected));
  CHECK(same_dots(printed(make_png(PNG_COLOR_TYPE_GRAY, 16, "00 FF", "FF 00")), expected));
  CHECK(same_dots(printed(make_png(PNG_COLOR_TYPE_GRAY_ALPHA, 8, "00 FF", "00 00")), expected));
  CHECK(same_dots(printed(make_png(PNG_COLOR_TYPE_PALETTE, 8, "01", "00")), expected));
  CHECK(same_dots(printed(make_png(PNG_COLOR_TYPE_RGB, 8, "00 00 00", "FF FF FF", PNG_INTERLACE_ADAM7)), expected));
  CHECK(same_dots(printed(make_png(PNG_COLOR_TYPE_RGB_ALPHA, 8, "00 00 00 FF", "00 00 00 00")), expected));
  CHECK(same_dots(printed(make_png(PNG_COLOR_TYPE_RGB_ALPHA, 16, "00 00 00 00 00 00 FF FF", "00 00 00 00 00 00 00 00")),
                  expected));
  CHECK(same_dots(printed(make_png(PNG_COLOR_TYPE_GRAY, 16, "00 FF", "FF 00", PNG_INTERLACE_ADAM7)), expected));
}

TEST_CASE("every kind of JPEG prints as it looks, upright") {
  CHECK(same_dots(printed(make_jpeg(JCS_GRAYSCALE, "00", "FF")), quarter(false, false)));
  CHECK(same_dots(printed(make_jpeg(JCS_RGB, "00 00 00", "FF FF FF", true)), quarter(false, false)));
  CHECK(same_dots(printed(make_jpeg(JCS_CMYK, "FF FF FF 00", "FF FF FF FF")), quarter(false, false)));
  // Where EXIF's orientations 1 to 8 put the first pixel.
  const std::string right = "01100110";
  const std::string low = "00110011";
  for (int i = 0; i < 8; ++i) {
    INFO(i);
    CHECK(same_dots(printed(make_jpeg(JCS_GRAYSCALE, "00", "FF", false, i + 1)),
                    quarter(right[i] == '1', low[i] == '1')));
  }
}

TEST_CASE("tones are dithered unless that is switched off") {
  for (const std::string& grey :
       {make_png(PNG_COLOR_TYPE_GRAY, 8, "BF", "BF"), make_png(PNG_COLOR_TYPE_GRAY, 16, "BF BF", "BF BF")}) {
    CHECK(ink_count(printed(grey)) == doctest::Approx(kSide * kSide / 4.0).epsilon(0.1));
    CHECK(ink_count(printed(grey, R"(, "dither": false)")) == 0);
  }
  // Line art on a slightly grey ground gets no specks.
  CHECK(same_dots(printed(make_png(PNG_COLOR_TYPE_GRAY, 8, "20", "F0")), quarter(false, false)));
}

TEST_CASE("red in an image is red on a two-colour ribbon, and black elsewhere") {
  const std::string job =
      uncut(image_block(make_png(PNG_COLOR_TYPE_RGB, 8, "FF 00 00", "00 00 00"), R"("width": 160)"));
  for (const char* dialect : {"escpos", "star"}) {
    const Bitmap dots = print(job, model("bixolon-srp-275", dialect)).dots;
    CHECK(ink_count(dots, graphics::kRed) == doctest::Approx(ink_count(dots) / 3.0).epsilon(0.1));
  }
  CHECK(ink_count(print(job, model("epson-tm-t20")).dots, graphics::kRed) == 0);
}

TEST_CASE("dots that spell a real-time command do not reach the printer") {
  const std::string trap = unhex("10 05 02 10 14 01 00 01 10 04 01 10 10 05 02 FF");
  const auto safe = [](const Printout& out) {
    return out.paper.pulses == 0 && !contains(out.bytes, "\x10\x04") && !contains(out.bytes, "\x10\x05") &&
           !contains(out.bytes, "\x10\x14");
  };
  const auto rows = print(uncut(image_block(png_of(emulator::from_rows(trap, 128, 1)))), model("sweda-si-300"));
  CHECK(safe(rows));
  CHECK(ink_count(rows.dots) == ink_count(emulator::from_rows(trap, 128, 1)) - 4);
  CHECK(safe(print(uncut(image_block(png_of(emulator::from_columns(trap, 1).scaled(2, 1)))),
                   model("bixolon-srp-275", "", "", "dpi_x = 72"))));
  CHECK(
      safe(print(uncut(R"({"type": "page", "items": [)" + image_block(png_of(emulator::from_columns(trap, 3))) + "]}"),
                 model("sweda-si-300"))));
}

TEST_CASE("a damaged or foreign file is refused at its pointer") {
  const std::string png = png_of(solid(64, 64));
  const std::string jpeg = make_jpeg(JCS_GRAYSCALE, "00", "FF");
  for (const std::string& file :
       {png.substr(0, png.size() - 24), jpeg.substr(0, jpeg.size() - 12), std::string("GIF89a")}) {
    const Problem problem = refusal(uncut(image_block(file)), model("epson-tm-t20"));
    CHECK(problem.code == "invalid_image");
    CHECK(problem.pointer == "/content/0/data");
  }
}

TEST_CASE("a stored logo is written once, and then printed from the printer's memory") {
  const auto document = receipt::parse_document(uncut(R"({"type": "image", "logo": "shop"})"));
  for (const Profile& profile :
       {model("sweda-si-300"), model("bixolon-srp-275"), model("bixolon-srp-275", "", "57.5mm")}) {
    INFO(describe(profile));
    layout::Options options{.logos = {{"shop", png_of(quarter(false, false).scaled(20, 4))}}};
    const Box plain = inked(print(uncut(R"({"type": "image", "logo": "shop"})"), profile, options).dots);
    options.logo_slots["shop"] = {1, false};
    const auto first = dialect::render(document, profile, options);
    CHECK(first.logos_written == Strings{"shop"});
    options.logo_slots["shop"].up_to_date = true;
    const auto second = dialect::render(document, profile, options);
    CHECK(second.logos_written.empty());
    CHECK(contains(second.body, unhex(profile.impact ? "1C 70 01 00" : "1D 28 4C 06 00 30 45 'r1' 01 01")));
    CHECK(second.stream().size() < 30);
    // FS q erases every other image and may restart the printer; a keyed write does neither.
    CHECK(first.logo_upload.starts_with(unhex("1C 71 01")) == profile.impact);
    CHECK_FALSE(contains(first.body, unhex("1C 71")));

    emulator::Printer printer(profile, {.keep = emulator::Paper::Keep::picture, .buffer_bytes = 1 << 20});
    printer.receive(first.stream(), Instant(0));
    CHECK_FALSE(printer.paper().marks.empty());
    const double top = printer.paper().length;
    printer.paper().marks.clear();
    printer.receive(second.stream(), Instant(0));
    CHECK(printer.nv_writes() == 1);
    CHECK(printer.paper().reports.empty());
    Bitmap dots(profile.dots, 200);
    emulator::draw_marks(printer.paper().marks, top, 1, dots);
    CHECK(inked(dots).width() == plain.width());
    CHECK(inked(dots).height() == plain.height());
  }
}

TEST_CASE("a logo that cannot use the printer's memory travels as an image") {
  const std::string file = png_of(solid(64, 64));
  const layout::Options options{.logos = {{"a", file}, {"b", file}},
                                .logo_slots = {{"a", {1, true}}, {"b", {2, true}}}};
  CHECK(contains(print(uncut(R"({"type": "image", "logo": "a", "width": 32})"), model("sweda-si-300"), options).bytes,
                 unhex("1D 76 30")));
  CHECK(contains(print(uncut(R"({"type": "image", "logo": "a"})"), model("sat-kp310"), options).bytes,
                 unhex("1D 76 30")));
  CHECK(contains(print(uncut(R"({"type": "image", "logo": "b"})"), model("bixolon-srp-275"), options).bytes,
                 unhex("1B 2A 00")));
  CHECK(refusal(uncut(R"({"type": "image", "logo": "c"})"), model("sweda-si-300"), options).pointer ==
        "/content/0/logo");
}

}  // namespace
}  // namespace receiptd::testing
