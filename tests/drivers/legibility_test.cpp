#include <fmt/core.h>

#include "drivers/graphics/image_file.h"
#include "drivers/graphics/picture.h"
#include "tests/drivers/jpeg.h"
#include "tests/drivers/rig.h"

namespace receiptd::testing {
namespace {

using graphics::Bitmap;
constexpr Box kScene{0, 0, 320, 96};

/// A PNG with soft edges, as a screen would show these shapes.
std::string scene(const std::string& shapes) {
  return graphics::convert_to_png(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="320" height="96" font-family="Noto Sans">)" + shapes + "</svg>",
      {.widest = 576, .dpi = 96});
}

std::string rectangle(const std::string& colour, Box box = kScene) {
  return fmt::format(R"(<rect x="{}" y="{}" width="{}" height="{}" fill="{}"/>)", box.left, box.top, box.width(),
                     box.height(), colour);
}

/// Small and bold letters, since thin strokes and thick shapes are found in different ways.
constexpr Box kWords{16, 16, 200, 80};
std::string words(const std::string& colour) {
  return fmt::format(R"(<g fill="{}"><text x="20" y="34" font-size="16">no peanuts, 2 spoons</text>)"
                     R"(<text x="20" y="74" font-size="40" font-weight="bold">BOLD 8</text></g>)",
                     colour);
}

std::string photograph(Box box) {
  return fmt::format(R"(<filter id="p" x="0" y="0" width="1" height="1"><feTurbulence type="fractalNoise" )"
                     R"(baseFrequency="0.05" numOctaves="4"/></filter>{}<g filter='url(#p)'>{}</g>)",
                     rectangle("#555", box), rectangle("#000", box));
}

std::string compressed(const std::string& png, int quality) {
  graphics::Picture picture = graphics::decode_picture(png);
  std::vector<std::string> rows(picture.height);
  for (int y = 0; y < picture.height; ++y)
    rows[y].assign(reinterpret_cast<const char*>(&picture.pixels[y * picture.width]), 4 * picture.width);
  return encode_jpeg(rows, {.space = JCS_EXT_RGBA, .channels = 4, .quality = quality});
}

Printout on_paper(const std::string& file, const std::string& fields = "") {
  return print(uncut(image_block(file, R"("align": "left")" + fields)), model("epson-tm-t20"));
}

double coverage(const Bitmap& dots, Box box) {
  int count = 0;
  for (int y = box.top; y < box.bottom; ++y) {
    for (int x = box.left; x < box.right; ++x) count += dots.at(x, y) != graphics::kBlank;
  }
  return 1.0 * count / box.width() / box.height();
}

/// How much of the words stands out from their ground, against the same words in black on white. 1 is a perfect match.
double likeness(const Bitmap& dots) {
  static const Bitmap ideal = on_paper(scene(words("#000")), R"(, "dither": false)").dots;
  double least = 1;
  for (const auto& [top, bottom] : {std::pair(kWords.top, 40), std::pair(40, kWords.bottom)}) {
    int both = 0, either = 0;
    for (int y = top; y < bottom; ++y) {
      for (int x = kWords.left; x < kWords.right; ++x) {
        const bool stands_out = dots.at(x, y) != dots.at(kWords.left, kWords.top);
        both += stands_out && ideal.at(x, y);
        either += stands_out || ideal.at(x, y);
      }
    }
    least = std::min(least, 1.0 * both / either);
  }
  return least;
}

TEST_CASE("text that can be read on a screen can be read on paper, whatever its colours") {
  const std::vector<std::pair<std::string, std::string>> pairs{
      {"#888", "#fff"}, {"#ccc", "#fff"}, {"#ff0", "#fff"}, {"#fff", "none"}, {"#777", "#121212"}, {"#f00", "#008000"},
      {"#fff", "#fe3"}, {"#000", "#777"}, {"#00f", "#000"}, {"#667", "#dfc"}, {"#fa0", "none"}};
  for (const auto& pair : pairs) {
    INFO((pair.first + " on " + pair.second));
    const auto out = on_paper(scene(rectangle(pair.second) + words(pair.first)));
    CHECK(likeness(out.dots) > 0.75);
    CHECK(out.warnings() == "");
  }
}

TEST_CASE("text on a panel can be read, whatever the panel lies on") {
  for (const char* page : {"#fff", "#121212", "none"}) {
    for (const auto& pair : {std::pair("#000", "#ff0"), {"#fff", "#17d"}, {"#555", "#fff"}, {"#aaa", "#333"}}) {
      INFO(fmt::format("{} on {} on {}", pair.first, pair.second, page));
      CHECK(likeness(
                on_paper(scene(rectangle(page) + rectangle(pair.second, {8, 8, 220, 88}) + words(pair.first))).dots) >
            0.75);
    }
  }
}

TEST_CASE("flat colours print solid, and a JPEG's ripples do not print") {
  for (const char* colour : {"#fd0", "#f80", "#9cf", "#036"}) {
    INFO(colour);
    const std::string png = scene(rectangle("#fff") + words("#000") + rectangle(colour, {227, 21, 301, 75}));
    for (const std::string& file : {png, compressed(png, 60)}) {
      const Bitmap dots = on_paper(file).dots;
      CHECK(coverage(dots, {229, 23, 299, 73}) == 1);
      CHECK(coverage(dots, {200, 0, 225, 96}) == 0);
      CHECK(likeness(dots) > 0.75);
    }
  }
}

TEST_CASE("a pale grey shape beside a dark twin is hollow, and otherwise solid") {
  for (const std::string grey : {"#ccc", "#ddd", "#e5e5e5"}) {
    INFO(grey);
    const std::string empty = rectangle("#fff") + rectangle(grey, {100, 20, 160, 80});
    const Bitmap dots = on_paper(scene(empty + rectangle("#fa0", {20, 20, 80, 80}))).dots;
    CHECK(coverage(dots, {20, 20, 80, 80}) == 1);
    CHECK(coverage(dots, {100, 20, 102, 80}) == 1);
    CHECK(coverage(dots, {104, 24, 156, 76}) < 0.25);
  }
  const std::string no_twin = rectangle("#fff") + rectangle("#000", {20, 4, 80, 30});
  CHECK(coverage(on_paper(scene(no_twin + rectangle("#ccc", {100, 20, 160, 80}))).dots, {100, 20, 160, 80}) == 1);
}

TEST_CASE("a watermark keeps its shade, and the text on it can be read") {
  for (const std::string grey : {"#ccc", "#ddd"}) {
    INFO(grey);
    const std::string mark = rectangle(grey, {100, 4, 130, 92}) + rectangle(grey, {240, 4, 270, 92});
    const Bitmap dots = on_paper(scene(rectangle("#fff") + mark + words("#000"))).dots;
    CHECK(likeness(dots) > 0.75);
    for (const Box& part : {Box{100, 4, 130, 16}, Box{240, 4, 270, 92}}) {
      CHECK(coverage(dots, part) > 0.05);
      CHECK(coverage(dots, part) < 0.25);
    }
    const Bitmap card = on_paper(scene(rectangle("#fff") + rectangle(grey, {8, 8, 300, 88}) + words("#000"))).dots;
    CHECK(coverage(card, {220, 12, 296, 84}) == 0);
  }
}

TEST_CASE("on a two-colour ribbon, the soft edges of red text are red too") {
  for (const char* colour : {"#e00", "#f70"}) {
    const Bitmap dots = print(uncut(image_block(scene(words(colour)))), model("bixolon-srp-275")).dots;
    CHECK(std::count(dots.row(0), dots.row(dots.height()), graphics::kRed) > 0);
    CHECK(std::count(dots.row(0), dots.row(dots.height()), graphics::kBlack) == 0);
  }
}

TEST_CASE("colours that touch are kept apart by a line") {
  const Bitmap dots = on_paper(scene(rectangle("#f00", {10, 10, 60, 60}) + rectangle("#00f", {60, 10, 110, 60}))).dots;
  CHECK(coverage(dots, {10, 10, 110, 60}) == doctest::Approx(0.99).epsilon(0.005));
  CHECK(coverage(dots, {59, 12, 61, 58}) == 0.5);
}

TEST_CASE("white inside an outline stays white on a transparent ground") {
  const Bitmap dots =
      on_paper(scene(R"(<circle cx="48" cy="48" r="40" fill="#fff" stroke="#000" stroke-width="2"/>)")).dots;
  CHECK(coverage(dots, {28, 28, 68, 68}) == 0);
  CHECK(inked(dots).width() == 82);
}

TEST_CASE("a photograph is dithered, alone or beside text") {
  for (const std::string& alone :
       {scene(photograph(kScene)),
        scene(R"(<linearGradient id="g"><stop/><stop offset="1" stop-color="#fff"/></linearGradient>)" +
              rectangle("url(#g)"))})
    CHECK(same_dots(on_paper(alone).dots, on_paper(alone, R"(, "dither": true)").dots));

  for (const char* page : {"#fff", "#121212"}) {
    const std::string both = scene(rectangle(page) + words("#888") + photograph({216, 8, 312, 88}));
    const Bitmap dots = on_paper(both).dots;
    const Bitmap dithered = on_paper(both, R"(, "dither": true)").dots;
    CHECK(likeness(dots) > 0.75);
    for (int x = 220; x < 300; x += 20)
      CHECK(std::abs(coverage(dots, {x, 20, x + 20, 40}) - coverage(dithered, {x, 20, x + 20, 40})) < 0.04);
  }
}

TEST_CASE("text on a gradient is solid, and the gradient is still dithered") {
  const std::string ground =
      R"(<linearGradient id="g"><stop stop-color="#999"/><stop offset="1" stop-color="#eee"/></linearGradient>)" +
      rectangle("url(#g)") + photograph({216, 0, 320, 96});
  const Bitmap ideal = on_paper(scene(words("#000")), R"(, "dither": false)").dots;
  const Bitmap dots = on_paper(scene(ground + words("#555"))).dots;
  int strokes = 0, printed = 0;
  for (int y = kWords.top; y < 40; ++y) {
    for (int x = kWords.left; x < kWords.right; ++x) {
      strokes += ideal.at(x, y) != graphics::kBlank;
      printed += ideal.at(x, y) && dots.at(x, y);
    }
  }
  CHECK(printed > 0.95 * strokes);
  CHECK(coverage(dots, {20, 84, 200, 96}) == doctest::Approx(0.28).epsilon(0.05));
}

TEST_CASE("`dither` true and false go by darkness alone") {
  const std::string file = scene(rectangle("#fff") + rectangle("#bfbfbf", {20, 20, 80, 80}) + words("#000"));
  const std::string patch = scene(rectangle("#bfbfbf", {20, 20, 80, 80}));
  CHECK(coverage(on_paper(patch, R"(, "dither": true)").dots, {20, 20, 80, 80}) == doctest::Approx(0.25).epsilon(0.02));
  CHECK(likeness(on_paper(file, R"(, "dither": false)").dots) > 0.75);
}

TEST_CASE("a blank image gives a warning, and `strict` refuses it only if something was lost") {
  const auto strictly = [](const std::string& block) {
    return refusal(R"({"strict": true, "content": [)" + block + "]}", model("epson-tm-t20")).code;
  };
  for (const std::string& spacer : {scene(""), scene(rectangle("#fff")), scene(rectangle("#f5f5f5"))}) {
    CHECK(on_paper(spacer).warnings() == "image_blank");
    CHECK(strictly(image_block(spacer)) == "accepted");
  }
  for (const char* colour : {"#ff0", "#fff"}) {
    CHECK(on_paper(scene(words(colour)), R"(, "dither": false)").warnings() == "image_blank");
    CHECK(strictly(image_block(scene(words(colour)), R"("dither": false)")) == "image_blank");
  }
  CHECK(strictly(image_block(scene(rectangle("#fff") + words("#f0f0f0")))) == "image_blank");
}

}  // namespace
}  // namespace receiptd::testing
