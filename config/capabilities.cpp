#include "config/capabilities.h"

#include <fmt/core.h>

#include <algorithm>

#include "drivers/dialects.h"

namespace receiptd::config {
namespace {

void read_cell(Section& section, const std::string& key, Cell& cell, bool optional) {
  const toml::node* node = section.find(key);
  if (!node) return;
  cell = {};
  if (optional && node->value_exact<bool>() == false) return;
  if (const auto* pair = node->as_array(); pair && pair->size() == 2)
    cell = {(*pair)[0].value_or(0), (*pair)[1].value_or(0)};
  if (std::min(cell.width, cell.height) < 4 || std::max(cell.width, cell.height) > 64)
    section.refuse(key, "must be a character's width and height in dots, from 4 to 64, such as [12, 24]");
}

/// A list, or one string with `separator` between its words; false means none.
void read_words(Section& section, const std::string& key, char separator, std::set<std::string>& words) {
  const toml::node* node = section.find(key);
  if (!node) return;
  words.clear();
  std::vector<std::string> items;
  if (node->value_exact<bool>() != false) section.read(key, items);
  for (const auto& item : items) {
    for (const auto& word : split(item, separator)) words.emplace(trim(word));
  }
  words.erase("");
}

template <class T, class ReadValue>
void read_numbered(Section& section, const std::string& key, std::map<int, T>& map, ReadValue read_value) {
  auto table = section.section(key);
  if (!table) return;
  map.clear();
  for (const auto& entry : *section.find(key)->as_table()) {
    const std::string name(entry.first.str());
    const auto number = parse_number<uint8_t>(name);
    if (!number) table->refuse(name, "must be a number from 0 to 255");
    read_value(*table, name, map[*number]);
  }
}

void read_encoding(Section& section, const std::string& key, std::string& encoding) {
  section.read(key, encoding);
  if (!encoding.empty() && !CharacterSet::knows_encoding(encoding))
    section.refuse(key,
                   "unknown encoding " + quote(encoding) + "; use a name such as CP858, CP1251, ISO-8859-2 or GB18030");
}

// The top of a profile's file serves all its dialects, so any dialect's cuts and methods are read here.
// `complete_profile` checks those that remain against the chosen dialect.
void read_cuts(Section& section, const std::string& key, std::vector<std::string>& cuts) {
  section.read(key, cuts);
  std::map<std::string, CutCommand> known;
  for (const Dialect* dialect : dialects()) known.insert(dialect->cuts.begin(), dialect->cuts.end());
  for (const auto& cut : cuts) {
    if (!known.contains(cut))
      section.refuse(key, "unknown cut " + quote(cut) + "; use one of: " + join(keys_of(known)));
  }
}

void read_method(Section& section, const std::string& key, std::string& method,
                 std::set<std::string> Dialect::*methods) {
  std::map<std::string, std::string> known{{"none", "none"}};
  for (const Dialect* dialect : dialects()) {
    for (const auto& name : dialect->*methods) known[name] = name;
  }
  section.read(key, method, known);
}

void read_text_capabilities(Section& section, Profile& profile) {
  read_cell(section, "font_a", profile.font_a, false);
  read_cell(section, "font_b", profile.font_b, true);
  section.read("default_font", profile.default_font_b, {{"a", false}, {"b", true}});
  int columns = 0;
  section.read("columns", columns, 8, 255);
  if (columns > 0) profile.dots = columns * profile.default_font().width;
  section.read("max_width", profile.max_width, 1, 8);
  section.read("max_height", profile.max_height, 1, 8);
  section.read("bold", profile.bold);
  section.read("underline", profile.underline);
  section.read("invert", profile.invert);
  section.read("red", profile.red);
  section.read("upside_down", profile.upside_down);
  section.read("align", profile.align);
  section.read("position", profile.position);
  read_numbered(section, "code_pages", profile.code_pages, read_encoding);
  if (const toml::node* kanji = section.find("kanji"); kanji && kanji->is_boolean())
    profile.kanji = kanji->value_or(false) ? "GBK" : "";
  else
    read_encoding(section, "kanji", profile.kanji);
  read_cell(section, "kanji_font", profile.kanji_font, false);
  section.read("leave_kanji_mode", profile.leave_kanji_mode);
}

void read_picture_capabilities(Section& section, Profile& profile) {
  section.read("images", profile.images,
               {{"none", ImageMethod::none},
                {"raster", ImageMethod::raster},
                {"column8", ImageMethod::column8},
                {"column24", ImageMethod::column24}});
  section.read("inline_images", profile.inline_images);
  section.read("user_characters", profile.user_characters);
  section.read("nv_images", profile.nv_images,
               {{"none", NvMethod::none}, {"keyed", NvMethod::keyed}, {"whole", NvMethod::whole}});
  section.read("page_mode_dots", profile.page_mode_dots, 0, 4000);
  read_words(section, "barcodes", ' ', profile.barcodes);
  const auto native = split("upca upce ean13 ean8 code39 itf codabar code93 code128", ' ');
  for (const auto& name : profile.barcodes) {
    if (std::find(native.begin(), native.end(), name) == native.end())
      section.refuse("barcodes", "unknown symbology " + quote(name) + "; " + suggest(name, native));
  }
  read_numbered(section, "barcode_modules", profile.barcode_modules,
                [](Section& table, const std::string& key, int& wide) { table.read(key, wide, 2, 64); });
  if (profile.barcode_modules.contains(0)) section.refuse("barcode_modules", "a bar is at least 1 dot wide");
  section.read("barcode_max_height", profile.barcode_max_height, 1, 255);
  section.read("qr", profile.qr);
  section.read("pdf417", profile.pdf417,
               {{"none", Pdf417Method::none},
                {"gs_k", Pdf417Method::gs_k},
                {"gs_paren_k", Pdf417Method::gs_paren_k},
                {"esc_gs_x", Pdf417Method::esc_gs_x}});
}

void read_status_capabilities(Section& section, Profile& profile) {
  read_method(section, "status_method", profile.status_method, &Dialect::status_methods);
  section.read("asb", profile.asb);
  section.read("status_on_connect", profile.status_on_connect);
  section.read("secure_printing", profile.secure_printing);
  section.read("cover_sensor", profile.cover_sensor);
  section.read("cover_needs_recovery", profile.cover_needs_recovery);
  read_method(section, "confirm", profile.confirm, &Dialect::confirm_methods);
  section.read("identity", profile.identity,
               {{"none", IdentityMethod::none}, {"id_byte", IdentityMethod::id_byte}, {"text", IdentityMethod::text}});
  section.read("model_id", profile.model_id, 0, 127);
  section.read("reports_settings", profile.reports_settings);
  section.read("recovery", profile.recovery,
               {{"none", RecoveryMethod::none}, {"resume", RecoveryMethod::resume}, {"clear", RecoveryMethod::clear}});
}

const std::map<std::string, Buzzer>& buzzer_names() {
  static const std::map<std::string, Buzzer> names{{"none", Buzzer::none},
                                                   {"rs", Buzzer::rs},
                                                   {"esc_rs", Buzzer::esc_rs},
                                                   {"esc_b", Buzzer::esc_b},
                                                   {"esc_paren_a", Buzzer::esc_paren_a},
                                                   {"star", Buzzer::star},
                                                   {"drawer_pin_5", Buzzer::drawer_pin_5}};
  return names;
}

/// `beep = true` is another way to name the buzzer of Star's and Citizen's own languages.
void read_buzzer(Section& section, Profile& profile) {
  bool beep = profile.buzzer != Buzzer::none;
  section.read("beep", beep);
  if (beep == (profile.buzzer == Buzzer::none)) profile.buzzer = beep ? Buzzer::rs : Buzzer::none;
  section.read("buzzer", profile.buzzer, buzzer_names());
}

/// Whoever names a buzzer says that the unit has its command, whatever the model's manual lists.
void complete_buzzer(Profile& profile) {
  const Dialect& dialect = *profile.dialect;
  if (const auto command = dialect.buzzers.find(profile.buzzer); command != dialect.buzzers.end()) {
    if (!profile.commands.empty()) profile.commands.insert(command->second);
  } else if (profile.buzzer != Buzzer::none) {
    std::vector<std::string> usable;
    for (const auto& [name, buzzer] : buzzer_names()) {
      if (dialect.buzzers.contains(buzzer)) usable.push_back(name);
    }
    throw Problem(
        "invalid_profile",
        fmt::format("this `buzzer` or `beep` does not go with the {} dialect; set `buzzer` to one of: {}, none",
                    dialect.name, join(usable)));
  }
}

}  // namespace

void read_capabilities(Section& section, Profile& profile) {
  section.read("vendor", profile.vendor);
  section.read("model", profile.model);
  section.read("impact", profile.impact);
  section.read("dots", profile.dots, 64, 1016);
  section.read("dpi_x", profile.dpi_x, 50, 255);
  section.read("dpi_y", profile.dpi_y, 50, 255);
  section.read("feed_units_per_inch", profile.feed_units_per_inch, 50, 1000);
  section.read("line_pitch", profile.line_pitch, 8, 255);
  section.read("speed_mm_per_s", profile.speed_mm_per_s, 1, 1000);
  section.read("buffer_bytes", profile.buffer_bytes, 32, 1 << 24);
  read_text_capabilities(section, profile);
  section.read_length("margin_left", profile.margin_left, profile.dpi_x, profile.dots);
  section.read("rotate", profile.rotate, 0, 180);
  if (profile.rotate % 180 != 0) section.refuse("rotate", "must be 0 or 180");
  read_picture_capabilities(section, profile);
  read_cuts(section, "full_cuts", profile.full_cuts);
  read_cuts(section, "partial_cuts", profile.partial_cuts);
  bool cutter = true;
  section.read("cutter", cutter);
  if (!cutter) profile.full_cuts = profile.partial_cuts = {};
  section.read("cutter_distance_mm", profile.cutter_distance_mm, 0, 100);
  section.read("min_lines_between_cuts", profile.min_lines_between_cuts, 0, 100);
  section.read("drawer", profile.drawer);
  section.read("drawer_open_when", profile.drawer_open_high, {{"low", false}, {"high", true}});
  section.read("realtime_pulse", profile.realtime_pulse);
  read_buzzer(section, profile);
  section.read("feed_button", profile.feed_button);
  read_status_capabilities(section, profile);
  read_words(section, "commands", ',', profile.commands);
}

void complete_profile(Profile& profile) {
  const Dialect& dialect = *profile.dialect;
  const auto require = [&](bool holds, const char* key) {
    if (!holds)
      throw Problem("invalid_profile",
                    fmt::format("this `{}` does not go with the {} dialect on this kind of head; change or remove it",
                                key, dialect.name));
  };
  for (const auto& cut : profile.full_cuts) require(dialect.cuts.contains(cut), "full_cuts");
  for (const auto& cut : profile.partial_cuts) require(dialect.cuts.contains(cut), "partial_cuts");
  for (const auto& [key, claimed] : {std::pair{"qr", profile.qr},
                                     {"kanji", !profile.kanji.empty()},
                                     {"position", profile.position},
                                     {"inline_images", profile.inline_images},
                                     {"user_characters", profile.user_characters},
                                     {"nv_images", profile.nv_images != NvMethod::none},
                                     {"page_mode_dots", profile.page_mode_dots != 0},
                                     {"align", profile.align}})
    require(!claimed || dialect.features.contains(key), key);
  require(profile.pdf417 == Pdf417Method::none || dialect.pdf417_methods.contains(profile.pdf417), "pdf417");
  require(!dialect.draws_text || profile.images != ImageMethod::none, "images");
  require(!dialect.draws_text || !profile.impact, "impact");
  require(!dialect.draws_text || !profile.red, "red");
  require(!profile.user_characters || !profile.impact || dialect.defines_font_b, "user_characters");
  complete_buzzer(profile);
  if (!profile.feed_button && (dialect.panel_lock.name.empty() || !profile.has_command(dialect.panel_lock.name)))
    throw Problem("invalid_profile",
                  fmt::format("{} has no known command in {} that locks its panel; remove `feed_button`", profile.name,
                              dialect.name));
  for (const auto& symbology : profile.barcodes) require(dialect.barcodes.contains(symbology), "barcodes");
  require(profile.page_mode_dots == 0 || !profile.impact, "page_mode_dots");
  require(profile.images == ImageMethod::none || (profile.images == ImageMethod::column8) == profile.impact, "images");
  require(!profile.has_status() || dialect.status_methods.contains(profile.status_method), "status_method");
  require(!profile.confirms() || dialect.confirm_methods.contains(profile.confirm), "confirm");
  if (!profile.barcodes.empty() && profile.barcode_modules.empty()) profile.barcode_modules = {{2, 5}, {3, 8}, {4, 10}};
  // Without a command for the print position, a margin is made of spaces.
  const int step = profile.position ? 1 : profile.default_font().width;
  profile.margin_left = (profile.margin_left + step / 2) / step * step;
  if (profile.margin_left > 0 && profile.columns() < 8)
    throw Problem("invalid_profile", "`margin_left` leaves fewer than 8 characters a line; make it smaller");
  if (dialect.kanji_replaces_pages && !profile.kanji.empty()) profile.code_pages.clear();
  if (dialect.draws_text) profile.code_pages = dialect.standard_pages;
  profile.characters = CharacterSet::shared(profile.code_pages, dialect.common_pages, profile.kanji);
}

}  // namespace receiptd::config
