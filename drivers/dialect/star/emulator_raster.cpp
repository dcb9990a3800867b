#include "drivers/dialect/star/emulator_raster.h"

#include "drivers/emulator/stored_images.h"
#include "support/text.h"

namespace receiptd::emulator {
namespace {

using grammar::Command;

/// A raster command's number, which is spelt in digits and ended by NUL.
int digits_of(const Command& command, size_t start = 0) {
  const std::string_view digits = command.from(start);
  return parse_number<uint16_t>(digits.substr(0, digits.find('\0'))).value_or(0);
}

}  // namespace

int StarRaster::ending(const Command& command) const {
  if (!state_.has_rows) return 0;
  if (command.name == "ESC * r B") return state_.at_end;
  if (command.name != "ESC FF") return 0;
  return command.at(0) == 0 ? state_.at_form_feed : command.at(0) == 4 ? state_.at_end : state_.at_end_of_medium;
}

bool StarRaster::is_cut(const Command& command) const {
  const int action = ending(command);
  return action == 8 || action == 9 || action == 12 || action == kPartialCut;
}

/// A real printer may hold a whole page. This one starts sooner, so that a fault can strike in the middle of one.
void StarRaster::hold(Row row) {
  constexpr size_t kMostHeld = 400;
  state_.held.push_back(std::move(row));
  if (state_.held.size() > kMostHeld) print_oldest();
}

void StarRaster::print_oldest() {
  Row& row = state_.held.front();
  engine_.row(std::move(row.dots), row.x);
  engine_.paper.length += row.feed;
  state_.held.pop_front();
}

bool StarRaster::print_held() {
  const bool any = state_.has_rows && !state_.held.empty();
  while (any && !state_.held.empty()) print_oldest();
  return any;
}

void StarRaster::end_page(const Command& command) {
  print_held();
  const int action = ending(command);
  if (is_cut(command)) engine_.cut(action < 12 ? traits_.full_raster_cut : traits_.partial_raster_cut);
  // These feed to the blade and to the tear bar.
  if (action == 2 || action == 3) engine_.paper.length += engine_.profile.dots_down(engine_.profile.cutter_distance_mm);
  state_.has_rows = false;
}

bool StarRaster::takes_setting(const Command& command) {
  if (state_.has_rows)
    engine_.report(Report::Kind::misprint, std::string(command.name) + " is ignored while rows wait");
  return !state_.has_rows;
}

bool StarRaster::execute(const Command& command) {
  const auto name = command.name;
  // Zero asks for the default.
  const auto choose = [&](int& action) {
    if (takes_setting(command)) action = digits_of(command) == 0 ? kPartialCut : digits_of(command);
  };
  if (name == "b" || name == "k") {
    state_.has_rows = true;
    hold({from_rows(command.from(2), command.word(0) * 8, 1), state_.left_margin, name == "b"});
  } else if (name == "ESC * r Y") {
    hold({.feed = digits_of(command)});
  } else if (name == "ESC FF" || name == "ESC * r B") {
    end_page(command);
    state_.on = state_.on && name == "ESC FF";
  } else if (name == "ESC * r A" || name == "ESC * r R") {
    engine_.feed(0);
    state_ = {.on = state_.on || name == "ESC * r A"};
  } else if (name == "ESC * r C") {
    state_.has_rows = false;
    state_.held.clear();
  } else if (name == "ESC * r F") {
    choose(state_.at_form_feed);
  } else if (name == "ESC * r E") {
    choose(state_.at_end);
  } else if (name == "ESC * r e") {
    choose(state_.at_end_of_medium);
  } else if (name == "ESC * r m") {
    if (command.at(0) == 'l') state_.left_margin = 8 * digits_of(command, 1);
  } else if (name == "ESC * r D") {
    const int drawers = takes_setting(command) ? command.small() : 0;
    if (drawers & 1) engine_.pulse(2);
    if (drawers & 2) engine_.pulse(5);
  } else {
    return false;
  }
  return true;
}

}  // namespace receiptd::emulator
