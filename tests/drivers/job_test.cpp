// What callers send: tolerated, refused with a pointer, or stopped at a limit.
#include <zlib.h>

#include "support/budget.h"
#include "support/charset.h"
#include "support/crypto.h"
#include "tests/drivers/rig.h"

namespace receiptd::testing {
namespace {

const Profile& till() {
  static const Profile profile = model("epson-tm-t20");
  return profile;
}

std::string bytes_of(const std::string& blocks) { return print(uncut(blocks), till()).bytes; }

std::string repeated(const std::string& part, size_t times) {
  std::string all;
  all.reserve(part.size() * times);
  for (size_t i = 0; i < times; ++i) all += part;
  return all;
}

/// A PNG that only claims this size.
std::string png_claiming(std::string_view size) {
  std::string file = png_of(solid(8, 8)).replace(16, 8, unhex(size));
  const auto crc = crc32(0, reinterpret_cast<const Bytef*>(&file[12]), 17);
  for (int i = 0; i < 4; ++i) file[29 + i] = static_cast<char>(crc >> (24 - 8 * i));
  return file;
}

TEST_CASE("a byte-order mark, UTF-16 or a named code page gives the same job") {
  CHECK(decode_text(unhex("EF BB BF '[\"' C3 A9 '\"]'")) == R"(["é"])");
  CHECK(decode_text(unhex("FF FE '[' 00 E9 00 ']' 00")) == "[é]");
  CHECK(decode_text(unhex("FE FF 00 '[' 00 E9 00 ']'")) == "[é]");
  CHECK(decode_text(unhex("'[' 00 E9 00 ']' 00")) == "[é]");
  CHECK(decode_text(unhex("'[' E9 80 ']'"), "ISO-8859-1") == "[é€]");
  CHECK(decode_text(unhex("'[' C4 E0 ']'"), "windows-1251") == "[Да]");
  const auto problem =
      attempt([] { decode_text(line(unhex("'Caf' E9 ' au lait'"))); }).value_or(Problem("accepted", ""));
  CHECK(problem.code == "invalid_encoding");
  CHECK(contains(problem.detail, "windows-1252"));
  const auto russian = attempt([] { decode_text(line(unhex("CF F0 E8 E2 E5 F2"))); }).value_or(Problem("accepted", ""));
  CHECK(contains(russian.detail, "windows-1251"));
  CHECK_FALSE(contains(russian.detail, "windows-1252"));
}

TEST_CASE("what was plainly meant is accepted") {
  CHECK(bytes_of(R"({"type": "Text", "text": "A", "align": "Center", "size": "2", "bold": "true", "font": null})") ==
        bytes_of(R"({"type": "text", "text": "A", "align": "center", "size": 2, "bold": true})"));
  CHECK(bytes_of(R"({"type": "barcode", "symbology": "EAN-13", "data": 400638133393, "height": "1 cm"})") ==
        bytes_of(R"({"type": "barcode", "symbology": "ean13", "data": "400638133393"})"));
  CHECK(bytes_of(R"({"type": "table", "rows": [[2, 12.50, null]]})") ==
        bytes_of(R"({"type": "table", "rows": [["2", "12.50", ""]]})"));
  CHECK(bytes_of(R"({"type": "raw", "data": "QUJD\r\nRAo"})") == "ABCD\n");
  const std::string png = png_of(solid(8, 8));
  CHECK(bytes_of(R"({"type": "image", "data": "data:image/png;base64,)" + base64_encode(png) + "\"}") ==
        bytes_of(image_block(png)));
  CHECK(print(R"({"content": "A", "printer": null, "cut": false})", till()).paper.text == "A\n");
}

TEST_CASE("a mistake is refused with its pointer and its mend") {
  struct Case {
    const char *job, *code, *pointer, *advice;
  };
  for (const Case& mistake : std::vector<Case>{
           {R"({"content": ["a", {"text": "b", "allign": "left"}]})", "unknown_field", "/content/1/allign",
            "did you mean `align`"},
           {R"({"contents": ["a"]})", "unknown_field", "/contents", "did you mean `content`"},
           {R"({"content": [{"type": "tabel"}]})", "invalid_value", "/content/0/type", "did you mean `table`"},
           {R"({"content": [{"type": "qr"}]})", "missing_field", "/content/0/data", "required"},
           {R"({"content": [{"type": "qr", "text": "a"}]})", "unknown_field", "/content/0/text", "`data`"},
           {R"({"content": [{"text": "a", "size": 9}]})", "invalid_value", "/content/0/size", "1 to 8"},
           {R"({"content": [{"text": ["a", {"text": "b", "bold": "very"}]}]})", "invalid_value",
            "/content/0/text/1/bold", "true or false"},
           {R"({"content": ["a"], "copies": 1, "copies": 2})", "duplicate_field", "/copies", "twice"},
           {R"({"content": [{"type": "table", "columns": [{}], "rows": [["a", "b"]]}]})", "invalid_value",
            "/content/0/rows/0", "add a column"},
           {R"({"content": [{"type": "image", "data": "https://example.com/a.png"}]})", "invalid_value",
            "/content/0/data", "no URLs"},
           {R"({"content": [{"type": "page", "items": [{"type": "cut"}]}]})", "invalid_value",
            "/content/0/items/0/type", "holds only"},
           {R"({"content": []})", "invalid_value", "/content", "add a block"},
           {R"(["a"])", "invalid_value", "", "object"}}) {
    INFO(std::string(mistake.job));
    const Problem problem = refusal(mistake.job, till());
    CHECK(problem.code == mistake.code);
    CHECK(problem.pointer.value_or("none") == mistake.pointer);
    CHECK(contains(problem.detail, mistake.advice));
  }
  for (const char* broken : {"", "{", R"({"content": ["a"]} x)", R"({"content": ["a",]})"})
    CHECK(refusal(broken, till()).code == "invalid_json");
  CHECK(refusal(R"({"content": "a", "metadata": 1e999})", till()).code == "invalid_json");
  CHECK(refusal(line("a") + '\0' + "more", till()).code == "invalid_json");
  CHECK(refusal(line(R"(\ud800)"), till()).code == "invalid_json");
  CHECK(contains(refusal("{\"content\":\n [\"a\" \"b\"]}", till()).detail, "line 2, column 7, before `\"b\"]}`"));
  CHECK(contains(refusal(R"({"content": ["a")", till()).detail, "ends too early"));
  CHECK(contains(refusal("{\"content\": 1,}\n", till()).detail, "before `}`; look for"));
  CHECK(contains(refusal("{// job\n}", till()).detail, "no comments"));
  CHECK(contains(refusal(uncut("NaN"), till()).detail, "no such value"));
}

TEST_CASE("escapes in keys and strings are read whole") {
  CHECK(bytes_of(R"({"t\u0065xt": "caf\u00e9 \"x\"\ny"}, -0.50, 1E2)") ==
        bytes_of(R"("café \u0022x\u0022", "y", "-0.50", "1E2")"));
  CHECK(bytes_of(R"({"type": "raw", "data": "-_-_Cg"})") == unhex("FB FF BF 0A"));
}

