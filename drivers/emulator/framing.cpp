#include "drivers/emulator/framing.h"

#include <algorithm>
#include <array>
#include <map>
#include <vector>

#include "support/text.h"

namespace receiptd::emulator {
namespace {

/// The bytes after a command's name, so far. Reading past the end gives 0 and makes the length come out too long.
class Parameters {
 public:
  Parameters(std::string_view data, const Profile& profile) : profile(profile), data_(data) {}

  size_t at(size_t index) {
    needed_ = std::max(needed_, index + 1);
    return index < data_.size() ? static_cast<uint8_t>(data_[index]) : 0;
  }
  size_t word(size_t index) { return at(index) | at(index + 1) << 8; }
  size_t until(char end, size_t start, size_t most) const {
    return std::min(std::min(data_.find(end, start), data_.size()) + 1, start + most);
  }
  size_t needed() const { return needed_; }

  const Profile& profile;

 private:
  std::string_view data_;
  size_t needed_ = 0;
};

using Measure = size_t (*)(Parameters&);
constexpr size_t kLongestTerminated = 512;

size_t counted(Parameters& p) { return 2 + p.word(0); }
size_t tab_stops(Parameters& p) { return p.until(0, 0, 33); }
size_t until_nul(Parameters& p) { return p.until(0, 0, kLongestTerminated); }
size_t downloaded_image(Parameters& p) { return 2 + p.at(0) * p.at(1) * 8; }
size_t page_length(Parameters& p) { return p.at(0) == 0 ? 2 : 1; }

size_t nv_images(Parameters& p) {
  size_t length = 1;
  for (size_t count = p.at(0); count > 0; --count) length += 4 + p.word(length) * p.word(length + 2) * 8;
  return length;
}

size_t user_characters(Parameters& p) {
  size_t length = 3;
  for (size_t code = p.at(1); code <= p.at(2); ++code) length += 1 + p.at(0) * p.at(length);
  return length;
}

size_t macro_logos(Parameters& p) {
  if (p.at(0) != 0) return 1;
  size_t length = 2 + 2 * p.at(1);
  for (size_t i = 0; i < p.at(1); ++i) length += p.at(2 + 2 * i) << 8 | p.at(3 + 2 * i);
  return length;
}

size_t escpos_barcode(Parameters& p) {
  if (p.at(0) >= 65) return 2 + p.at(1);
  // UPC and EAN end by themselves at their full length.
  constexpr std::array<size_t, 4> kFullLength{12, 12, 13, 8};
  return p.until(0, 1, p.at(0) < 4 ? kFullLength[p.at(0)] : kLongestTerminated);
}

size_t count_mode(Parameters& p) {
  if (p.at(0) != ';') return p.at(0) == '1' ? 7 : 3;
  size_t length = 1;
  for (int field = 0; field < 5; ++field) length = p.until(';', length, 6);
  return length;
}

struct Form {
  std::string_view name;
  size_t fixed = 0;
  Measure measure = nullptr;
};

std::vector<Form> escpos_forms() {
  return {{"NUL"},
          {"HT"},
          {"LF"},
          {"FF"},
          {"CR"},
          {"CAN"},
          {"DLE EOT", 1},
          {"DLE ENQ", 1},
          {"DLE DC4", 0, [](Parameters& p) -> size_t { return p.at(0) == 8 ? 8 : 3; }},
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
          {"ESC R", 0, [](Parameters& p) -> size_t { return p.at(0) == 'S' ? 2 : 1; }},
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
          {"GS P", 0, [](Parameters& p) -> size_t { return p.profile.commands.contains("GS p") ? 1 : 2; }},
          {"GS T", 1},
          {"GS V", 0, [](Parameters& p) -> size_t { return p.at(0) >= 65 ? 2 : 1; }},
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

std::vector<Form> star_forms() {
  return {{"NUL"},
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
          {"ESC &", 0, [](Parameters& p) -> size_t { return !p.profile.impact && (p.at(1) & 1) ? 51 : 3; }},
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
          {"ESC b", 0, [](Parameters& p) { return p.until(0x1E, 4, kLongestTerminated); }},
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

std::vector<Form> citizen_forms() {
  return {{"NUL"},
          {"BEL"},
          {"LF"},
          {"FF", 1},
          {"CR"},
          {"SO"},
          {"SI"},
          {"DC1"},
          {"DC2"},
          {"DC3"},
          {"CAN"},
          {"SUB"},
          {"FS"},
          {"RS"},
          {"US"},
          {"ESC BEL", 2},
          {"ESC DC2", 2},
          {"ESC DC3", 1},
          {"ESC %", 1},
          {"ESC &", 3},
          {"ESC *", 0, counted},
          {"ESC -", 1},
          {"ESC /", 1},
          {"ESC 1"},
          {"ESC 2"},
          {"ESC 3"},
          {"ESC C", 1},
          {"ESC N", 1},
          {"ESC O"},
          {"ESC P", 1},
          {"ESC R", 1},
          {"ESC f", 1},
          {"ESC t", 1},
          {"ESC y", 1},
          {"GS *", 0, downloaded_image},
          {"GS /", 1}};
}

/// Forms by their leading bytes. No form's bytes begin another's.
using Grammar = std::map<std::string, Form, std::less<>>;

Grammar compile(const std::vector<Form>& forms) {
  const auto controls = split(
      "NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI DLE DC1 DC2 DC3 DC4 NAK SYN ETB "
      "CAN EM SUB ESC FS GS RS US SP",
      ' ');
  Grammar grammar;
  for (const auto& form : forms) {
    std::string prefix;
    for (const auto& word : split(form.name, ' '))
      prefix += word.size() == 1
                    ? word[0]
                    : static_cast<char>(std::find(controls.begin(), controls.end(), word) - controls.begin());
    grammar[prefix] = form;
  }
  return grammar;
}

const Grammar& grammar_of(Dialect dialect) {
  static const std::array<Grammar, 3> grammars{compile(escpos_forms()), compile(star_forms()),
                                               compile(citizen_forms())};
  return grammars[static_cast<size_t>(dialect)];
}

}  // namespace

std::optional<Command> frame_command(std::string_view data, const Profile& profile) {
  constexpr size_t kLongestText = 256;
  if (data.empty()) return std::nullopt;
  const auto head = data.substr(0, kLongestText);
  const auto control = std::find_if(head.begin(), head.end(), [](unsigned char byte) { return byte < 0x20; });
  if (control != head.begin()) return Command{kText, std::string(head.begin(), control)};
  if (data[0] == 0) return Command{"NUL", std::string(head.substr(0, head.find_first_not_of('\0'))), 1};

  const Grammar& grammar = grammar_of(profile.dialect);
  for (size_t prefix = 1; prefix <= data.size(); ++prefix) {
    const auto found = grammar.lower_bound(data.substr(0, prefix));
    if (found == grammar.end() || !found->first.starts_with(data.substr(0, prefix))) {
      // A printer drops an undefined control code, and the byte after an ESC, FS or GS with it.
      return Command{kUnknown, std::string(data.substr(0, data[0] == 0x10 ? 1 : std::min<size_t>(prefix, 2)))};
    }
    if (found->first.size() > prefix) continue;
    const Form& form = found->second;
    Parameters parameters(data.substr(prefix), profile);
    const size_t length = form.measure ? form.measure(parameters) : form.fixed;
    if (std::max(length, parameters.needed()) > data.size() - prefix) break;
    return Command{form.name, std::string(data.substr(0, prefix + length)), prefix};
  }
  return std::nullopt;
}

}  // namespace receiptd::emulator
