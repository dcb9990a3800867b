#include <algorithm>

#include "drivers/dialect/star/dialect.h"
#include "drivers/grammar/parser.h"

namespace receiptd::grammar {
namespace {

Length until_nul(Parameters& p) { return p.until(0, 0); }
Length page_length(Parameters& p) { return p.at(0) == 0 ? 2 : 1; }

Length page_function(Parameters& p) {
  const Length function = p.at(0) & 0x0F;
  return function == 2 ? 2 : function == 3 ? 9 : function == 4 || function == 5 ? 3 : 1;
}

/// The data of a QR code comes as one block, or with function 2 as a number of blocks.
Length qr_data(Parameters& p) {
  if ((p.at(0) & 0x0F) != 2) return 4 + p.word(2);
  Length length = 2;
  for (Length count = p.at(1); count > 0; --count) length += 3 + p.word(length + 1);
  return length;
}

/// An impact model takes a range of characters, each with an attribute and the seven columns of its usual font.
Length download_characters(Parameters& p) {
  if (!p.profile.impact) return p.at(1) & 1 ? 51 : 3;
  return 3 + (p.at(2) < p.at(1) ? 0 : 8 * (p.at(2) - p.at(1) + 1));
}

/// A column of 9 or 16 dots has two bytes, and one of 18 has three.
Length nine_pin_image(Parameters& p) { return 3 + p.word(1) * ((p.at(0) & 0x0F) >= 4 ? 3 : 2); }

Length macros(Parameters& p) {
  Length length = 1;
  for (Length count = p.at(0); count > 0; --count) length += 3 + p.word(length + 1);
  return length;
}

Length sound_size(Parameters& p, Length index) { return p.word(index) | p.at(index + 2) << 16; }

Length stored_sounds(Parameters& p) {
  Length length = 2;
  for (Length count = p.at(1); count > 0; --count) length += 3 + sound_size(p, length);
  return length;
}

/// Nine bytes for each of up to 64 events, and then FF.
Length event_sounds(Parameters& p) {
  Length length = 1;
  for (int events = 0; events < 64 && p.at(length) != 0xFF; ++events) length += 9;
  return length + 1;
}

/// The number that ASCII digits spell, within what a length can hold.
Length decimal(Parameters& p, Length start, Length count) {
  Length value = 0;
  for (Length i = start; i < start + count; ++i) value = std::min<Length>(value * 10 + (p.at(i) & 0x0F), 1 << 24);
  return value;
}

/// Other makers' Star modes use ESC GS * and ESC GS / for a downloaded image, and their profiles list the former.
bool has_downloaded_image(const Parameters& p) { return p.profile.commands.contains("ESC GS *"); }

Length marks(Parameters& p) {
  if (has_downloaded_image(p)) return downloaded_image(p);
  return p.at(0) == '0' ? 4 + decimal(p, 1, 3) : p.at(0) == '1' ? 7 : p.at(0) == '2' ? 6 : 1;
}

Length auto_logo(Parameters& p) {
  if (has_downloaded_image(p) || p.at(0) == 'W' || p.at(0) == 'C') return 1;
  return p.at(0) == '3' || p.at(0) == '4' ? 3 + p.word(1) : 2;
}

/// Data for a customer display or a barcode reader; the other functions ask for their status.
Length peripheral(Parameters& p) { return p.at(0) == '@' || p.at(0) == '0' ? 3 + p.word(1) : 1; }

/// A count in digits, and then that many bytes to ignore.
Length discarded_data(Parameters& p) {
  const Length digits = p.until(0, 0);
  return digits + (p.at(digits - 1) == 0 ? decimal(p, 0, digits - 1) : 0);
}

/// Raster mode, by whether a form feed and the end of a document are set to cut.
template <bool feed_cuts, bool end_cuts>
const Grammar& raster_grammar(const Command&);
const Grammar& line_grammar(const Command&) { return star_grammar(); }

std::vector<Form> star_forms() {
  std::vector<Form> forms{{"EOT"},
                          {"ENQ"},
                          {"BEL"},
                          {"HT"},
                          {"LF"},
                          {"VT"},
                          {"FF"},
                          {"CR"},
                          {"SO"},
                          {"SI"},
                          {"DC1"},
                          {"DC2"},
                          {"DC3"},
                          {"DC4"},
                          {"ETB"},
                          {"CAN"},
                          {"EM"},
                          {"SUB"},
                          {"FS"},
                          {"RS"},
                          {"ESC ACK SOH"},
                          {"ESC ACK CAN"},
                          {"ESC BEL", 2},
                          {"ESC VT", 2},
                          {"ESC FF", 1},
                          {"ESC SO"},
                          {"ESC SI", 1},
                          {"ESC DC4"},
                          {"ESC SYN", 2},
                          {"ESC FS p", 2},
                          {"ESC FS q", 0, nv_images},
                          {"ESC GS ETX", 3},
                          {"ESC GS BEL", 3},
                          {"ESC GS EM", 0, [](Parameters& p) -> Length { return p.at(0) == 0x14 ? 2 : 4; }},
                          {"ESC GS SUB", 4},
                          {"ESC GS #", 0, until_nul},
                          {"ESC GS *", 0, marks},
                          {"ESC GS +", 0, macros},
                          {"ESC GS /", 0, auto_logo},
                          {"ESC GS 4", 2},
                          {"ESC GS 8 L", 0, long_counted},
                          {"ESC GS =", 0, counted},
                          {"ESC GS A", 2},
                          {"ESC GS B", 0, peripheral},
                          {"ESC GS J", 0, counted},
                          {"ESC GS L", 4},
                          {"ESC GS P", 0, page_function},
                          {"ESC GS R", 2},
                          {"ESC GS S", 0, [](Parameters& p) { return 6 + p.word(1) * p.word(3); }},
                          {"ESC GS X", 0, [](Parameters& p) { return 10 + p.long_word(5); }},
                          {"ESC GS a", 1},
                          {"ESC GS b", 1},
                          {"ESC GS c", 2},
                          {"ESC GS g", 3},
                          {"ESC GS h", 4},
                          {"ESC GS m", 3},
                          {"ESC GS r"},
                          {"ESC GS s I", 0, event_sounds},
                          {"ESC GS s O", 9},
                          {"ESC GS s P"},
                          {"ESC GS s R", 0, [](Parameters& p) { return 4 + sound_size(p, 1); }},
                          {"ESC GS s T", 3},
                          {"ESC GS s U", 0, stored_sounds},
                          {"ESC GS t", 1},
                          {"ESC GS x D", 0, counted},
                          {"ESC GS x I"},
                          {"ESC GS x P"},
                          {"ESC GS x S", 0, [](Parameters& p) -> Length { return (p.at(0) & 0x0F) == 0 ? 4 : 2; }},
                          {"ESC GS y D", 0, qr_data},
                          {"ESC GS y I"},
                          {"ESC GS y P"},
                          {"ESC GS y S", 2},
                          {"ESC SP", 1},
                          {"ESC #", 0, until_nul},
                          {"ESC $", 1},
                          {"ESC %", 1},
                          {"ESC &", 0, download_characters},
                          {"ESC * r A", 0, nullptr, raster_grammar<true, true>},
                          {"ESC * r B", 0, nullptr, line_grammar},
                          {"ESC * r N", 0, discarded_data},
                          {"ESC + A", 1},
                          {"ESC -", 1},
                          {"ESC /", 1},
                          {"ESC 0"},
                          {"ESC 1"},
                          {"ESC 2"},
                          {"ESC 3", 1},
                          {"ESC 4"},
                          {"ESC 5"},
                          {"ESC 6"},
                          {"ESC 7"},
                          {"ESC 8", 0, downloaded_image},
                          {"ESC 9", 2},
                          {"ESC :"},
                          {"ESC ?", 2},
                          {"ESC @"},
                          {"ESC A", 1},
                          {"ESC B", 0, tab_stops},
                          {"ESC C", 0, page_length},
                          {"ESC D", 0, tab_stops},
                          {"ESC E"},
                          {"ESC F"},
                          {"ESC G"},
                          {"ESC H"},
                          {"ESC I", 1},
                          {"ESC J", 1},
                          {"ESC K", 0, counted},
                          {"ESC L", 0, counted},
                          {"ESC M"},
                          {"ESC N", 1},
                          {"ESC O"},
                          {"ESC P"},
                          {"ESC Q", 1},
                          {"ESC R", 1},
                          {"ESC U", 1},
                          {"ESC W", 1},
                          {"ESC X", 0, [](Parameters& p) { return 2 + 3 * p.word(0); }},
                          {"ESC ^", 0, nine_pin_image},
                          {"ESC _", 1},
                          {"ESC a", 1},
                          {"ESC b", 0, [](Parameters& p) { return p.until(0x1E, 4); }},
                          {"ESC d", 1},
                          {"ESC e", 1},
                          {"ESC f", 1},
                          {"ESC g"},
                          {"ESC h", 1},
                          {"ESC i", 2},
                          {"ESC j", 1},
                          {"ESC k", 0, [](Parameters& p) { return 2 + 24 * p.word(0); }},
                          {"ESC l", 1},
                          {"ESC p"},
                          {"ESC q"},
                          {"ESC r", 0, [](Parameters& p) -> Length { return p.profile.impact ? 34 : 74; }},
                          {"ESC s", 2},
                          {"ESC t", 2},
                          {"ESC u", 1},
                          {"ESC w", 1},
                          {"ESC x", 1},
                          {"ESC y", 1},
                          {"ESC z", 1}};
  for (const char letter : std::string_view("ABCEFLRSTacdimr")) forms.push_back({std::string("ESC RS ") + letter, 1});
  for (const char letter : std::string_view("CRSab")) forms.push_back({std::string("ESC * r ") + letter});
  // These raster commands give their numbers as digits.
  for (const char letter : std::string_view("DEFKPQTVYemst"))
    forms.push_back({std::string("ESC * r ") + letter, 0, until_nul});
  for (const char* prefix : {"ESC )", "ESC GS (", "ESC GS )"}) add_counted_family(forms, prefix);
  // This one alone of its family counts its data in one byte, after a function.
  std::find_if(forms.begin(), forms.end(), [](const Form& form) { return form.name == "ESC GS ( S"; })->measure =
      [](Parameters& p) { return 2 + p.at(1); };
  return forms;
}

Effect star_effect(const Command& command) {
  const auto name = command.name;
  if (name == "BEL" || name == "FS" || name == "SUB" || name == "EM" || name == "ESC * r D" ||
      (name == "ESC GS EM" && command.at(0) == 0x14))
    return Effect::drawer;
  if (name == "ESC d") return Effect::cut;
  if (name == "ETB") return Effect::marker;
  // These set the counter of markers back to zero.
  if (name == "ESC RS E" || name == "CAN") return Effect::request;
  if (name == "ESC ACK SOH" || name == "ENQ" || name == "EOT" || name == "ESC RS a" || name == "ESC GS ETX")
    return Effect::control;
  return name == "DC3" ? Effect::deselect : name == "DC1" ? Effect::select : Effect::none;
}

template <bool feed_cuts, bool end_cuts>
Effect raster_effect(const Command& command) {
  const bool cuts = command.name == "ESC FF" && (command.at(0) == 0 ? feed_cuts : command.at(0) == 4 && end_cuts);
  return cuts ? Effect::cut : star_effect(command);
}

/// Actions 1 to 3 print or feed, and no more.
bool chooses_cut(const Command& command) { return command.at(1) != 0 || command.at(0) < '1' || command.at(0) > '3'; }

template <bool feed_cuts, bool end_cuts>
const Grammar& after_setting(const Command& command) {
  const bool feed = command.name == "ESC * r F" ? chooses_cut(command) : feed_cuts;
  const bool end = command.name == "ESC * r E" ? chooses_cut(command) : end_cuts;
  if (feed) return end ? raster_grammar<true, true>(command) : raster_grammar<true, false>(command);
  return end ? raster_grammar<false, true>(command) : raster_grammar<false, false>(command);
}

/// In raster mode the letters b and k begin rows of dots.
template <bool feed_cuts, bool end_cuts>
const Grammar& raster_grammar(const Command&) {
  static const Grammar grammar = [] {
    std::vector<Form> forms = star_forms();
    for (Form& form : forms) {
      if (form.name == "ESC * r R") form.enters = raster_grammar<true, true>;
      if (form.name == "ESC * r E" || form.name == "ESC * r F") form.enters = after_setting<feed_cuts, end_cuts>;
    }
    forms.insert(forms.end(), {{"b", 0, counted}, {"k", 0, counted}});
    return Grammar(std::move(forms),
                   {.effect_of = raster_effect<feed_cuts, end_cuts>, .select = "\x11", .leave_mode = "\x1B*rB"});
  }();
  return grammar;
}

}  // namespace

const Grammar& star_grammar() {
  static const Grammar grammar(star_forms(), {.effect_of = star_effect, .select = "\x11"});
  return grammar;
}

}  // namespace receiptd::grammar
