#include "drivers/dialect/raw.h"

#include <fmt/core.h>

#include "drivers/profile/dialect.h"
#include "support/text.h"

namespace receiptd::dialect {

using grammar::Command;
using grammar::Effect;

namespace {

/// Star's own driver begins with a reset, although these models do not list it.
bool is_foreign(const Command& command, const Profile& profile) {
  if (command.missing > 0 || command.name == "NUL" || command.name == "ESC @") return false;
  return command.name == grammar::kText || !profile.has_command(std::string(command.name));
}

}  // namespace

void RawScanner::scan(std::string& body, size_t start, const std::string& pointer) {
  auto& pulses = rendered_.raw_pulses;
  const size_t earlier_pulses = pulses.size();
  size_t known_end = start;
  for (size_t offset = start; offset < body.size();) {
    const Command command = parser_.next(std::string_view(body).substr(offset));
    // Such a printer would print nothing, and then confirm the job.
    if (profile_.dialect->draws_text && is_foreign(command, profile_))
      throw Problem("invalid_value",
                    "this model prints only rows of dots, and the raw data has text or another language's commands; "
                    "send the receipt as JSON, or in Star's raster mode",
                    pointer);
    if (command.missing == 0) {
      note(command, offset);
      offset += command.bytes.size();
      if (command.name != grammar::kUnknown) known_end = offset;
    } else if (!mend(body, offset, pointer)) {
      // Unknown bytes just before it go too: at the very end, they could begin a command.
      body.resize(known_end);
    }
  }

  const size_t command_pulses = pulses.size();
  if (const auto find = parser_.rules().find_realtime_pulse) {
    for (size_t offset = start, found; (found = find(std::string_view(body).substr(offset))) != std::string::npos;)
      pulses.push_back(offset += found);
  }
  std::inplace_merge(pulses.begin() + earlier_pulses, pulses.begin() + command_pulses, pulses.end());
  pulses.erase(std::unique(pulses.begin() + earlier_pulses, pulses.end()), pulses.end());
  if (!first_copy_) {
    for (; pulses.size() > earlier_pulses; pulses.pop_back()) body[pulses.back()] = 0;
  }

  const std::string& leave_mode = parser_.rules().leave_mode;
  body += leave_mode;
  parser_.next(leave_mode);
}

void RawScanner::finish(std::string& body) {
  if (deselected_) body += parser_.rules().select;
  if (in_macro_) body += parser_.rules().end_macro;
}

bool RawScanner::mend(std::string& body, size_t start, const std::string& pointer) {
  // A copy of the parser looks ahead, so that the command is still parsed only once for its effects.
  const auto parse = [&] { return grammar::Parser(parser_).next(std::string_view(body).substr(start)); };
  Command command = parse();
  const bool named = command.name != grammar::kUnknown;
  std::string detail =
      fmt::format("the raw data ends inside {}, {} byte{} short; ",
                  named ? quote(command.name) : "the command that begins " + to_hex(command.bytes, " "),
                  command.missing, command.missing == 1 ? "" : "s");
  // A made-up pulse could open the drawer, and a made-up name could be any command.
  const bool completes =
      named && parser_.rules().effect_of(command) != Effect::drawer && command.missing <= padding_left_;
  detail += !completes           ? "the command was left out"
            : command.terminator ? "the command was ended"
                                 : "the command was completed with NULs";
  for (; completes && command.missing > 0; command = parse()) {
    padding_left_ -= std::min(padding_left_, command.missing);
    body.append(command.missing - 1, '\0');
    body += command.terminator;
  }
  if (first_copy_ && rendered_.warnings.size() < layout::kMaxWarnings)
    rendered_.warnings.push_back({"raw_incomplete", std::move(detail), pointer});
  return completes;
}

void RawScanner::note(const Command& command, size_t offset) {
  const size_t end = offset + command.bytes.size();
  switch (const Effect effect = parser_.rules().effect_of(command)) {
    case Effect::none:
    case Effect::control:
      break;
    case Effect::drawer:
      while (offset < end) rendered_.raw_pulses.push_back(offset++);
      break;
    case Effect::cut:
      rendered_.cuts.push_back(end);
      break;
    case Effect::marker:
    case Effect::request:
      rendered_.own_markers += effect == Effect::marker;
      rendered_.provokes_replies = true;
      break;
    case Effect::deselect:
    case Effect::select:
      deselected_ = effect == Effect::deselect;
      break;
    case Effect::toggle_macro:
    case Effect::abort_macro:
      if (!deselected_) in_macro_ = effect == Effect::toggle_macro && !in_macro_;
      break;
  }
}

}  // namespace receiptd::dialect
