#include "drivers/dialect/escpos/emulator.h"

namespace receiptd::emulator {

bool Escpos::execute_characters(const Command& command) {
  auto& modes = engine_.modes;
  const auto name = command.name;
  const int n = command.at(0);
  if (name == "ESC t") {
    select_code_page(command);
  } else if (name == "ESC R") {
    modes.decoder.national_set = n == 'S' ? command.at(1) : n;
    choose_encoding();
  } else if (name == "FS &" || name == "FS .") {
    settings_.kanji = name == "FS &";
    choose_encoding();
  } else if (name == "FS C") {
    settings_.shift_jis = command.small() != 0;
    choose_encoding();
  } else if (name == "FS ( C") {
    if (command.at(2) == 48) settings_.utf8 = command.small(3) == 2;
    choose_encoding();
  } else if (name == "ESC &") {
    define_characters(command);
  } else if (name == "ESC %") {
    modes.uses_own_glyphs = n & 1;
  } else if (name == "ESC ?") {
    modes.own_glyphs.erase({modes.letter.cell.width, n});
  } else {
    return false;
  }
  return true;
}

/// A Japanese unit reads Shift JIS whenever that is selected, and else JIS in Kanji mode. Others have only the mode.
void Escpos::choose_encoding() {
  TextDecoder& decoder = engine_.modes.decoder;
  decoder.multi_byte = settings_.utf8 ? "UTF-8" : "";
  decoder.jis = false;
  const bool may_have_font =
      !profile_.kanji.empty() || profile_.leave_kanji_mode || device_.faults().stored_chinese_mode;
  if (settings_.utf8 || !may_have_font || (!settings_.kanji && !settings_.shift_jis)) return;
  const bool japanese = settings_.shift_jis || decoder.national_set == TextDecoder::kJapan;
  const bool korean = decoder.national_set == TextDecoder::kKorea;
  const std::string encoding = double_byte_encoding(japanese ? "CP932" : korean ? "CP949" : "GB18030");
  decoder.jis = is_shift_jis(encoding) && !settings_.shift_jis;
  if (settings_.kanji || is_shift_jis(encoding)) decoder.multi_byte = encoding;
}

void Escpos::define_characters(const Command& command) {
  const int bytes_high = command.at(0);
  size_t at = 3;
  for (int code = command.at(1); code <= command.at(2); ++code) {
    const size_t size = static_cast<size_t>(bytes_high) * command.at(at);
    const Cell& cell = engine_.modes.letter.cell;
    engine_.modes.own_glyphs[{cell.width, code}] =
        from_columns(command.from(at + 1).substr(0, size), bytes_high).cropped(cell.width, cell.height);
    at += 1 + size;
  }
}

}  // namespace receiptd::emulator
