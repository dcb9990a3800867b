#include "drivers/dialect/escpos/dialect.h"
#include "drivers/grammar/parser.h"

namespace receiptd::grammar {
namespace {

Length user_characters(Parameters& p) {
  Length length = 3;
  for (Length code = p.at(1); code <= p.at(2); ++code) length += 1 + p.at(0) * p.at(length);
  return length;
}

Length macro_logos(Parameters& p) {
  if (p.at(0) != 0) return 1;
  Length length = 2 + 2 * p.at(1);
  for (Length i = 0; i < p.at(1); ++i) length += p.at(2 + 2 * i) << 8 | p.at(3 + 2 * i);
  return length;
}

Length escpos_barcode(Parameters& p) {
  // Clones print a QR code with m = 97, a version, a correction level and a count of two bytes.
  if (p.at(0) == 97) return 5 + p.word(3);
  if (p.at(0) >= 65) return 2 + p.at(1);
  // UPC and EAN end by themselves at their full length.
  constexpr std::array<Length, 4> kFullLength{12, 12, 13, 8};
  return p.at(0) < 4 ? p.until(0, 1, kFullLength[p.at(0)]) : p.until(0, 1);
}

Length count_mode(Parameters& p) {
  if (p.at(0) != ';') return p.at(0) == '1' ? 7 : 3;
  Length length = 1;
  for (int field = 0; field < 5; ++field) length = p.until(';', length, 6);
  return length;
}

Length realtime_function(Parameters& p) {
  const Length function = p.at(0);
  return function == 8 ? 8 : function == 3 ? 6 : function == 7 ? 2 : 3;
}

/// Seven parameters and then a Windows BMP file, whose header gives its size.
Length bmp_graphics(Parameters& p) { return 7 + std::max<Length>(p.long_word(9), 6); }
Length sized_image(Parameters& p) { return 5 + p.word(1) * p.word(3); }

std::vector<Form> escpos_forms() {
  std::vector<Form> forms{
      {"BEL"},
      {"HT"},
      {"LF"},
      {"FF"},
      {"CR"},
      {"DC2"},
      {"CAN"},
      {"RS"},
      {"DLE EOT", 0, [](Parameters& p) -> Length { return p.at(0) == 7 || p.at(0) == 8 || p.at(0) == 18 ? 2 : 1; }},
      {"DLE ENQ", 1},
      {"DLE DC4", 0, realtime_function},
      {"ESC FF"},
      {"ESC SI"},
      {"ESC RS"},
      {"ESC SP", 1},
      {"ESC !", 1},
      {"ESC $", 2},
      {"ESC %", 1},
      {"ESC &", 0, user_characters},
      {"ESC *", 0, [](Parameters& p) { return 3 + p.word(1) * (p.at(0) >= 32 ? 3 : 1); }},
      {"ESC -", 1},
      {"ESC 2"},
      {"ESC 3", 1},
      // Italics, which some programs switch with a parameter, and others end with ESC 5.
      {"ESC 4", 0, [](Parameters& p) -> Length { return p.at(0) <= 1; }},
      {"ESC 5"},
      {"ESC 7", 3},
      {"ESC 9", 1},
      {"ESC <"},
      {"ESC =", 1},
      {"ESC ?", 1},
      {"ESC @"},
      {"ESC B", 2},
      {"ESC C", 1},
      {"ESC D", 0, tab_stops},
      {"ESC E", 1},
      {"ESC F", 1},
      {"ESC G", 1},
      {"ESC J", 1},
      {"ESC K", 1},
      {"ESC L"},
      {"ESC M", 1},
      {"ESC R", 0, [](Parameters& p) -> Length { return p.at(0) == 'S' ? 2 : 1; }},
      {"ESC S"},
      {"ESC T", 1},
      {"ESC U", 1},
      {"ESC V", 1},
      {"ESC W", 8},
      {"ESC Z", 0, [](Parameters& p) { return 5 + p.word(3); }},
      {"ESC \\", 2},
      {"ESC a", 1},
      {"ESC c", 2},
      {"ESC d", 1},
      {"ESC e", 1},
      {"ESC f", 2},
      {"ESC g", 0, macro_logos},
      {"ESC i"},
      {"ESC m"},
      {"ESC o"},
      {"ESC p", 3},
      {"ESC q"},
      {"ESC r", 1},
      {"ESC t", 1},
      {"ESC u", 1},
      {"ESC v"},
      {"ESC z", 1},
      {"ESC {", 1},
      {"FS !", 1},
      {"FS &"},
      {"FS -", 1},
      {"FS ."},
      {"FS 2", 0, [](Parameters& p) -> Length { return p.profile.impact ? 34 : 74; }},
      {"FS ?", 2},
      {"FS C", 1},
      {"FS L"},
      {"FS S", 2},
      {"FS W", 1},
      {"FS a 0", 1},
      {"FS a 1"},
      {"FS a 2"},
      {"FS b"},
      {"FS c"},
      {"FS g 1", 0, [](Parameters& p) { return 7 + p.word(5); }},
      {"FS g 2", 7},
      {"FS p", 2},
      {"FS q", 0, nv_images},
      {"GS FF"},
      {"GS !", 1},
      {"GS $", 2},
      {"GS 8 L", 0, long_counted},
      {"GS *", 0, downloaded_image},
      {"GS /", 1},
      {"GS :"},
      {"GS <"},
      {"GS A", 2},
      {"GS B", 1},
      {"GS C", 0, count_mode},
      {"GS D", 0, bmp_graphics},
      {"GS E", 1},
      {"GS H", 1},
      {"GS I", 1},
      {"GS L", 2},
      // On the KP310, which has no motion units, these bytes align a barcode's caption.
      {"GS P", 0, [](Parameters& p) -> Length { return p.profile.commands.contains("GS p") ? 1 : 2; }},
      {"GS Q 0", 0, sized_image},
      {"GS T", 1},
      {"GS V", 0, [](Parameters& p) -> Length { return p.at(0) >= 65 ? 2 : 1; }},
      {"GS W", 2},
      {"GS Z", 1},
      {"GS \\", 2},
      {"GS ^", 3},
      {"GS a", 1},
      {"GS b", 1},
      {"GS c"},
      {"GS f", 1},
      {"GS g", 4},
      {"GS h", 1},
      {"GS j", 1},
      {"GS k", 0, escpos_barcode},
      {"GS p", 1},
      {"GS r", 1},
      {"GS v 0", 0, sized_image},
      {"GS w", 1},
      {"GS z 0", 2},
      {"GS |", 1}};
  for (const char* prefix : {"ESC (", "FS (", "GS ("}) add_counted_family(forms, prefix);
  return forms;
}

Effect escpos_effect(const Command& command) {
  const auto name = command.name;
  if (name == "ESC p" || (name == "DLE DC4" && command.at(0) == 1)) return Effect::drawer;
  if (name == "GS V" || name == "ESC i" || name == "ESC m") return Effect::cut;
  if (name == "GS r") return command.small() == 1 ? Effect::marker : Effect::request;
  if (name == "GS I" || name == "ESC u" || name == "ESC v" || name == "GS ( H") return Effect::request;
  if (name.starts_with("DLE") || name == "GS a" || name == "GS j" || name == "GS ( D" || name == "GS ( E")
    return Effect::control;
  if (name == "ESC =") return command.at(0) & 1 ? Effect::select : Effect::deselect;
  if (name == "GS :") return Effect::toggle_macro;
  return name == "GS ^" || name == "GS v 0" || name == "GS ( A" ? Effect::abort_macro : Effect::none;
}

/// A printer ignores DLE DC4 1 m t unless m names a pin and t is 1 to 8, so other data is left as it is.
size_t find_realtime_pulse(std::string_view data) {
  constexpr std::string_view kStart = "\x10\x14\x01";
  for (size_t at = data.find(kStart); at < data.size() && at + 4 < data.size(); at = data.find(kStart, at + 1)) {
    const Command pulse{"DLE DC4", data.substr(at, 5), 2};
    if (pulse.small(1) <= 1 && pulse.at(2) >= 1 && pulse.at(2) <= 8) return at + 2;
  }
  return std::string_view::npos;
}

}  // namespace

const Grammar& escpos_grammar() {
  static const Grammar grammar(escpos_forms(), {.effect_of = escpos_effect,
                                                .select = "\x1B=\x01",
                                                .end_macro = "\x1D:",
                                                .find_realtime_pulse = find_realtime_pulse});
  return grammar;
}

}  // namespace receiptd::grammar
