#include <algorithm>
#include <array>

#include "drivers/dialect/star/dialect.h"
#include "drivers/dialect/star_raster/dialect.h"
#include "drivers/emulator/language.h"

namespace receiptd::emulator {
namespace {

/// A Star that has raster mode, status and the drawer port, and passes over all else.
class StarGraphic final : public Language {
 public:
  StarGraphic(Engine& engine, Device& device)
      : Language(engine, device),
        star_(make_star(engine, device, {.full_raster_cut = "ESC * r F 9", .partial_raster_cut = "ESC * r F 13"})) {}

  bool execute_on_arrival(const Command& command) override {
    return knows(command) && star_->execute_on_arrival(command);
  }

  void execute(const Command& command) override {
    if (command.name == kText) engine_.report(Report::Kind::not_on_this_model, "text, which is not printed");
    if (knows(command)) star_->execute(command);
  }

  bool is_cut(const Command& command) const override { return knows(command) && star_->is_cut(command); }
  bool print_held() override { return star_->print_held(); }
  void on_connected() override { star_->on_connected(); }
  void condition_changed() override { star_->condition_changed(); }
  void power_on() override { star_->power_on(); }

 private:
  static bool knows(const Command& command) {
    constexpr std::array kNames{"b",  "k",          "ESC FF",    "ESC BEL",     "BEL", "FS",       "SUB",
                                "EM", "ESC GS BEL", "ESC GS EM", "ESC ACK SOH", "ETB", "ESC RS E", "ESC RS a"};
    return command.name.starts_with("ESC * r") || std::find(kNames.begin(), kNames.end(), command.name) != kNames.end();
  }

  std::unique_ptr<Language> star_;
};

}  // namespace

std::unique_ptr<Language> make_star_raster(Engine& engine, Device& device) {
  return std::make_unique<StarGraphic>(engine, device);
}

}  // namespace receiptd::emulator
