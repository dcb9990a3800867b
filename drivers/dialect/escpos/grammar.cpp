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

std::vector<Form> escpos_forms() {
  return {{"HT"},
          {"LF"},
          {"FF"},
          {"CR"},
          {"CAN"},
          {"DLE EOT", 1},
          {"DLE ENQ", 1},
          {"DLE DC4", 0, [](Parameters& p) -> Length { return p.at(0) == 8 ? 8 : 3; }},
          {"ESC FF"},
          {"ESC SP", 1},
          {"ESC !", 1},
          {"ESC $", 2},
          {"ESC %", 1},
          {"ESC &", 0, user_characters},
          {"ESC *", 0, [](Parameters& p) { return 3 + p.word(1) * (p.at(0) >= 32 ? 3 : 1); }},
          {"ESC -", 1},
          {"ESC 2"},
          {"ESC 3", 1},
          {"ESC <"},
          {"ESC =", 1},
          {"ESC ?", 1},
          {"ESC @"},
          {"ESC D", 0, tab_stops},
          {"ESC E", 1},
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
          {"ESC \\", 2},
          {"ESC a", 1},
          {"ESC c", 2},
          {"ESC d", 1},
          {"ESC e", 1},
          {"ESC g", 0, macro_logos},
          {"ESC i"},
          {"ESC m"},
          {"ESC p", 3},
          {"ESC r", 1},
          {"ESC t", 1},
          {"ESC u", 1},
          {"ESC v"},
          {"ESC {", 1},
          {"FS !", 1},
          {"FS &"},
          {"FS -", 1},
          {"FS ."},
          {"FS 2", 34},
          {"FS ?", 2},
          {"FS C", 1},
          {"FS S", 2},
          {"FS W", 1},
          {"FS p", 2},
          {"FS q", 0, nv_images},
          {"GS !", 1},
          {"GS $", 2},
          {"GS ( A", 0, counted},
          {"GS ( C", 0, counted},
          {"GS ( D", 0, counted},
          {"GS ( E", 0, counted},
          {"GS ( F", 0, counted},
          {"GS ( H", 0, counted},
          {"GS ( K", 0, counted},
          {"GS ( L", 0, counted},
          {"GS ( M", 0, counted},
          {"GS ( N", 0, counted},
          {"GS ( k", 0, counted},
          {"GS 8 L", 0, [](Parameters& p) { return 4 + (p.word(0) | p.word(2) << 16); }},
          {"GS *", 0, downloaded_image},
          {"GS /", 1},
          {"GS :"},
          {"GS B", 1},
          {"GS C", 0, count_mode},
          {"GS E", 1},
          {"GS H", 1},
          {"GS I", 1},
          {"GS L", 2},
          // On the KP310, which has no motion units, these bytes align a barcode's caption.
          {"GS P", 0, [](Parameters& p) -> Length { return p.profile.commands.contains("GS p") ? 1 : 2; }},
          {"GS T", 1},
          {"GS V", 0, [](Parameters& p) -> Length { return p.at(0) >= 65 ? 2 : 1; }},
          {"GS W", 2},
          {"GS \\", 2},
          {"GS ^", 3},
          {"GS a", 1},
          {"GS b", 1},
          {"GS c"},
          {"GS f", 1},
          {"GS h", 1},
          {"GS k", 0, escpos_barcode},
          {"GS p", 1},
          {"GS r", 1},
          {"GS v 0", 0, [](Parameters& p) { return 5 + p.word(1) * p.word(3); }},
          {"GS w", 1}};
}

}  // namespace

const Grammar& escpos_grammar() {
  static const Grammar grammar(escpos_forms());
  return grammar;
}

}  // namespace receiptd::grammar
