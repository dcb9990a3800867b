#include <nlohmann/json.hpp>

#include "config/capabilities.h"
#include "support/charset.h"

namespace receiptd::config {
namespace {

using Json = nlohmann::json;

/// The database writes "Unknown" where it has no number.
int number_at(const Json& model, const char* pointer, int otherwise) {
  const Json::json_pointer path(pointer);
  return model.contains(path) && model.at(path).is_number() ? model.at(path).get<int>() : otherwise;
}

void add_geometry(const Json& model, bool impact, toml::table& keys) {
  const int columns = number_at(model, "/fonts/0/columns", 42);
  const int listed_dots = number_at(model, "/media/width/pixels", 12 * columns);
  if (impact) {
    for (const auto& [key, value] : {std::pair{"dots", std::min(listed_dots, 400)},
                                     {"dpi_x", 160},
                                     {"dpi_y", 72},
                                     {"feed_units_per_inch", 144},
                                     {"line_pitch", 12},
                                     {"cutter_distance_mm", 27}})
      keys.insert(key, value);
    // The columns listed for impact models are a thermal default, not theirs.
    keys.insert("font_a", toml::array{12, 9});
    keys.insert("font_b", toml::array{10, 9});
    keys.insert("default_font", "b");
    return;
  }
  // Widths are sometimes the paper's rather than the head's, and columns are sometimes a font's width.
  const bool columns_plausible = columns >= 16;
  const int cell = columns_plausible && listed_dots / columns == 13 && listed_dots < 600 ? 13 : 12;
  const int dots = columns_plausible && (listed_dots < 12 * columns || listed_dots == 640) ? 12 * columns : listed_dots;
  const int dpi = number_at(model, "/media/dpi", dots == 512 || dots == 504 ? 180 : 203);
  keys.insert("dots", dots);
  keys.insert("dpi_x", dpi);
  keys.insert("dpi_y", dpi);
  keys.insert("feed_units_per_inch", model.value("vendor", "") == "Epson" ? 2 * dpi : dpi);
  keys.insert("font_a", toml::array{cell, 24});
  const int columns_b = number_at(model, "/fonts/1/columns", 0);
  if (columns_b > columns && !model.at("features").value("starCommands", false))
    keys.insert("font_b", toml::array{std::max(9, dots / columns_b > 10 ? 9 : dots / columns_b), 17});
}

toml::table convert(const Json& model) {
  const auto has = [&](const char* feature) { return model.at("features").value(feature, false); };
  const bool star = has("starCommands");
  const bool impact = (has("bitImageColumn") && !has("highDensity") && !has("bitImageRaster")) ||
                      number_at(model, "/media/dpi", 203) < 100;
  toml::table keys{{"impact", impact},
                   {"drawer", has("pulseStandard") || has("pulseBel")},
                   {"invert", !impact},
                   {"red", impact && model.at("colors").size() > 1},
                   {"status_method", star ? "star_frame" : "dle_eot"},
                   {"confirm", star ? "etb" : "gs_r"}};
  add_geometry(model, impact, keys);
  keys.insert("secure_printing", model.value("vendor", "") == "Epson");
  if (!impact) {
    keys.insert("max_width", star ? 6 : 8);
    keys.insert("max_height", star ? 6 : 8);
    if (star) keys.insert("line_pitch", 32);
  }
  keys.insert("images", impact                           ? "column8"
                        : has("bitImageRaster") && !star ? "raster"
                        : has("bitImageColumn")          ? "column24"
                                                         : "none");
  if (!star && !impact) {
    keys.insert("leave_kanji_mode", true);
    keys.insert("inline_images", has("bitImageColumn"));
    keys.insert("barcodes", std::string(has("barcodeA") ? "upca upce ean13 ean8 code39 itf codabar " : "") +
                                (has("barcodeB") ? "code93 code128" : ""));
    keys.insert("qr", has("qrCode"));
    keys.insert("pdf417", has("pdf417Code") ? "gs_paren_k" : "none");
  }
  if (has("paperFullCut")) keys.insert("full_cuts", star ? "ESC d 2" : "GS V 65");
  if (has("paperPartCut")) keys.insert("partial_cuts", star ? "ESC d 3" : "GS V 66");

  toml::table pages;
  for (const auto& page : model.at("codePages").items()) {
    const std::string encoding = page.value();
    if (CharacterSet::knows_encoding(encoding)) pages.insert(page.key(), encoding);
  }
  keys.insert("code_pages", pages);
  return toml::table{{"vendor", model.value("vendor", "")},
                     {"dialects", toml::table{{star ? "star" : "escpos", keys}}}};
}

}  // namespace

std::map<std::string, toml::table> import_printer_db(const std::string& json, const std::string& file) {
  std::map<std::string, toml::table> models;
  try {
    const Json database = Json::parse(decode_text(json));
    for (const auto& model : database.at("profiles").items()) models[model.key()] = convert(model.value());
  } catch (const Json::exception& error) {
    throw Problem("invalid_profile", file + " is not an escpos-printer-db capabilities.json: " + error.what());
  }
  return models;
}

}  // namespace receiptd::config
