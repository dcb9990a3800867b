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

const Grammar& raster_grammar();

std::vector<Form> star_forms() {
  std::vector<Form> forms{
      {"EOT"},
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
      {"ESC FF", 1},
      {"ESC SO"},
      {"ESC DC4"},
      {"ESC SYN", 2},
      {"ESC FS p", 2},
      {"ESC FS q", 0, nv_images},
      {"ESC GS ETX", 3},
      {"ESC GS BEL", 3},
      {"ESC GS EM", 0, [](Parameters& p) -> Length { return p.at(0) == 0x14 ? 2 : 4; }},
      {"ESC GS SUB", 4},
      {"ESC GS #", 0, until_nul},
      {"ESC GS *", 0, downloaded_image},
      {"ESC GS /", 1},
      {"ESC GS 8 L", 0, long_counted},
      {"ESC GS =", 0, counted},
      {"ESC GS A", 2},
      {"ESC GS J", 0, counted},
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
      {"ESC &", 0, [](Parameters& p) -> Length { return !p.profile.impact && (p.at(1) & 1) ? 51 : 3; }},
      {"ESC * r A", 0, nullptr, raster_grammar},
      {"ESC * r B", 0, nullptr, star_grammar},
      {"ESC -", 1},
      {"ESC /", 1},
      {"ESC 0"},
      {"ESC 1"},
      {"ESC 2"},
      {"ESC 3", 1},
      {"ESC 4"},
      {"ESC 5"},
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
      {"ESC _", 1},
      {"ESC a", 1},
      {"ESC b", 0, [](Parameters& p) { return p.until(0x1E, 4); }},
      {"ESC d", 1},
      {"ESC e", 1},
      {"ESC f", 1},
      {"ESC g"},
      {"ESC h", 1},
      {"ESC i", 2},
      {"ESC k", 0, [](Parameters& p) { return 2 + 24 * p.word(0); }},
      {"ESC l", 1},
      {"ESC p"},
      {"ESC q"},
      {"ESC r", 74},
      {"ESC s", 2},
      {"ESC y", 1},
      {"ESC z", 1}};
  for (const char letter : std::string_view("ACEFLRTacdir")) forms.push_back({std::string("ESC RS ") + letter, 1});
  for (const char letter : std::string_view("CRab")) forms.push_back({std::string("ESC * r ") + letter});
  // These raster commands give their numbers as digits.
  for (const char letter : std::string_view("DEFKPQTYemt"))
    forms.push_back({std::string("ESC * r ") + letter, 0, until_nul});
  for (const char* prefix : {"ESC )", "ESC GS (", "ESC GS )"}) add_counted_family(forms, prefix);
  return forms;
}

Effect star_effect(const Command& command) {
  const auto name = command.name;
  if (name == "BEL" || name == "FS" || name == "SUB" || name == "EM" || name == "ESC * r D" ||
      (name == "ESC GS EM" && command.at(0) == 0x14))
    return Effect::drawer;
  // In raster mode a form feed and the end of a document cut, unless they were set to do something else.
  if (name == "ESC d" || (name == "ESC FF" && (command.at(0) == 0 || command.at(0) == 4))) return Effect::cut;
  if (name == "ETB") return Effect::marker;
  // These set the counter of markers back to zero.
  if (name == "ESC RS E" || name == "CAN") return Effect::request;
  return name == "DC3" ? Effect::deselect : name == "DC1" ? Effect::select : Effect::none;
}

/// In raster mode the letters b and k begin rows of dots.
const Grammar& raster_grammar() {
  static const Grammar grammar = [] {
    std::vector<Form> forms = star_forms();
    forms.insert(forms.end(), {{"b", 0, counted}, {"k", 0, counted}});
    return Grammar(std::move(forms), {.effect_of = star_effect, .select = "\x11", .leave_mode = "\x1B*rB"});
  }();
  return grammar;
}

}  // namespace

const Grammar& star_grammar() {
  static const Grammar grammar(star_forms(), {.effect_of = star_effect, .select = "\x11"});
  return grammar;
}

}  // namespace receiptd::grammar
