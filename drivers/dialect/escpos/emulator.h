#pragma once
#include "drivers/dialect/escpos/dialect.h"
#include "drivers/dialect/escpos/emulator_macro.h"
#include "drivers/emulator/language.h"
#include "drivers/emulator/symbols.h"

namespace receiptd::emulator {

/// ESC/POS, in four parts: characters, styles and paper movement, pictures and symbols, and status.
class Escpos final : public Language {
 public:
  Escpos(Engine& engine, Device& device) : Language(engine, device) {
    settings_.kanji = !engine.modes.decoder.multi_byte.empty();
  }

  void scan_for_realtime(std::string_view data) override;
  bool execute_on_arrival(const Command& command) override { return command.name.starts_with("DLE"); }
  void execute(const Command& command) override;
  bool is_cut(const Command& command) const override {
    return command.name == "GS V" || command.name == "ESC i" || command.name == "ESC m";
  }
  void condition_changed() override;
  void power_on() override;

 private:
  void carry_out(const Command& command);
  /// Each returns false for a command that is not its own.
  bool execute_style(const Command& command);
  bool execute_characters(const Command& command);
  bool execute_movement(const Command& command);
  bool execute_page(const Command& command);
  bool execute_picture(const Command& command);
  bool execute_symbol(const Command& command);
  bool execute_request(const Command& command);

  void reset();
  void cut(const Command& command);
  double across(int units) const;
  double down(int units) const;
  void choose_encoding();
  void define_characters(const Command& command);
  void barcode(const Command& command);
  void symbol_function(const Command& command);
  void realtime(std::string_view command);
  void send_status(int which);
  void send_sensor(const Command& command);
  void send_identity(const Command& command);

  /// What ESC @ puts back.
  struct Settings {
    int units_x = 0;
    int units_y = 0;
    bool automatic_status = false;
    bool realtime_pulse = true;
    bool kanji = false;
    bool shift_jis = false;
    bool utf8 = false;
    BarcodeStyle bars;
    /// By the numbers that GS ( k gives them.
    std::map<int, StoredCode> codes{{48, {.kind = StoredCode::Kind::pdf417, .correction = -1}},
                                    {49, {StoredCode::Kind::qr}},
                                    {50, {StoredCode::Kind::maxicode}},
                                    {53, {StoredCode::Kind::aztec}},
                                    {54, {StoredCode::Kind::datamatrix}}};
  } settings_;
  Macro macro_;
  /// The start of a real-time command, as far as it has arrived.
  std::string realtime_bytes_;
  bool selected_ = true;
};

}  // namespace receiptd::emulator
