#include "drivers/grammar/grammar.h"

#include <algorithm>

#include "support/text.h"

namespace receiptd::grammar {
namespace {

uint8_t byte_named(const std::string& word) {
  static const auto controls = split(
      "NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI DLE DC1 DC2 DC3 DC4 NAK SYN ETB "
      "CAN EM SUB ESC FS GS RS US SP",
      ' ');
  return word.size() == 1 ? word[0] : std::find(controls.begin(), controls.end(), word) - controls.begin();
}

}  // namespace

Length Parameters::at(Length index) {
  needed = std::max(needed, index + 1);
  return index < data_.size() ? static_cast<uint8_t>(data_[index]) : 0;
}

Length Parameters::until(char end, Length start, Length most) {
  const std::string_view field = data_.substr(std::min<Length>(start, data_.size()), most);
  const size_t found = field.find(end);
  if (found == std::string_view::npos) terminator = end;
  return start + std::min<Length>(std::min(found, field.size()) + 1, most);
}

Length counted(Parameters& p) { return 2 + p.word(0); }
Length long_counted(Parameters& p) { return 4 + p.long_word(0); }
Length tab_stops(Parameters& p) { return p.until(0, 0, 33); }
Length downloaded_image(Parameters& p) { return 2 + p.at(0) * p.at(1) * 8; }

Length nv_images(Parameters& p) {
  Length length = 1;
  for (Length count = p.at(0); count > 0; --count) length += 4 + p.word(length) * p.word(length + 2) * 8;
  return length;
}

void add_counted_family(std::vector<Form>& forms, const std::string& prefix) {
  for (char letter = 'A'; letter <= 'z'; ++letter) forms.push_back({prefix + ' ' + letter, 0, counted});
}

Grammar::Grammar(std::vector<Form> forms, RawRules rules) : rules(std::move(rules)), forms_(std::move(forms)) {
  for (size_t index = 0; index < forms_.size(); ++index) {
    const auto words = split(forms_[index].name, ' ');
    size_t node = 0;
    for (size_t i = 0; i + 1 < words.size(); ++i) {
      const uint8_t byte = byte_named(words[i]);
      if (nodes_.at(node)[byte] == 0) {
        nodes_[node][byte] = static_cast<int16_t>(nodes_.size());
        nodes_.emplace_back();
      }
      node = static_cast<uint16_t>(nodes_[node][byte]);
    }
    nodes_.at(node)[byte_named(words.back())] = static_cast<int16_t>(~index);
  }
}

}  // namespace receiptd::grammar
