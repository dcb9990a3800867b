#pragma once
#include <map>

#include "drivers/dialect/escpos/dialect.h"
#include "drivers/emulator/language.h"

namespace receiptd::emulator {

/// ESC/POS, in three parts: text and paper movement, pictures and symbols, and status.
class Escpos final : public Language {
 public:
  Escpos(Engine& engine, Device& device) : Language(engine, device) {}

  void scan_for_realtime(std::string_view data) override;
  bool execute_on_arrival(const Command& command) override { return command.name.starts_with("DLE"); }
  void execute(const Command& command) override;
  bool is_cut(const Command& command) const override {
    return command.name == "GS V" || command.name == "ESC i" || command.name == "ESC m";
  }
  void condition_changed() override;
  void power_on() override;

 private:
  /// Each returns false for a command that is not its own.
  bool execute_style(const Command& command);
  bool execute_movement(const Command& command);
  bool execute_page(const Command& command);
  bool execute_picture(const Command& command);
  bool execute_symbol(const Command& command);
  bool execute_request(const Command& command);

  void reset();
  void cut(const Command& command);
  double across(int units) const;
  double down(int units) const;
  void print_scaled(const graphics::Bitmap& dots, const Command& command, int mode);
  void graphics_function(const Command& command, size_t start);
  void barcode(const Command& command);
  void symbol_function(const Command& command);
  void print_qr();
  void print_pdf417(const std::string& data, int module, int columns, int correction);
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
    int bar_height = 162;
    int bar_module = 3;
    int caption_places = 0;
    int qr_module = 3;
    int qr_correction = 0;
    std::string qr_data;
    int pdf417_columns = 0;
    int pdf417_module = 3;
    int pdf417_row_height = 3;
    int pdf417_correction = -1;
    std::string pdf417_data;
    graphics::Bitmap downloaded;
    graphics::Bitmap buffered;
  } settings_;
  std::map<std::string, graphics::Bitmap> nv_images_;
  /// The start of a real-time command, as far as it has arrived.
  std::string realtime_bytes_;
  bool selected_ = true;
};

}  // namespace receiptd::emulator
