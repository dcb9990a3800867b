#include <ZXing/ReadBarcode.h>
#include <ZXing/TextUtfEncoding.h>
#include <fmt/core.h>

#include "drivers/graphics/picture.h"
#include "drivers/graphics/symbols.h"
#include "support/crypto.h"
#include "tests/drivers/rig.h"

namespace receiptd::testing {
namespace {

using Format = ZXing::BarcodeFormat;

/// What a scanner reads from the preview.
ZXing::Result read_preview(const Printout& out, const Profile& profile, Format format) {
  const graphics::Picture picture = graphics::decode_picture(emulator::to_png(out.paper, profile));
  ZXing::DecodeHints hints;
  hints.setFormats(format).setTryHarder(true).setReturnCodabarStartEnd(true).setTryCode39ExtendedMode(false);
  return ZXing::ReadBarcode({&picture.pixels.front().red, picture.width, picture.height, ZXing::ImageFormat::RGBX},
                            hints);
}

std::string scan(const Printout& out, const Profile& profile, Format format) {
  const auto result = read_preview(out, profile, format);
  return result.isValid() ? ZXing::TextUtfEncoding::ToUtf8(result.text()) : "(unreadable)";
}

std::string barcode(const std::string& symbology, const std::string& data, const std::string& fields = "") {
  return uncut(R"({"type": "barcode", "symbology": ")" + symbology + R"(", "data": ")" + data + '"' + fields + "}");
}

std::string code2d(const std::string& type, const std::string& data, const std::string& fields = "") {
  return uncut(R"({"type": ")" + type + R"(", "data": ")" + data + '"' + fields + "}");
}

TEST_CASE("every symbol scans back on every model, or is printed as text with a warning") {
  struct Case {
    std::string job;
    Format format;
    std::string text;
  };
  const std::vector<Case> cases{
      {barcode("upca", "03600029145"), Format::UPCA, "036000291452"},
      {barcode("upce", "0425261"), Format::UPCE, "04252614"},
      {barcode("ean13", "400638133393"), Format::EAN13, "4006381333931"},
      {barcode("ean8", "9638507"), Format::EAN8, "96385074"},
      {barcode("code39", "A-12"), Format::Code39, "A-12"},
      {barcode("itf", "12345678"), Format::ITF, "12345678"},
      {barcode("codabar", "A40156B"), Format::Codabar, "A40156B"},
      {barcode("code93", "Ab-93"), Format::Code93, "Ab-93"},
      {barcode("code128", "Ab{1%"), Format::Code128, "Ab{1%"},
      {barcode("code128", "160416051620"), Format::Code128, "160416051620"},
      {code2d("qr", "https://example.com/r/1042"), Format::QRCode, "https://example.com/r/1042"},
      {code2d("qr", "Café 你好"), Format::QRCode, "Café 你好"},
      {code2d("datamatrix", "LOT 4711/B"), Format::DataMatrix, "LOT 4711/B"},
      {code2d("aztec", "Ticket 1042"), Format::Aztec, "Ticket 1042"},
      {code2d("pdf417", "Seat 14C"), Format::PDF417, "Seat 14C"}};
  for (const auto& profile : all_models()) {
    for (const auto& symbol : cases) {
      INFO((describe(profile) + symbol.job));
      const auto out = print(symbol.job, profile);
      if (profile.images == ImageMethod::none) {
        CHECK(contains(out.warnings(), "symbol_as_text"));
        CHECK(contains(out.paper.text, symbol.text.substr(0, 3)));
      } else {
        CHECK(scan(out, profile, symbol.format) == symbol.text);
        CHECK(out.warnings() == "");
      }
    }
  }
}

constexpr std::pair<const char*, Format> kSymbols2d[]{
    {"qr", Format::QRCode}, {"pdf417", Format::PDF417}, {"datamatrix", Format::DataMatrix}, {"aztec", Format::Aztec}};

std::string binary_code(const std::string& type, const std::string& data, const std::string& fields = "") {
  return uncut(R"({"type": ")" + type + R"(", "bytes": ")" + base64_encode(data) + '"' + fields + "}");
}

TEST_CASE("every 2D symbol carries any bytes, and text in any script") {
  std::string every_byte;
  for (int byte = 0; byte < 256; ++byte) every_byte += static_cast<char>(byte);
  const std::string text = "Чек 你好 شكرا €";
  for (const Profile& profile : {model("epson-tm-t88"), model("generic-58mm"), model("bixolon-srp-275")}) {
    for (const auto& symbol : kSymbols2d) {
      INFO((describe(profile) + symbol.first));
      CHECK(scan(print(code2d(symbol.first, text), profile), profile, symbol.second) == text);
      for (const std::string& data :
           {unhex("00 01 'a' 1B 40 0A 00"), profile.impact ? unhex("FF 00 C3 28 10 04 01 80") : every_byte}) {
        const auto result = read_preview(print(binary_code(symbol.first, data), profile), profile, symbol.second);
        CHECK(hex(std::string(result.bytes().begin(), result.bytes().end())) == hex(data));
        CHECK_FALSE(result.hasECI());
      }
    }
  }
}

TEST_CASE("a 2D symbol is as near to its `width` as whole modules allow, and no wider") {
  for (const Profile& profile : {model("epson-tm-t88"), model("star-tsp650"), model("bixolon-srp-275")}) {
    for (const auto& symbol : kSymbols2d) {
      for (const int mm : {30, 45}) {
        INFO((describe(profile) + symbol.first + std::to_string(mm)));
        const auto out =
            print(code2d(symbol.first, "R-1042", R"(, "width": ")" + std::to_string(mm) + "mm\""), profile);
        CHECK(inked(out.dots).width() <= profile.dots_across(mm) + 1);
        CHECK(inked(out.dots).width() > profile.dots_across(mm) * 0.8);
        CHECK(scan(out, profile, symbol.second) == "R-1042");
        CHECK(out.warnings() == "");
      }
      CHECK(print(code2d(symbol.first, "R-1042", R"(, "width": "100%")"), profile).warnings() == "");
      CHECK(print(code2d(symbol.first, "R-1042", R"(, "width": "20cm")"), profile).warnings() == "size_reduced");
    }
  }
}

TEST_CASE("a 2D symbol's faults are refused at their field") {
  const Profile till = model("epson-tm-t20");
  for (const auto& symbol : kSymbols2d) {
    CHECK(refusal(code2d(symbol.first, "a", R"(, "bytes": "YQ==")"), till).pointer == "/content/0/bytes");
    CHECK(refusal(code2d(symbol.first, "a", R"(, "width": 99, "module": 3)"), till).pointer == "/content/0/width");
    const Problem problem = refusal(binary_code(symbol.first, std::string(4000, '\xFE')), till);
    CHECK(problem.code == "invalid_symbol");
    CHECK(problem.pointer == "/content/0/bytes");
  }
  const auto out = print(binary_code("aztec", "\x1B\xFF"), model("epson-tm-t20", "", "", "images = 'none'"));
  CHECK(contains(out.paper.text, "G/8="));
  CHECK(out.warnings() == "symbol_as_text");
}

TEST_CASE("a QR code in an image still scans, in any colours and with soft edges") {
  const graphics::Bitmap modules = graphics::encode_qr("https://example.com/r/1042", 1, false).modules;
  std::string path;
  for (int y = 0; y < modules.height(); ++y) {
    for (int x = 0; x < modules.width(); ++x)
      if (modules.at(x, y)) path += fmt::format("M{} {}h1v1h-1z", x, y);
  }
  const Profile till = model("epson-tm-t20");
  for (const auto& [ink, paper] : {std::pair("#000", "#fff"), {"#999", "#fff"}, {"#f80", "none"}, {"#147", "#fe9"}}) {
    for (const int width : {110, 150, 300}) {
      const std::string file = fmt::format(
          R"(<svg viewBox="-4 -4 33 33"><path d="M-4-4h33v33h-33z" fill="{}"/><path d="{}" fill="{}"/></svg>)", paper,
          path, ink);
      INFO(fmt::format("{} wide: {}", width, file.substr(file.size() - 20)));
      const auto out = print(uncut(image_block(file, fmt::format(R"("width": {})", width))), till);
      CHECK(scan(out, till, Format::QRCode) == "https://example.com/r/1042");
    }
  }
}

TEST_CASE("an Aztec symbol grows with its correction") {
  const auto width = [](const std::string& level) {
    const std::string job = code2d("aztec", std::string(90, 'x'), R"(, "correction": ")" + level + '"');
    return inked(print(job, model("epson-tm-t20")).dots).width();
  };
  CHECK(width("L") < width("H"));
}

TEST_CASE("GS1-128 scans back with its identifiers, and its check digits are checked") {
  for (const Profile& profile : {model("epson-tm-t20"), model("bixolon-srp-275")})
    CHECK(scan(print(barcode("gs1-128", "(01)09501101530003"), profile), profile, Format::Code128) ==
          "0109501101530003");
  CHECK(refusal(barcode("gs1-128", "(01)09501101530004"), model("epson-tm-t20")).code == "invalid_symbol");
}

TEST_CASE("a long run of digits is packed in code set C") {
  const std::string digits = "1234567890123456789012345678901";
  const Profile till = model("sweda-si-300");
  const auto out = print(barcode("code128", digits), till);
  CHECK(contains(out.bytes, unhex("'{B1{C' 17 2D 43 59 01")));
  CHECK(scan(out, till, Format::Code128) == digits);
}

TEST_CASE("an EAN-13's check digit is added, or checked") {
  const Profile till = model("epson-tm-t20");
  CHECK(print(barcode("ean13", "400638133393"), till).bytes == print(barcode("ean13", "4006381333931"), till).bytes);
  const Problem problem = refusal(barcode("ean13", "4006381333932"), till);
  CHECK(problem.code == "invalid_symbol");
  CHECK(problem.pointer == "/content/0/data");
  CHECK(contains(problem.detail, "should be 1"));
  CHECK(print(barcode("upce", "042100005264"), till).bytes == print(barcode("upce", "425261"), till).bytes);
}

TEST_CASE("a barcode wider than the paper gets narrower bars, else is refused") {
  for (const Profile& profile :
       {model("sweda-si-300", "", "58mm"), model("generic-58mm"), model("sweda-si-300", "star", "58mm")}) {
    INFO(describe(profile));
    const auto out = print(barcode("code128", "ORDER-ABCDE", R"(, "module": 6)"), profile);
    CHECK(out.warnings() == "size_reduced");
    CHECK(scan(out, profile, Format::Code128) == "ORDER-ABCDE");
    CHECK(refusal(barcode("code128", std::string(40, 'x')), profile).code == "symbol_too_wide");
  }
}

TEST_CASE("a long QR code or PDF417 scans back") {
  std::string data;
  for (int i = 0; data.size() < 600; ++i) data += "item-" + std::to_string(i * 7919) + "&";
  for (const Profile& profile : {model("epson-tm-t20"), model("sat-kp310"), model("sweda-si-300", "", "58mm")}) {
    INFO(describe(profile));
    CHECK(scan(print(code2d("qr", data), profile), profile, Format::QRCode) == data);
    CHECK(scan(print(code2d("pdf417", data), profile), profile, Format::PDF417) == data);
  }
  CHECK(refusal(code2d("qr", std::string(2000, 'x')), model("bixolon-srp-275")).code == "symbol_too_wide");
  CHECK(refusal(code2d("qr", std::string(4000, 'x')), model("epson-tm-t20")).code == "invalid_symbol");
}

TEST_CASE("a QR code keeps four modules clear above and below") {
  for (const char* name : {"epson-tm-t20", "sat-kp310"}) {
    const auto out = print(code2d("qr", "A", R"(, "module": 5)"), model(name));
    CHECK(inked(out.dots).top == 20);
    CHECK(inked(out.dots).height() == 21 * 5);
    CHECK(out.paper.length == 29 * 5);
  }
}

TEST_CASE("a QR code of any length is as large as asked, until the paper is too narrow for that") {
  const Profile till = model("sweda-si-300", "", "58mm");
  for (const std::string level : {"L", "M", "Q", "H"}) {
    for (size_t length = 1; length < 200; length += 3) {
      INFO((level + std::to_string(length)));
      const auto out =
          print(code2d("qr", std::string(length, 'x'), R"(, "module": 8, "correction": ")" + level + '"'), till);
      const int side =
          graphics::qr_side(std::string(length, 'x'), static_cast<int>(std::string("LMQH").find(level)), false);
      CHECK(out.warnings() == ((side + 8) * 8 <= till.dots ? "" : "size_reduced"));
    }
  }
}

TEST_CASE("symbol data that spells a real-time command is drawn instead") {
  const Profile till = model("sweda-si-300");
  const auto out = print(code2d("qr", R"(a\u0010\u0014\u0001\u0001\u0001b)"), till);
  CHECK(out.paper.pulses == 0);
  CHECK(scan(out, till, Format::QRCode) == unhex("'a' 10 14 01 01 01 'b'"));
  // This length is sent as the bytes 10 04.
  CHECK_FALSE(contains(print(code2d("qr", std::string(0x410 - 3, '7')), till).bytes, "\x10\x04"));
}

TEST_CASE("a symbol on a page scans back when turned") {
  const std::string job = uncut(
      R"({"type": "page", "height": "45mm", "items": [{"type": "barcode", "data": "T-1042", "rotate": 90, "x": "5mm"}]})");
  for (const Profile& profile : {model("epson-tm-t20"), model("star-tsp650"), model("bixolon-srp-275")})
    CHECK(scan(print(job, profile), profile, Format::Code128) == "T-1042");
}

}  // namespace
}  // namespace receiptd::testing
