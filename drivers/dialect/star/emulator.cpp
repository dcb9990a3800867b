#include <fmt/core.h>

#include <algorithm>

#include "drivers/dialect/star/dialect.h"
#include "drivers/dialect/star/emulator_raster.h"
#include "drivers/dialect/star/emulator_symbols.h"
#include "drivers/emulator/language.h"
#include "drivers/profile/printed_pages.h"
#include "support/text.h"

namespace receiptd::emulator {
namespace {

/// Star packs small numbers into bits 1 to 3, 5 and 6.
int pack(int number) { return (number & 0x07) << 1 | (number & 0x18) << 2; }

class Star final : public Language {
 public:
  Star(Engine& engine, Device& device, StarTraits traits) : Language(engine, device), traits_(std::move(traits)) {}

  bool execute_on_arrival(const Command& command) override {
    const auto name = command.name;
    const Condition now = device_.condition();
    if (name == "FS") {
      engine_.pulse(2);
    } else if (name == "SUB" || (name == "EM" && profile_.impact)) {
      engine_.pulse(5);
    } else if (name == "CAN") {
      device_.clear_buffer();
      power_on();
    } else if (name == "ESC ACK SOH") {
      send_frame("");
    } else if (name == "ENQ") {
      const bool error = now.mechanism_error || now.cutter_error || now.unrecoverable_error;
      send_short('1', bit(now.drawer_signal, 0x80) | bit(now.buffer_empty, 0x20) | bit(now.paper_out, 0x08) |
                          bit(error, 0x04));
    } else if (name == "EOT") {
      send_short('2', 0x10 | bit(now.paper_out, 0x08) | bit(now.paper_low, 0x04));
    } else {
      return false;
    }
    return true;
  }

  void execute(const Command& command) override {
    const auto name = command.name;
    if (name == "DC1" || name == "DC3") selected_ = name == "DC1";
    if (!selected_ || (raster_.is_on() && name == kText)) return;
    if (name == kText)
      engine_.text(command.bytes);
    else if (!execute_movement(command) && !execute_style(command) && !execute_characters(command) &&
             !execute_picture(command) && !raster_.execute(command) && !symbols_.execute(command))
      execute_other(command);
  }

  bool is_cut(const Command& command) const override { return command.name == "ESC d" || raster_.is_cut(command); }

  bool print_held() override { return raster_.print_held(); }

  void on_connected() override {
    if (status_on_connect_ && device_.on_network()) send_frame("");
  }

  void condition_changed() override {
    if (automatic_status_) send_frame("");
  }

  void power_on() override {
    reset();
    raster_.reset();
    automatic_status_ = etb_executed_ = false;
    status_on_connect_ = profile_.status_on_connect;
    selected_ = true;
    etb_counter_ = 0;
  }

 private:
  void reset() {
    reset_engine();
    symbols_.reset();
  }

  /// An impact model has three fonts where a thermal one has four distances between its letters.
  void set_pitch(std::string_view name) {
    auto& modes = engine_.modes;
    if (!profile_.impact) {
      modes.letter_spacing = name == "ESC M" ? 0 : name == "ESC g" ? 2 : name == "ESC P" ? 3 : 4;
      return;
    }
    modes.letter.cell = profile_.font(name == "ESC M");
    if (name == "ESC :") modes.letter.cell.width = profile_.font_a.width * 3 / 2;
  }

  bool execute_characters(const Command& command) {
    auto& modes = engine_.modes;
    const auto name = command.name;
    const int n = command.at(0);
    if (name == "ESC GS t") {
      select_code_page(command);
    } else if (name == "ESC R") {
      modes.decoder.national_set = n >= 'A' && n <= 'E' ? n - 'A' + 10 : command.small();
    } else if (name == "ESC $") {
      if (!profile_.kanji.empty() && !is_shift_jis(profile_.kanji)) return true;
      modes.decoder.multi_byte = command.small() == 1 ? double_byte_encoding("CP932") : "";
      // Only Japanese models are sent this, and Katakana is their first page.
      if (modes.code_page == 0) modes.decoder.page = printed_page("katakana");
    } else if (name == "ESC GS ) U") {
      if (command.at(2) == 48) modes.decoder.multi_byte = command.small(3) == 1 ? "UTF-8" : "";
    } else if (name == "ESC %") {
      modes.uses_own_glyphs = command.small() == 1;
    } else if (name == "ESC &") {
      define_characters(command);
    } else {
      return false;
    }
    return true;
  }

  void define_characters(const Command& command) {
    auto& glyphs = engine_.modes.own_glyphs;
    if (profile_.impact) {
      for (int code = command.at(1), at = 4; code <= command.at(2); ++code, at += 8)
        glyphs[{profile_.font(true).width, code}] = from_columns(command.from(at).substr(0, 7), 1);
    } else if (command.small(1) == 1) {
      glyphs[{profile_.font_a.width, command.at(2)}] = from_rows(command.from(3), 16, 24);
    } else {
      glyphs.erase({profile_.font_a.width, command.at(2)});
    }
  }

