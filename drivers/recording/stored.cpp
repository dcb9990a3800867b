#include <zlib.h>

#include <nlohmann/json.hpp>

#include "drivers/recording/recording.h"
#include "support/budget.h"
#include "support/overloaded.h"
#include "support/problem.h"
#include "support/text.h"

// The stored form is CBOR. A later release may add keys, but must not rename or reorder any.
namespace receiptd::recording {
namespace {

using nlohmann::json;

json binary(std::string_view data) { return json::binary({data.begin(), data.end()}); }
std::string text_of(const json& value) { return {value.get_binary().begin(), value.get_binary().end()}; }

json stored_line(const Line& line) {
  json letters = json::array();
  for (const auto& [x, width, text, s] : line) {
    const int flags = s.bold | s.underline << 1 | s.invert << 2 | s.red << 3 | s.upside_down << 4;
    letters.push_back({x, width, binary(to_utf8(text)), flags, s.font, s.width, s.height});
  }
  return {{"line", std::move(letters)}};
}

Line read_line(const json& letters) {
  Line line;
  for (const json& letter : letters) {
    const auto flag = [&](int bit) { return (letter.at(3).get<int>() >> bit & 1) != 0; };
    line.push_back({letter.at(0),
                    letter.at(1),
                    to_utf32(text_of(letter.at(2))),
                    {flag(0), flag(1), flag(2), flag(3), flag(4), letter.at(4), letter.at(5), letter.at(6)}});
  }
  return line;
}

json stored_picture(const Picture& picture) {
  const auto count = static_cast<uLong>(picture.dots.width()) * picture.dots.height();
  std::vector<uint8_t> packed(compressBound(count));
  uLongf size = packed.size();
  compress2(packed.data(), &size, picture.dots.row(0), count, Z_BEST_SPEED);
  packed.resize(size);
  const auto& [kind, data, module, correction] = picture.meaning;
  return {{"picture", json::binary(std::move(packed))},
          {"x", picture.x},
          {"width", picture.dots.width()},
          {"meaning", {kind, binary(data), module, correction}}};
}

Picture read_picture(const json& stored, int height) {
  const json& meaning = stored.at("meaning");
  Picture picture{stored.at("x"),
                  graphics::Bitmap(stored.at("width"), height),
                  {meaning.at(0), text_of(meaning.at(1)), meaning.at(2), meaning.at(3)}};
  const auto& packed = stored.at("picture").get_binary();
  uLongf size = static_cast<uLong>(picture.dots.width()) * height;
  if (uncompress(picture.dots.row(0), &size, packed.data(), packed.size()) != Z_OK)
    throw Problem("internal_error", "a stored picture is damaged");
  return picture;
}

}  // namespace

std::string encode(const Recording& recording) {
  json strips = json::array();
  for (const Strip& strip : recording.strips) {
    json stored = std::visit(Overloaded{[](const Line& line) { return stored_line(line); },
                                        [](const Picture& picture) { return stored_picture(picture); },
                                        [](const Cut& cut) {
                                          return json{{"full_cut", cut.full}};
                                        }},
                             strip.content);
    stored["gap"] = strip.gap;
    stored["height"] = strip.height;
    strips.push_back(std::move(stored));
  }
  std::string out;
  json::to_cbor({{"dots", recording.dots},
                 {"cell_width", recording.cell_width},
                 {"line_pitch", recording.line_pitch},
                 {"dpi", recording.dpi},
                 {"strips", std::move(strips)},
                 {"tail", recording.tail},
                 {"pulses", recording.pulses},
                 {"beeps", recording.beeps},
                 {"lacks_image", recording.lacks_image},
                 {"in_reading_order", recording.in_reading_order},
                 {"bytes", binary(recording.bytes)},
                 {"dialect", recording.dialect},
                 {"reports", recording.reports}},
                out);
  return out;
}

Recording decode(std::string_view stored) {
  require_pool();
  const json root = json::from_cbor(stored);
  Recording recording{.dots = root.at("dots"),
                      .cell_width = root.at("cell_width"),
                      .line_pitch = root.at("line_pitch"),
                      .dpi = root.at("dpi"),
                      .tail = root.at("tail"),
                      .pulses = root.at("pulses"),
                      .beeps = root.at("beeps"),
                      .lacks_image = root.at("lacks_image"),
                      .in_reading_order = root.at("in_reading_order"),
                      .bytes = text_of(root.at("bytes")),
                      .dialect = root.at("dialect"),
                      .reports = root.at("reports")};
  for (const json& each : root.at("strips")) {
    Strip& strip = recording.strips.emplace_back(Strip{each.at("gap"), each.at("height")});
    if (each.contains("line"))
      strip.content = read_line(each["line"]);
    else if (each.contains("picture"))
      strip.content = read_picture(each, strip.height);
    else
      strip.content = Cut{each.at("full_cut")};
  }
  return recording;
}

}  // namespace receiptd::recording
