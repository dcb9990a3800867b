#include "drivers/dialect/star/dialect.h"
#include "drivers/grammar/parser.h"

namespace receiptd::grammar {
namespace {

Length until_nul(Parameters& p) { return p.until(0, 0); }
Length page_length(Parameters& p) { return p.at(0) == 0 ? 2 : 1; }

std::vector<Form> star_forms() {
  return {{"EOT"},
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
          {"ESC BEL", 2},
          {"ESC SO"},
          {"ESC DC4"},
          {"ESC FS p", 2},
          {"ESC FS q", 0, nv_images},
          {"ESC GS ETX", 3},
          {"ESC GS EM", 4},
          {"ESC GS #", 0, until_nul},
          {"ESC GS *", 0, downloaded_image},
          {"ESC GS /", 1},
          {"ESC GS A", 2},
          {"ESC GS R", 2},
          {"ESC GS a", 1},
          {"ESC GS t", 1},
          {"ESC RS E", 1},
          {"ESC RS a", 1},
          {"ESC RS i", 1},
          {"ESC SP", 1},
          {"ESC #", 0, until_nul},
          {"ESC %", 1},
          {"ESC &", 0, [](Parameters& p) -> Length { return !p.profile.impact && (p.at(1) & 1) ? 51 : 3; }},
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
          {"ESC h", 1},
          {"ESC i", 2},
          {"ESC k", 0, [](Parameters& p) { return 2 + 24 * p.word(0); }},
          {"ESC l", 1},
          {"ESC p"},
          {"ESC y", 1},
          {"ESC z", 1}};
}

}  // namespace

const Grammar& star_grammar() {
  static const Grammar grammar(star_forms());
  return grammar;
}

}  // namespace receiptd::grammar
