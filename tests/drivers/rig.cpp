#include "tests/drivers/rig.h"

#include <algorithm>
#include <filesystem>

#include "config/catalog.h"
#include "drivers/emulator/printer.h"
#include "drivers/graphics/picture.h"
#include "drivers/profile/dialect.h"
#include "support/crypto.h"
#include "support/text.h"

namespace receiptd::testing {

Profile model(const std::string& name, const std::string& dialect, const std::string& paper,
              const std::string& overrides) {
  static config::Catalog catalog;
  return catalog.resolve({name, dialect, paper}, overrides);
}

const std::vector<Profile>& all_models() {
  static const std::vector<Profile> profiles = [] {
    const config::Catalog catalog;
    std::vector<Profile> all{model("bixolon-srp-275", "", "", "kanji = true")};
    for (const auto& name : catalog.names()) {
      const auto summary = catalog.summary(name);
      for (const auto& dialect : summary.dialects) {
        for (const auto& paper : summary.papers) all.push_back(model(name, dialect, paper));
      }
    }
    return all;
  }();
  return profiles;
}

std::string describe(const Profile& profile) {
  return join({profile.name, to_string(profile.dialect), profile.paper, profile.kanji}, " ");
}

std::string uncut(const std::string& blocks) { return R"({"cut": "none", "content": [)" + blocks + "]}"; }
std::string line(const std::string& text) { return uncut('"' + text + '"'); }

Strings Printout::lines() const {
  Strings all = split(paper.text, '\n');
  all.pop_back();
  return all;
}

std::string Printout::warnings() const {
  std::set<std::string> codes;
  for (const auto& warning : rendered.warnings) codes.insert(warning.code);
  return join({codes.begin(), codes.end()}, " ");
}

emulator::Paper paper_of(const dialect::Rendered& rendered, const Profile& profile, emulator::Paper::Keep keep) {
  if (!profile.dialect->draws_text) return emulator::decode(rendered.stream(), profile, keep);
  return emulator::decode(rendered.stream(), profile, keep, rendered.drawn_texts_in_stream());
}

Printout print(const std::string& job, const Profile& profile, const layout::Options& options) {
  Printout out{dialect::render(receipt::parse_document(job), profile, options)};
  out.bytes = out.rendered.stream();
  out.paper = paper_of(out.rendered, profile, emulator::Paper::Keep::picture);
  for (const auto& report : out.paper.reports) FAIL_CHECK((describe(profile) + ": " + report.detail));
  out.dots = ink_on(out.paper, profile);
  return out;
}

std::string preview(const std::string& job, const Profile& profile) {
  const auto rendered = dialect::render(receipt::parse_document(job), profile, {});
  return emulator::decode(rendered.stream(), profile, emulator::Paper::Keep::text, rendered.drawn_texts_in_stream())
      .text;
}

emulator::Paper decoded(std::string_view spelling, const Profile& profile) {
  return emulator::decode(unhex(spelling), profile, emulator::Paper::Keep::picture);
}

graphics::Bitmap ink_on(const emulator::Paper& paper, const Profile& profile) {
  graphics::Bitmap dots(profile.dots + 1, static_cast<int>(paper.length) + 1);
  emulator::draw_marks(paper.marks, 0, 1, dots);
  return dots;
}

Problem refusal(const std::string& job, const Profile& profile, const layout::Options& options) {
  return attempt([&] { dialect::render(receipt::parse_document(job), profile, options); })
      .value_or(Problem("accepted", ""));
}

std::string unhex(std::string_view spelling) {
  std::string data;
  bool quoted = true;
  for (const auto& part : split(spelling, '\'')) {
    quoted = !quoted;
    if (quoted) {
      data += part;
      continue;
    }
    for (const auto& pair : split(part, ' ')) {
      if (!pair.empty()) data += static_cast<char>(std::stoi(pair, nullptr, 16));
    }
  }
  return data;
}

std::string hex(std::string_view data) { return to_hex(data, " "); }
std::string spelt(std::string_view spelling) { return hex(unhex(spelling)); }
std::string body(const std::string& blocks, const Profile& profile) {
  return hex(print(uncut(blocks), profile).rendered.body);
}
bool contains(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

size_t count(std::string_view text, std::string_view part) {
  size_t found = 0;
  for (size_t at = text.find(part); at != std::string_view::npos; at = text.find(part, at + 1)) ++found;
  return found;
}

Box inked(const graphics::Bitmap& dots) {
  Box box{dots.width(), dots.height(), 0, 0};
  for (int y = 0; y < dots.height(); ++y) {
    const uint8_t* row = dots.row(y);
    for (int x = 0, width = dots.width(); x < width; ++x) {
      if (row[x] != graphics::kBlank)
        box = {std::min(box.left, x), std::min(box.top, y), std::max(box.right, x + 1), y + 1};
    }
  }
  return box.right == 0 ? Box{} : box;
}

graphics::Bitmap trimmed_to_ink(const graphics::Bitmap& dots) {
  const Box box = inked(dots);
  graphics::Bitmap ink(box.width(), box.height());
  ink.paste(dots, -box.left, -box.top);
  return ink;
}

bool same_dots(const graphics::Bitmap& left, const graphics::Bitmap& right) {
  return left.width() == right.width() &&
         std::equal(left.row(0), left.row(left.height()), right.row(0), right.row(right.height()));
}

std::string image_block(const std::string& file, const std::string& more_fields) {
  return R"({"type": "image", "data": ")" + base64_encode(file) + '"' + (more_fields.empty() ? "" : ", ") +
         more_fields + "}";
}

std::string png_of(const graphics::Bitmap& dots) {
  return graphics::encode_png(dots, {{255, 255, 255}, {0, 0, 0}, {255, 0, 0}});
}

graphics::Bitmap solid(int width, int height) {
  graphics::Bitmap dots(width, height);
  dots.fill(0, 0, width, height, graphics::kBlack);
  return dots;
}

std::string outside_data(const std::string& name) { return SOURCE_DIR "/../shared/data/" + name; }
bool lacks_outside_data(const std::string& name) { return !std::filesystem::exists(outside_data(name)); }

}  // namespace receiptd::testing