  bool execute_style(const Command& command) {
    auto& modes = engine_.modes;
    auto& letter = modes.letter;
    const auto name = command.name;
    const auto enlarge = [&](int& times, int value, int most) {
      if (in_range(command, value, 0, most - 1)) times = value + 1;
    };
    if (name == "ESC @")
      reset();
    else if (name == "ESC M" || name == "ESC P" || name == "ESC :" || name == "ESC g")
      set_pitch(name);
    else if (name == "ESC RS F" && !profile_.impact)
      letter.cell = profile_.font(command.small() == 1 || command.small() == 2);
    else if (name == "ESC W")
      enlarge(letter.times_x, command.small(), profile_.max_width);
    else if (name == "ESC h")
      enlarge(letter.times_y, command.small(), profile_.max_height);
    else if (name == "SO" || name == "DC4")
      letter.times_x = name == "SO" ? 2 : 1;
    else if (name == "ESC SO" || name == "ESC DC4")
      letter.times_y = name == "ESC SO" ? 2 : 1;
    else if (name == "ESC E" || name == "ESC F")
      letter.bold = name == "ESC E";
    else if (name == "ESC -")
      letter.underline = command.small() == 1;
    else if (name == "ESC 4" || name == "ESC 5")
      (profile_.red ? letter.red : letter.invert) = name == "ESC 4";
    else if (name == "SI" || name == "DC2")
      letter.upside_down = name == "SI";
    else if (name == "ESC SP")
      modes.letter_spacing = command.small();
    else if (name == "ESC i") {
      enlarge(letter.times_y, command.small(0), profile_.max_height);
      enlarge(letter.times_x, command.small(1), profile_.max_width);
    } else {
      return false;
    }
    // Star has one set of styles for both kinds of character.
    modes.kanji_times_x = letter.times_x;
    modes.kanji_times_y = letter.times_y;
    modes.kanji_underline = letter.underline;
    return true;
  }

  bool execute_movement(const Command& command) {
    auto& modes = engine_.modes;
    const auto name = command.name;
    const int n = command.at(0);
    const bool impact = profile_.impact;
    if (name == "LF")
      engine_.feed_lines(1);
    else if (name == "HT")
      engine_.tab();
    else if (name == "ESC D")
      set_tabs(command);
    else if (name == "ESC 0")
      modes.line_pitch = impact ? 9 : 24;
    else if (name == "ESC z")
      modes.line_pitch = impact && command.small() == 0 ? 6 : profile_.line_pitch;
    else if (name == "ESC 3" && impact)
      modes.line_pitch = n / 3.0;
    else if (name == "ESC y" && impact)
      modes.line_pitch = n / 2.0;
    else if (name == "ESC GS A")
      engine_.move_to(command.word(0));
    else if (name == "ESC GS R")
      engine_.move_to(engine_.position() + static_cast<int16_t>(command.word(0)));
    else if (name == "ESC l" || name == "ESC Q")
      set_margin(command);
    else if (name == "VT" || name == "FF" || name == "ESC GS P")
      engine_.feed(0);
    else if (name == "ESC d")
      cut(command);
    else if (name == "ESC a") {
      if (in_range(command, n, 1, 127)) engine_.feed_lines(n);
    } else if (name == "ESC J" || name == "ESC I") {
      const double unit = 1.0 * profile_.dpi_y / profile_.feed_units_per_inch;
      if (in_range(command, n, 1, 255)) engine_.feed((name == "ESC J" ? 2 : 1) * n * unit);
    } else if (name == "ESC GS a") {
      if (in_range(command, command.small(), 0, 2)) modes.align = command.small();
    } else {
      return false;
    }
    return true;
  }

  /// Both margins count characters from the left edge of the paper.
  void set_margin(const Command& command) {
    auto& modes = engine_.modes;
    const int x = std::min(profile_.dots, command.at(0) * (modes.letter.cell.width + modes.letter_spacing));
    const int left = command.name == "ESC l" ? x : modes.left_margin;
    const int right = command.name == "ESC Q" ? x : modes.left_margin + modes.area_width;
    if (left >= right) return engine_.report(Report::Kind::bad_parameter, "the margins leave no room");
    modes.left_margin = left;
    modes.area_width = right - left;
  }

  /// Unlike in ESC/POS, a cut first prints the line that waits.
  void cut(const Command& command) {
    if (!engine_.at_line_start()) engine_.feed_lines(1);
    engine_.cut(fmt::format("ESC d {}", command.small()));
  }

