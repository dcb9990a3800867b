#include "tests/sim/rig/reader.h"

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "drivers/dialects.h"
#include "drivers/emulator/language.h"
#include "drivers/graphics/lettering.h"

namespace receiptd::sim {
namespace {

using graphics::Bitmap;
constexpr Cell kCell{12, 24};

std::string cell_at(const Bitmap& dots, int left, int top, bool inverted) {
  std::string cell;
  for (int y = 0; y < kCell.height; ++y) {
    for (int x = 0; x < kCell.width; ++x) cell += static_cast<char>((dots.at(left + x, top + y) != 0) != inverted);
  }
  return cell;
}

/// Stops at the first cell that is no letter.
std::string read_cells(const Bitmap& dots, int left, int top, bool inverted) {
  static const auto letters = [] {
    std::unordered_map<std::string, char> shapes;
    for (char32_t letter = ' '; letter <= '~'; ++letter) {
      for (const bool bold : {false, true})
        shapes[cell_at(graphics::draw_glyph({&letter, 1}, kCell.width, kCell.height, bold), 0, 0, false)] =
            static_cast<char>(letter);
    }
    return shapes;
  }();
  std::string text;
  for (; left < dots.width(); left += kCell.width) {
    const auto found = letters.find(cell_at(dots, left, top, inverted));
    if (found == letters.end()) break;
    text += found->second;
  }
  return text.erase(text.find_last_not_of(' ') + 1);
}

class Reader final : public emulator::Language {
 public:
  Reader(emulator::Engine& engine, emulator::Device& device, std::unique_ptr<Language> language)
      : Language(engine, device), language_(std::move(language)) {
    engine.paper.keep = emulator::Paper::Keep::picture;
  }

  void execute(const grammar::Command& command) override {
    // The words of a ticket come before the note of its cut.
    if (is_cut(command)) language_->print_held();
    read_rows(is_cut(command));
    language_->execute(command);
    read_rows(false);
  }

  bool execute_on_arrival(const grammar::Command& command) override { return language_->execute_on_arrival(command); }
  bool is_cut(const grammar::Command& command) const override { return language_->is_cut(command); }
  void on_connected() override { language_->on_connected(); }
  void condition_changed() override { language_->condition_changed(); }
  void power_on() override { language_->power_on(); }

 private:
  /// A line is the rows of ink between two blank ones.
  void read_rows(bool paper_ends) {
    for (auto& mark : std::exchange(engine_.paper.marks, {})) {
      if (mark.y > next_row_) read_line();
      next_row_ = mark.y + 1;
      rows_.push_back(std::get<Bitmap>(std::move(mark.content)));
    }
    if (paper_ends || engine_.paper.length > next_row_) read_line();
    engine_.paper.slits.clear();
  }

  void read_line() {
    if (rows_.empty()) return;
    Bitmap dots(profile_.dots, static_cast<int>(rows_.size()));
    for (int y = 0; y < dots.height(); ++y) dots.paste(rows_[y], 0, y);
    rows_.clear();
    const uint8_t* last = dots.row(dots.height() - 1);
    const auto left = static_cast<int>(std::find(last, last + dots.width(), graphics::kBlack) - last);
    std::string text = read_cells(dots, left, dots.height() - kCell.height, true);
    for (int below = 0; text.empty() && below < kCell.height / 2; ++below)
      text = read_cells(dots, 0, dots.height() + below - kCell.height, false);
    if (!text.empty()) engine_.end_drawn_text(text);
  }

  std::unique_ptr<Language> language_;
  std::vector<Bitmap> rows_;
  double next_row_ = 0;
};

std::unique_ptr<emulator::Language> make_reader(emulator::Engine& engine, emulator::Device& device) {
  const auto& all = dialects();
  const auto own = std::find_if(all.begin(), all.end(),
                                [&](const Dialect* each) { return each->name == engine.profile.dialect->name; });
  return std::make_unique<Reader>(engine, device, (*own)->make_language(engine, device));
}

}  // namespace

Profile with_reader(Profile profile) {
  static std::map<std::string, Dialect> readers;
  if (!profile.dialect->draws_text) return profile;
  Dialect& dialect = readers[profile.dialect->name] = *profile.dialect;
  dialect.make_language = make_reader;
  profile.dialect = &dialect;
  return profile;
}

}  // namespace receiptd::sim
