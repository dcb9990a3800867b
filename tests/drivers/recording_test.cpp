// Streams that were written for one printer, on another.
#include <filesystem>

#include "drivers/recording/splitter.h"
#include "support/files.h"
#include "support/text.h"
#include "tests/drivers/rig.h"

namespace receiptd::testing {
namespace {

using recording::Step;

const std::string kFeedAndCut = unhex("1D 56 42 00");

std::vector<Step> steps_of(std::string_view stream, const Profile& sender, size_t piece = SIZE_MAX) {
  recording::Splitter splitter(sender);
  splitter.open(1 << 23);
  std::vector<Step> steps;
  for (; !stream.empty(); stream.remove_prefix(std::min(piece, stream.size())))
    std::ranges::move(splitter.take(stream.substr(0, piece)), std::back_inserter(steps));
  std::ranges::move(splitter.close(), std::back_inserter(steps));
  return steps;
}

Printout replayed(const Step& job, const Profile& target) {
  Printout out{dialect::render(recording::as_document(recording::decode(job.data)), target)};
  out.bytes = out.rendered.stream();
  out.paper = paper_of(out.rendered, target, emulator::Paper::Keep::picture);
  out.dots = ink_on(out.paper, target);
  return out;
}

/// Its only job.
Printout through(const std::string& stream, const std::string& target, const std::string& sender = "generic-80mm") {
  const auto steps = steps_of(stream, model(sender));
  REQUIRE(steps.size() == 1);
  return replayed(steps.front(), model(target));
}

std::string kinds_of(const std::string& spelling, size_t piece = SIZE_MAX) {
  std::string kinds;
  for (const Step& step : steps_of(unhex(spelling), model("generic-80mm"), piece))
    kinds += "JSRCXH"[static_cast<int>(step.kind)];
  return kinds;
}

TEST_CASE("a stream is split into jobs and requests, and what trails a cut makes no receipt") {
  for (const size_t piece : {size_t{1}, SIZE_MAX}) {
    CHECK(kinds_of("'A' 0A 1D 56 00 'B' 0A 1D 56 00 1B 40 0A 0D", piece) == "JJ");
    CHECK(kinds_of("'A' 0A 1D 56 00 0A 0A 1D 56 00 1B 70 00 19 C3 BA", piece) == "JS");
    CHECK(kinds_of("1B 70 00 1B 70 01", piece) == "S");
    CHECK(kinds_of("1B 40 1B 3D 01 10 04 01", piece) == "R");
    CHECK(kinds_of("'A' 0A 1D 72 31 1D 56 00", 1) == "JCJ");
    CHECK(kinds_of("1D 76 30 00 07 00 01 00 1D 56 00 10 04 01 0A", piece) == "J");
    CHECK(kinds_of("'A' 0A 1D 76 30 00 48 00 10 00 FF FF", piece) == "JX");
    CHECK(kinds_of("'POST / HTTP/1.1' 0D 0A 0D 0A 'A' 0A", piece) == "H");
    CHECK(kinds_of("16 03 01 02 00 'A' 0A", piece) == "H");
    CHECK(kinds_of("'no line end'", piece) == "J");
  }
}

TEST_CASE("a stream goes through unchanged where the printer makes the same of it") {
  const std::string stream = unhex("1B 40 1B 61 01 1B 74 11 97 A0 A9 0A 1B 70 00 19 FA") + kFeedAndCut;
  CHECK(through(stream, "epson-tm-t20", "epson-tm-t20").rendered.body == stream);
  CHECK(through(stream, "xprinter-80mm").rendered.body == stream);
  // Page 17 is Greek there.
  const auto rongta = through(stream, "rongta-80mm");
  CHECK(contains(rongta.bytes, unhex("1B 74 07 97 A0 A9")) != contains(rongta.bytes, unhex("1B 74 06 D7 E0 E9")));
  CHECK(rongta.paper.pulses == 1);
}

TEST_CASE("a real-time command inside a picture stays part of the picture") {
  const auto out = through(unhex("1D 76 30 00 05 00 01 00 10 14 01 00 01"), "epson-tm-t20", "epson-tm-t20");
  CHECK((out.paper.pulses == 0 && out.paper.reports.empty() && out.paper.text.starts_with("[image")));
}

TEST_CASE("on narrower paper, columns stay in line and rules stay one line long") {
  const std::string stream =
      "\x1B"
      "a\x01"
      "Corner shop\n\x1B"
      "a" +
      std::string(1, '\0') + std::string(48, '-') + "\n" + "Tea                           2             3.50\n" +
      "Strawberry cheesecake        12           112.00\n";
  CHECK(through(stream, "generic-58mm").lines() == Strings{"           Corner shop", std::string(32, '-'),
                                                           "Tea                     2   3.50",
                                                           "Strawberry cheesecake  12 112.00"});
  const auto impact = through(stream, "epson-tm-u220").lines();
  CHECK((impact.at(2).size() == 40 && impact.at(2).find('2') == impact.at(3).find("12") + 1));
  const std::string prose = "Thank you for your visit, and see you again soon";
  CHECK(through(prose + "\n", "epson-tm-t88").lines() == Strings{prose});
}

TEST_CASE("a symbol is made anew, and a logo that only the sender's printer has gives a warning") {
  const std::string qr = unhex("1D 28 6B 05 00 31 50 30 'AB' 1D 28 6B 03 00 31 51 30 1D 6B 43 0C '400638133393'");
  CHECK(through(qr, "star-mc-print3").paper.text == "[qr AB]\n[barcode ean13 4006381333931]\n");
  CHECK(through(qr, "generic-80mm").paper.reports.empty());
  CHECK(through(unhex("1C 70 01 00 'A' 0A"), "star-tsp100").warnings() == "image_dropped");
  CHECK(contains(through(unhex("1C 70 01 00 'A' 0A"), "epson-tm-t20", "epson-tm-t20").bytes, unhex("1C 70 01 00")));
}

TEST_CASE("a line with letters that must be drawn keeps its columns and their order") {
  const std::string price = std::string(39, ' ') + "12.50\n";
  const Profile sender = model("epson-tm-t20", "", "", "kanji = true");
  for (const char* name : {"star-tsp100", "generic-58mm", "epson-tm-u220"}) {
    const Profile target = model(name);
    for (const auto& sample : {std::pair{"1C 2E 1B 74 24 8D 85 8C 99", "שלום"}, {"1C 26 B9 AC B1 A3", "宫保"}}) {
      const std::string word = sample.second;
      INFO(std::string(name), " ", word);
      const Step job = steps_of(unhex(sample.first) + price, sender).front();
      const auto out = replayed(job, target);
      CHECK((inked(out.dots).left < 12 && inked(out.dots).right > target.dots - 12 && out.warnings().empty()));
      const std::string text =
          emulator::decode(out.bytes, target, emulator::Paper::Keep::text, out.rendered.drawn_texts_in_stream()).text;
      CHECK((count(text, "\n") == 1 && text.starts_with(word) && text.ends_with("12.50\n")));
    }
  }
}

TEST_CASE("every example looks the same on a TSP100 as on the Epson that it was written for") {
  const Profile epson = model("generic-80mm", "", "", "barcodes = false");
  for (const char* name : {"sale", "kitchen", "coupon"}) {
    INFO(name);
    const auto first = print(read_file(SOURCE_DIR "/examples/" + std::string(name) + ".json"), epson);
    const auto copy = replayed(steps_of(first.bytes, epson).front(), model("star-tsp100"));
    CHECK(same_dots(trimmed_to_ink(copy.dots), trimmed_to_ink(first.dots)));
  }
}

TEST_CASE("other programs' streams print on every kind of model" * doctest::skip(lacks_outside_data("streams"))) {
  for (const auto& file : std::filesystem::directory_iterator(outside_data("streams"))) {
    for (const Step& step : steps_of(read_file(file.path()), model("epson-tm-t20"), 1000)) {
      if (step.kind != Step::Kind::receipt) continue;
      for (const char* target : {"generic-58mm", "epson-tm-u220", "star-tsp100", "star-mc-print3"}) {
        INFO(file.path().filename().string(), " on ", std::string(target));
        for (const auto& report : replayed(step, model(target)).paper.reports) FAIL_CHECK(report.describe());
      }
    }
  }
}

}  // namespace
}  // namespace receiptd::testing
