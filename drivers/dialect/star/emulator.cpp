#include <fmt/core.h>

#include <array>

#include "drivers/dialect/star/dialect.h"
#include "drivers/emulator/language.h"
#include "support/text.h"

namespace receiptd::emulator {
namespace {

class Star final : public Language {
 public:
  Star(Engine& engine, Device& device) : Language(engine, device) {}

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
    if (name == "ESC * r A" || name == "ESC * r B") raster_mode_ = name == "ESC * r A";
    if (!selected_ || (raster_mode_ && name == kText)) return;
    if (name == kText)
      engine_.text(command.bytes);
    else if (!execute_movement(command) && !execute_style(command))
      execute_other(command);
  }

  bool is_cut(const Command& command) const override { return command.name == "ESC d"; }

  void condition_changed() override {
    if (automatic_status_) send_frame("");
  }

  void power_on() override {
    engine_.reset();
    automatic_status_ = etb_executed_ = raster_mode_ = false;
    selected_ = true;
    etb_counter_ = 0;
  }

 private:
  bool execute_style(const Command& command) {
    auto& letter = engine_.modes.letter;
    const auto name = command.name;
    const auto enlarge = [&](int& times, int value, int most) {
      if (in_range(command, value, 0, most - 1)) times = value + 1;
    };
    if (name == "ESC @")
      engine_.reset();
    else if (name == "ESC M")
      letter.cell = profile_.font(profile_.impact);
    else if (name == "ESC P" && profile_.impact)
      letter.cell = profile_.font_a;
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
      engine_.modes.letter_spacing = command.small();
    else if (name == "ESC GS t")
      select_code_page(command);
    else if (name == "ESC i") {
      enlarge(letter.times_y, command.small(0), profile_.max_height);
      enlarge(letter.times_x, command.small(1), profile_.max_width);
    } else {
      return false;
    }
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
    else if (name == "ESC l")
      modes.left_margin = std::min(profile_.dots, n * modes.letter.cell.width);
    else if (name == "ESC d")
      engine_.cut(fmt::format("ESC d {}", command.small()));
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

  void execute_other(const Command& command) {
    const auto name = command.name;
    if (name == "ESC K" || name == "ESC L") {
      const auto dots = from_columns(command.from(2), 1);
      if (!in_range(command, command.word(0), 1, profile_.impact && name == "ESC K" ? 255 : 1023)) return;
      if (profile_.impact)
        engine_.band(name == "ESC K" ? spread(dots) : dots);
      else
        engine_.band(dots.scaled(name == "ESC K" ? 3 : 1, 3));
    } else if (name == "ESC k") {
      if (in_range(command, command.word(0), 1, 255)) engine_.band(from_rows(command.from(2), command.word(0) * 8, 24));
    } else if (name == "ESC X") {
      engine_.band(from_columns(command.from(2), 3));
    } else if (name == "b" && command.word(0) > 0) {
      engine_.block(from_rows(command.from(2), command.word(0) * 8, 1));
    } else if (name == "ESC * r D") {
      if (command.small() & 1) engine_.pulse(2);
      if (command.small() & 2) engine_.pulse(5);
    } else if (name == "ESC b") {
      barcode(command);
    } else if (name == "BEL" || name == "EM") {
      engine_.pulse(name == "BEL" ? 2 : 5);
    } else if (name == "ESC BEL") {
      in_range(command, command.at(0), 1, 127);
      in_range(command, command.at(1), 1, 127);
    } else if (name == "RS") {
      engine_.note("beep");
    } else if (name == "ESC RS a") {
      automatic_status_ = command.small() & 1;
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

  void barcode(const Command& command) {
    static constexpr std::array<const char*, 9> kSystems{"upce", "upca",    "ean8",   "ean13",  "code39",
                                                         "itf",  "code128", "code93", "codabar"};
    if (!in_range(command, command.small(0), 0, 8) || !in_range(command, command.small(1), 1, 4) ||
        !in_range(command, command.small(2), 1, 9) || !in_range(command, command.at(3), 1, 255))
      return;
    const std::string symbology = kSystems[command.small(0)];
    const std::string_view given = command.from(4);
    std::string data;
    for (size_t i = 0; i + 1 < given.size(); ++i) {
      const bool escape = symbology == "code128" && given[i] == '%';
      const char code = given[escape ? ++i : i];
      data += !escape ? code : code == '0' ? '%' : code == '5' ? '\x7F' : static_cast<char>(code - 64);
    }
    print_barcode(symbology, data, (command.small(2) - 1) % 3 + 2, command.at(3), command.small(1) % 2 == 0 ? 2 : 0);
  }

  void send_frame(const std::string& extension) {
    const Condition now = device_.condition();
    const bool network = device_.on_network();
    std::string frame = bytes({0x23, 0x06 | bit(network, 0x80),
                               bit(now.cover_open && profile_.cover_sensor, 0x20) | bit(now.offline, 0x08) |
                                   bit(now.drawer_signal, 0x04) | bit(etb_executed_, 0x02),
                               bit(now.head_hot, 0x40) | bit(now.unrecoverable_error, 0x20) |
                                   bit(now.cutter_error, 0x08) | bit(now.mechanism_error, 0x04),
                               0, bit(now.paper_out, 0x08) | bit(now.paper_low, 0x04), 0,
                               (etb_counter_ & 0x07) << 1 | (etb_counter_ & 0x18) << 2, 0});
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

  bool selected_ = true;
  bool raster_mode_ = false;
  bool automatic_status_ = false;
  bool etb_executed_ = false;
  int etb_counter_ = 0;
};

}  // namespace

std::unique_ptr<Language> make_star(Engine& engine, Device& device) { return std::make_unique<Star>(engine, device); }

}  // namespace receiptd::emulator
