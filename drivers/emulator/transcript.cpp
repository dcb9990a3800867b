#include "drivers/emulator/transcript.h"

#include <fmt/core.h>

#include <algorithm>

#include "drivers/graphics/text_row.h"
#include "support/text.h"

namespace receiptd::emulator {

/// Raw bytes can ask for any amount of paper; the record of it stays bounded.
bool Transcript::is_open() const {
  constexpr size_t kMostText = 16 << 20;
  return paper_.keep != Paper::Keep::nothing && paper_.text.size() < kMostText;
}

void Transcript::add_letters(const std::vector<Mark>& line, int letter_spacing) {
  if (!is_open()) return;
  std::vector<const Mark*> marks;
  int unit = profile_.font_a.width;
  bool any_letter = false;
  bool all_kanji = true;
  for (const auto& mark : line) {
    const auto* letter = std::get_if<Letter>(&mark.content);
    if (!letter || mark.has_words) continue;
    any_letter = true;
    all_kanji = all_kanji && letter->kanji;
    if (letter->character == ' ') continue;
    if (!letter->kanji) unit = std::min(unit, letter->cell.width);
    marks.push_back(&mark);
  }
  if (!any_letter) return;
  if (all_kanji) unit = profile_.default_font().width;
  // Some programs print a table's rules first, and then go back for its text.
  std::stable_sort(marks.begin(), marks.end(), [](const Mark* left, const Mark* right) { return left->x < right->x; });
  graphics::TextRow row(unit);
  for (const Mark* mark : marks) {
    const auto& letter = std::get<Letter>(mark->content);
    row.add(letter.character + letter.accents, mark->x, mark->width(), 1 + letter.kanji,
            letter_spacing * letter.times_x);
  }
  paper_.text += row.text + '\n';
}

void Transcript::add_blank_lines(int count) {
  if (is_open()) paper_.text.append(count, '\n');
}

void Transcript::add_words(std::string_view words) {
  if (!is_open()) return;
  for (std::string& line : split(words, '\n')) paper_.text += line.erase(line.find_last_not_of(' ') + 1) + '\n';
}

void Transcript::add_note(const std::string& label) {
  if (is_open()) paper_.text += "[" + label + "]\n";
}

void Transcript::add_image(double top, int width, int height) {
  if (ends_in_image())
    paper_.text.resize(image_.text_start);
  else
    image_ = {paper_.text.size(), 0, 0, top};
  image_.width = std::max(image_.width, width);
  add_note(fmt::format("image {}x{}", image_.width, std::max(height, static_cast<int>(top - image_.top) + height)));
  image_.text_end = paper_.text.size();
}

}  // namespace receiptd::emulator
