#include "drivers/emulator/language.h"

#include <fmt/core.h>

#include <utility>

namespace receiptd::emulator {

void Language::reset_engine(int stored_national_set) {
  engine_.reset();
  images_.reset();
  if (device_.faults().stored_national_set) engine_.modes.decoder.national_set = stored_national_set;
}

void Language::set_in_range(int& setting, const Command& command, int value, int least, int most) {
  if (in_range(command, value, least, most)) setting = value;
}

void Language::select_code_page(const Command& command) {
  // Every model has the page that it resets to.
  if (command.at(0) != 0 && !profile_.code_pages.contains(command.at(0)))
    engine_.report(Report::Kind::bad_parameter, fmt::format("code page {} is not in the profile", command.at(0)));
  engine_.select_code_page(command.at(0));
}

std::string Language::double_byte_encoding(const std::string& likely) {
  if (!profile_.kanji.empty()) return profile_.kanji;
  if (std::exchange(assumed_encoding_, likely) != likely)
    engine_.report(Report::Kind::not_on_this_model,
                   fmt::format("double-byte text is read as {}, since the profile has no `kanji`", likely));
  return likely;
}

void Language::set_tabs(const Command& command) {
  auto& modes = engine_.modes;
  const int step = (modes.letter.cell.width + modes.letter_spacing) * modes.letter.times_x;
  auto& tabs = modes.tabs.emplace();
  for (size_t i = 0; command.at(i) != 0; ++i) tabs.push_back(command.at(i) * step);
}

}  // namespace receiptd::emulator