TEST_CASE("a job's defaults follow from its content") {
  CHECK(receipt::parse_document(uncut(R"({"type": "drawer"}, {"type": "beep"})")).expires_in_s == 10);
  CHECK_FALSE(receipt::parse_document(uncut(R"({"type": "drawer"}, "a")")).expires_in_s);
  CHECK(receipt::parse_document(uncut(R"({"type": "raw", "data": "QQo="})")).hold_on_interrupt);
  CHECK_FALSE(receipt::parse_document(line("a")).hold_on_interrupt);
  CHECK(receipt::parse_document(R"({"content": "a", "metadata": {"sum": 1.50, "for": ["é\n"]}})").metadata ==
        R"({"sum":1.50,"for":["é\n"]})");
}

TEST_CASE("the JSON has limits") {
  CHECK(refusal(std::string(100'000, '['), till()).code == "too_deep");
  CHECK(refusal(uncut(repeated("1,", 10'000) + "1"), till()).code == "too_many_blocks");
  CHECK(refusal(uncut(R"({"text": [)" + repeated("1,", 200'000) + "1]}"), till()).code == "too_many_values");
  CHECK(refusal(uncut(R"({"type": "page", "items": [)" + repeated("1,", 200) + "1]}"), till()).code ==
        "too_many_blocks");
}

TEST_CASE("the paper limit counts copies and feeds") {
  const std::string metre = R"({"type": "feed", "lines": 255}, "a")";
  CHECK(refusal(R"({"copies": 10, "content": [)" + metre + "]}", till()).code == "accepted");
  CHECK(refusal(R"({"copies": 11, "content": [)" + metre + "]}", till()).code == "too_long");
  CHECK(refusal(uncut(repeated(metre + ",", 10) + metre), till()).code == "too_long");
  CHECK(refusal(uncut(metre), till(), {.max_length_mm = 500}).code == "too_long");
}

TEST_CASE("blocks that use no paper cannot be multiplied without end") {
  const std::string raws = repeated(R"({"type": "raw", "data": "G0A="},)", 9'000);
  CHECK(refusal(R"({"copies": 100, "content": [)" + raws + "1]}", till()).code == "too_long");
  const auto beeps =
      print(uncut(repeated(R"({"type": "beep", "times": 5},)", 1'000) + "1"), model("sweda-si-300", "star"));
  CHECK(count(beeps.paper.text, "[beep]") == 30);
  CHECK(beeps.warnings() == "beep_dropped");
}

TEST_CASE("hostile sizes are refused before they are built") {
  const std::string thin = png_of(solid(1, 30'000));
  const std::string megabyte = '"' + std::string(1 << 20, 'x') + '"';
  const std::vector<std::pair<std::string, const char*>> cases{
      {'"' + std::string(4 << 20, 'x') + '"', "too_long"},
      {R"({"text": [)" + megabyte + "," + megabyte + "]}", "too_long"},
      {R"({"text": [)" + repeated(R"("xxxxxxxx",)", 150'000) + "1]}", "too_long"},
      {'"' + repeated(R"(\n)", 500'000) + '"', "too_long"},
      {'"' + repeated(R"(\t)", 500'000) + '"', "too_long"},
      {'"' + repeated("กุ้", 40'000) + '"', "too_long"},
      {"\"a" + repeated(R"(\u0301\u0323)", 16) + '"', "too_long"},
      {"\"a" + repeated(R"(\u0301\u0323)", 15) + '"', "accepted"},
      {R"({"text": ["a", )" + repeated(R"("\u0301",)", 10'001) + "1]}", "too_long"},
      {R"({"text": [)" + repeated(R"({"text": "ש", "bold": true}, "ש",)", 251) + "1]}", "too_long"},
      {R"({"type": "table", "rows": [)" + repeated("[],", 150'000) + "[1]]}", "too_long"},
      {R"({"type": "barcode", "data": "1", "height": "100000in"})", "too_long"},
      {R"({"type": "page", "height": "100000in", "items": ["a"]})", "too_long"},
      {R"({"type": "page", "items": [{"text": "a", "y": "100000in"}]})", "too_long"},
      {R"({"type": "page", "height": 4000, "items": [)" +
           image_block(png_of(solid(1, 19)), R"("width": 4000, "rotate": 90)") + "]}",
       "too_long"},
      {image_block(thin, R"("width": "100%")"), "too_long"},
      {image_block(png_claiming("00 00 EA 60 00 00 EA 60")), "image_too_large"},
      {R"({"type": "qr", "data": )" + megabyte + "}", "invalid_symbol"},
      {R"({"type": "barcode", "data": )" + megabyte + "}", "invalid_symbol"}};
  for (const auto& hostile : cases) {
    INFO(hostile.first.substr(0, 70));
    CHECK(refusal(uncut(hostile.first), till()).code == hostile.second);
  }
  for (const std::string type : {"qr", "pdf417", "barcode"})
    CHECK(print(uncut(R"({"type": ")" + type + R"(", "data": "1", "module": "100000in"})"), till()).warnings() ==
          "size_reduced");
}

TEST_CASE("a job's images have a limit in all") {
  const std::string large = image_block(png_of(graphics::Bitmap(4000, 4000)), R"("width": 8)");
  const Problem problem = refusal(uncut(repeated(large + ",", 7) + "1"), till());
  CHECK(problem.code == "image_too_large");
  CHECK(problem.pointer == "/content/6");
}

TEST_CASE("layout on the loop gives up on slow work instead of doing it") {
  const auto fits_the_loop = [&profile = till()](const std::string& job) {
    return Budget(Budget::kLoop).run([&] { dialect::render(receipt::parse_document(job), profile); });
  };
  const std::string barcode = R"({"type": "barcode", "symbology": "code128", "data": "A1")";
  CHECK(fits_the_loop(uncut(repeated(R"("Café €1",)", 100) + barcode + R"(}, {"type": "qr", "data": "a"})")));
  CHECK(!fits_the_loop(line("שלום")));
  CHECK(!fits_the_loop(uncut(image_block(png_of(solid(8, 8))))));
  CHECK(!fits_the_loop(uncut(barcode + R"(, "height": "9900mm"})")));
  CHECK(!fits_the_loop(R"({"copies": 100, "content": [)" + barcode + R"(, "height": "40mm"}]})"));
  CHECK(!fits_the_loop(R"({"copies": 100, "content": [)" + repeated(R"("a",)", 19) + "1]}"));
  CHECK(!fits_the_loop(uncut(repeated(R"({"type": "pdf417", "data": "a"},)", 100) + "1")));
  CHECK(!fits_the_loop(uncut(R"({"type": "table", "rows": [)" + repeated("[],", 2000) + "[1, 2, 3, 4, 5, 6]]}")));
}

}  // namespace
}  // namespace receiptd::testing
