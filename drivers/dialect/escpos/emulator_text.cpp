#include <fmt/core.h>

#include "drivers/dialect/escpos/emulator.h"

namespace receiptd::emulator {

namespace {

/// Epson's buzzer has one command, whose other functions are settings. The rest are those of other makers.
bool is_beep(const Command& command) {
  const auto name = command.name;
  if (name == "ESC ( A") return command.at(2) == 48 || command.at(2) == 97;
  return name == "BEL" || name == "RS" || name == "ESC RS" || name == "ESC B";
}

}  // namespace

std::unique_ptr<Language> make_escpos(Engine& engine, Device& device) {
  return std::make_unique<Escpos>(engine, device);
}

void Escpos::power_on() {
  realtime_bytes_.clear();
  selected_ = true;
  macro_ = {};
  reset();
}

void Escpos::reset() {
  reset_engine(TextDecoder::kChina);
  settings_ = {};
  settings_.kanji = !engine_.modes.decoder.multi_byte.empty();
  if (!device_.faults().stored_chinese_mode || settings_.kanji) return;
  settings_.kanji = true;
  engine_.modes.decoder.multi_byte = "GB18030";
}

void Escpos::execute(const Command& command) {
  if (command.name == "ESC =") selected_ = command.at(0) & 1;
  if (selected_) macro_.pass(command, engine_, [this](const Command& next) { carry_out(next); });
}

void Escpos::carry_out(const Command& command) {
  if (command.name == kText) return engine_.text(command.bytes);
  for (const std::string_view realtime : {"\x10\x04", "\x10\x05", "\x10\x14"}) {
    if (command.bytes.find(realtime) != std::string::npos)
      engine_.report(Report::Kind::realtime_in_data,
                     fmt::format("the data of {} holds a real-time command", command.name));
  }
  // A command that no part takes sets something that does not show on paper.
  for (const auto part :
       {&Escpos::execute_movement, &Escpos::execute_style, &Escpos::execute_characters, &Escpos::execute_request,
        &Escpos::execute_picture, &Escpos::execute_symbol, &Escpos::execute_page}) {
    if ((this->*part)(command)) return;
  }
}

bool Escpos::execute_style(const Command& command) {
  auto& modes = engine_.modes;
  auto& letter = modes.letter;
  const auto name = command.name;
  const int n = command.at(0);
  if (name == "ESC @") {
    reset();
  } else if (name == "ESC !") {
    letter.cell = profile_.font(n & 1);
    letter.bold = n & 0x08;
    letter.times_y = n & 0x10 ? 2 : 1;
    letter.times_x = n & 0x20 ? 2 : 1;
    letter.underline = n & 0x80;
  } else if (name == "GS !") {
    if (!in_range(command, n & 0x88, 0, 0)) return true;
    letter.times_x = modes.kanji_times_x = (n >> 4) + 1;
    letter.times_y = modes.kanji_times_y = (n & 7) + 1;
  } else if (name == "ESC M") {
    // Font C is shown as font B, and the special fonts 97 and 98 as A and B.
    const int font = n >= 97 ? n - 97 : command.small();
    if (n != 16 && n != 17 && in_range(command, font, 0, 2)) letter.cell = profile_.font(font > 0);
  } else if (name == "ESC E" || name == "ESC G") {
    letter.bold = n & 1;
  } else if (name == "ESC -") {
    if (in_range(command, command.small(), 0, 2)) letter.underline = command.small() != 0;
  } else if (name == "GS B") {
    letter.invert = n & 1;
  } else if (name == "ESC {") {
    if (engine_.at_line_start()) letter.upside_down = n & 1;
  } else if (name == "ESC r") {
    if (in_range(command, command.small(), 0, 1)) letter.red = n & 1;
  } else if (name == "GS ( N") {
    if (command.at(2) == 48) letter.red = command.at(3) == 50;
  } else if (name == "ESC SP") {
    modes.letter_spacing = static_cast<int>(across(n));
  } else if (name == "FS !") {
    modes.kanji_times_x = n & 0x04 ? 2 : 1;
    modes.kanji_times_y = n & 0x08 ? 2 : 1;
    modes.kanji_underline = n & 0x80;
  } else if (name == "FS W") {
    modes.kanji_times_x = modes.kanji_times_y = 1 + (n & 1);
  } else if (name == "FS -") {
    modes.kanji_underline = command.small() != 0;
  } else {
    return false;
  }
  return true;
}

double Escpos::across(int units) const {
  return settings_.units_x == 0 ? units : 1.0 * units * profile_.dpi_x / settings_.units_x;
}

double Escpos::down(int units) const {
  return 1.0 * units * profile_.dpi_y / (settings_.units_y == 0 ? profile_.feed_units_per_inch : settings_.units_y);
}

bool Escpos::execute_movement(const Command& command) {
  auto& modes = engine_.modes;
  const auto name = command.name;
  const int n = command.at(0);
  const auto along_line = [&](int units) {
    return static_cast<int>(engine_.page_is_sideways() ? down(units) : across(units));
  };
  if (name == "LF")
    engine_.feed_lines(1);
  else if (name == "HT")
    engine_.tab();
  else if (name == "CR" && profile_.impact)
    engine_.feed(0);
  else if (name == "ESC d")
    engine_.feed_lines(n);
  else if (name == "ESC J")
    engine_.feed(down(n));
  else if (name == "ESC K")
    engine_.feed(-down(n));
  else if (name == "ESC e")
    engine_.feed(profile_.impact ? -n * modes.line_pitch : 0);
  else if (name == "ESC 2")
    modes.line_pitch = profile_.line_pitch;
  else if (name == "ESC 3")
    modes.line_pitch = down(n);
  else if (name == "ESC $")
    engine_.move_to(along_line(command.word(0)));
  else if (name == "ESC \\")
    engine_.move_to(engine_.position() + along_line(static_cast<int16_t>(command.word(0))));
  else if (name == "ESC D")
    set_tabs(command);
  else if (name == "GS L" && engine_.at_line_start())
    modes.left_margin = std::min(profile_.dots - profile_.font_a.width, static_cast<int>(across(command.word(0))));
  else if (name == "GS W" && engine_.at_line_start())
    modes.area_width = static_cast<int>(across(command.word(0)));
  else if (is_beep(command))
    engine_.beep();
  else if (is_cut(command))
    cut(command);
  else if (name == "ESC c" && n == '5')
    modes.panel_locked = command.at(1) & 1;
  else if (name == "GS P") {
    if (command.bytes.size() == 4) std::tie(settings_.units_x, settings_.units_y) = std::pair(n, command.at(1));
  } else if (name == "GS T") {
    if (command.small() == 1) engine_.feed(0);
    engine_.clear_line();
  } else if (name == "ESC a") {
    if (in_range(command, command.small(), 0, 2) && engine_.at_line_start()) modes.align = command.small();
  } else if (name == "ESC p") {
    if (in_range(command, command.small(), 0, 1) && command.at(1) > 0) engine_.pulse(n & 1 ? 5 : 2, 2 * command.at(1));
  } else {
    return false;
  }
  return true;
}

void Escpos::cut(const Command& command) {
  if (command.name != "GS V") return engine_.cut(std::string(command.name));
  if (command.at(0) >= 65) engine_.paper.length += down(command.at(1));
  // The cuts from 97 on differ from 65 and 66 only in how the paper moves afterwards.
  const int mode = command.small();
  engine_.cut(fmt::format("GS V {}", mode >= 97 ? 66 - mode % 2 : mode));
}

bool Escpos::execute_page(const Command& command) {
  const auto name = command.name;
  const auto down_page = [&](int units) { return engine_.page_is_sideways() ? across(units) : down(units); };
  if (name == "ESC L") {
    if (engine_.at_line_start()) engine_.begin_page();
  } else if (name == "ESC W") {
    engine_.set_page_area(static_cast<int>(across(command.word(0))), static_cast<int>(down(command.word(2))),
                          static_cast<int>(across(command.word(4))), static_cast<int>(down(command.word(6))));
  } else if (name == "ESC T") {
    if (in_range(command, command.small(), 0, 3)) engine_.set_page_direction(command.small());
  } else if (name == "GS $") {
    engine_.set_page_baseline(down_page(command.word(0)));
  } else if (name == "GS \\") {
    engine_.set_page_baseline(engine_.page_baseline() + down_page(static_cast<int16_t>(command.word(0))));
  } else if (name == "CAN") {
    engine_.clear_page();
  } else if (name == "FF" || name == "ESC FF" || name == "ESC S") {
    if (name != "ESC S") engine_.print_page();
    if (name != "ESC FF") engine_.end_page();
  } else {
    return false;
  }
  return true;
}

}  // namespace receiptd::emulator