  bool execute_picture(const Command& command) {
    const auto name = command.name;
    // Other makers' Star modes have a downloaded image where Star has marks and automatic logos.
    const bool downloads = profile_.commands.contains("ESC GS *");
    if (name == "ESC K" || name == "ESC L") {
      const auto dots = from_columns(command.from(2), 1);
      if (!in_range(command, command.word(0), 1, profile_.impact && name == "ESC K" ? 255 : 1023)) return true;
      if (profile_.impact)
        engine_.band(name == "ESC K" ? spread(dots) : dots);
      else
        engine_.band(dots.scaled(name == "ESC K" ? 3 : 1, 3));
    } else if (name == "ESC k") {
      if (in_range(command, command.word(0), 1, 255)) engine_.band(from_rows(command.from(2), command.word(0) * 8, 24));
    } else if (name == "ESC X") {
      engine_.band(from_columns(command.from(2), 3));
    } else if (name == "ESC ^") {
      const auto dots = from_columns(command.from(3), 2).cropped(command.word(1), 9);
      if (in_range(command, command.small(), 0, 1)) engine_.band(command.small() == 0 ? spread(dots) : dots);
    } else if (name == "ESC GS S") {
      engine_.feed(0);
      images_.print(from_rows(command.from(6), command.word(1) * 8, command.word(3)), command, 0);
    } else if (name == "ESC FS q") {
      images_.define_numbered(command);
    } else if (name == "ESC FS p") {
      images_.print_numbered(command);
    } else if (name == "ESC GS ( L" || name == "ESC GS 8 L") {
      images_.run_graphics_function(command);
    } else if (name == "ESC GS *" && downloads) {
      images_.download(command);
    } else if (name == "ESC GS /" && downloads) {
      images_.print_downloaded(command);
    } else {
      return false;
    }
    return true;
  }

  void execute_other(const Command& command) {
    const auto name = command.name;
    if (name == "BEL" || name == "EM") {
      engine_.pulse(name == "BEL" ? 2 : 5);
    } else if (name == "ESC BEL") {
      in_range(command, command.at(0), 1, 127);
      in_range(command, command.at(1), 1, 127);
    } else if ((name == "RS" && (profile_.impact || profile_.buzzer == Buzzer::rs)) || name == "ESC GS BEL" ||
               (name == "ESC GS EM" && command.at(0) == 0x12)) {
      engine_.beep();
    } else if (name == "ESC RS a") {
      automatic_status_ = command.small() & 1;
      status_on_connect_ = profile_.status_on_connect && (command.small() & 2);
    } else if (name == "ESC e") {
      engine_.modes.panel_locked = command.small() == 1;
    } else if (name == "ESC RS E") {
      etb_executed_ = false;
      etb_counter_ = 0;
    } else if (name == "ETB" && device_.will_confirm()) {
      engine_.feed(0);
      etb_executed_ = !device_.faults().etb_bit_taken;
      etb_counter_ = (etb_counter_ + 1) % 32;
      condition_changed();
    }
  }

  void send_frame(const std::string& extension) {
    const Condition now = device_.condition();
    const bool network = device_.on_network();
    std::string frame = bytes({pack(9 + static_cast<int>(traits_.frame_tail.size())) | 1,
                               pack(traits_.frame_version) | bit(network, 0x80),
                               bit(now.cover_open && profile_.cover_sensor, 0x20) | bit(now.offline, 0x08) |
                                   bit(now.drawer_signal, 0x04) | bit(etb_executed_, 0x02),
                               bit(now.head_hot, 0x40) | bit(now.unrecoverable_error, 0x20) |
                                   bit(now.cutter_error, 0x08) | bit(now.mechanism_error, 0x04),
                               0, bit(now.paper_out, 0x08) | bit(now.paper_low, 0x04), 0, pack(etb_counter_), 0});
    frame += traits_.frame_tail;
    if (network) frame += bytes({0, static_cast<int>(extension.size())}) + extension;
    etb_executed_ = false;
    device_.reply(frame);
  }

  void send_short(char type, int status) {
    if (device_.on_network())
      send_frame(bytes({'0', type, ':', 'B', 0, 1, status, ';'}));
    else
      device_.reply(bytes({status}));
  }

  const StarTraits traits_;
  StarRaster raster_{engine_, traits_};
  StarSymbols symbols_{engine_};
  bool selected_ = true;
  bool automatic_status_ = false;
  bool status_on_connect_ = profile_.status_on_connect;
  bool etb_executed_ = false;
  int etb_counter_ = 0;
};

}  // namespace

std::unique_ptr<Language> make_star(Engine& engine, Device& device, StarTraits traits) {
  return std::make_unique<Star>(engine, device, std::move(traits));
}

}  // namespace receiptd::emulator
