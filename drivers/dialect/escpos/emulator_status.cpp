#include <utility>

#include "drivers/dialect/escpos/emulator.h"
#include "support/text.h"

namespace receiptd::emulator {
namespace {

size_t realtime_length(std::string_view received) {
  if (received[1] != 0x14) return 3;
  const int function = received.size() > 2 ? received[2] : 0;
  return function == 8 ? 10 : function == 3 ? 8 : function == 7 ? 4 : 5;
}

}  // namespace

void Escpos::scan_for_realtime(std::string_view data) {
  for (const char byte : data) {
    if (realtime_bytes_.size() == 1 && byte != 0x04 && byte != 0x05 && byte != 0x14) realtime_bytes_.clear();
    if (realtime_bytes_.empty() && byte != 0x10) continue;
    realtime_bytes_ += byte;
    if (realtime_bytes_.size() > 1 && realtime_bytes_.size() == realtime_length(realtime_bytes_))
      realtime(std::exchange(realtime_bytes_, {}));
  }
}

void Escpos::realtime(std::string_view command) {
  const auto n = static_cast<uint8_t>(command[2]);
  if (command[1] == 0x04) {
    send_status(n);
  } else if (command[1] == 0x05) {
    if ((n == 1 && profile_.recovery == RecoveryMethod::resume) ||
        (n == 2 && profile_.recovery != RecoveryMethod::none))
      device_.recover(n == 2);
    else
      engine_.report(Report::Kind::not_on_this_model, "DLE ENQ " + std::to_string(n));
  } else if (n == 1 && profile_.realtime_pulse && settings_.realtime_pulse) {
    if (command[3] <= 1 && command[4] >= 1 && command[4] <= 8) engine_.pulse(command[3] == 1 ? 5 : 2, 100 * command[4]);
  } else if (n == 3 && command[4] != 0) {
    engine_.beep();
  } else if (n == 8 && !profile_.impact) {
    device_.clear_buffer();
    engine_.end_page();
    device_.reply(bytes({0x37, 0x25, 0}));
  }
}

void Escpos::send_status(int which) {
  const Condition now = device_.condition();
  const bool any_error =
      now.cutter_error || now.mechanism_error || now.unrecoverable_error || now.head_hot || now.cover_error;
  // The KP310 has no drawer port, and keeps that bit set.
  const bool pin_high = now.drawer_signal || !profile_.drawer;
  int status = 0x12;
  if (which == 1) {
    status |= bit(pin_high, 0x04) | bit(now.offline, 0x08) |
              bit(profile_.cover_needs_recovery && now.cover_error && !now.cover_open, 0x20);
  } else if (which == 2) {
    status |= bit(now.cover_open && profile_.cover_sensor, 0x04) | bit(now.feeding, 0x08) | bit(now.paper_out, 0x20) |
              bit(any_error, 0x40);
  } else if (which == 3) {
    status |= bit(now.mechanism_error, 0x04) | bit(now.cutter_error, 0x08) | bit(now.unrecoverable_error, 0x20) |
              bit(now.head_hot || now.cover_error, 0x40);
  } else if (which == 4) {
    status |= bit(now.paper_low, 0x0C) | bit(now.paper_out, 0x60);
  } else {
    return engine_.report(Report::Kind::bad_parameter, "DLE EOT takes 1 to 4");
  }
  if (device_.faults().answers_some && (which == 2 || which == 3)) return;
  if (device_.will_answer())
    device_.reply(std::string(device_.faults().doubles_answers ? 2 : 1, static_cast<char>(status)));
}

void Escpos::condition_changed() {
  if (!settings_.automatic_status) return;
  const Condition now = device_.condition();
  device_.reply(bytes({0x10 | bit(now.drawer_signal, 0x04) | bit(now.offline, 0x08) |
                           bit(now.cover_open && profile_.cover_sensor, 0x20) | bit(now.feeding, 0x40),
                       bit(profile_.cover_needs_recovery && now.cover_error && !now.cover_open, 0x01) |
                           bit(now.mechanism_error, 0x04) | bit(now.cutter_error, 0x08) |
                           bit(now.unrecoverable_error, 0x20) | bit(now.head_hot || now.cover_error, 0x40),
                       bit(now.paper_low, 0x03) | bit(now.paper_out, 0x0C), 0x0F}));
}

void Escpos::send_identity(const Command& command) {
  const int n = command.small();
  if (n >= 1 && n <= 3)
    return device_.reply(bytes({n == 1 ? profile_.model_id : n == 2 ? bit(profile_.has_cutter(), 0x02) : 1}));
  if (profile_.identity != IdentityMethod::text)
    return engine_.report(Report::Kind::not_on_this_model, "GS I with a text reply");
  if (!in_range(command, n, 65, 69)) return;
  device_.reply("_" + (n == 66 ? profile_.vendor : n == 67 ? profile_.model : n == 65 ? "emulated" : "") + '\0');
}

void Escpos::send_sensor(const Command& command) {
  if (!device_.will_confirm()) return;
  const Condition now = device_.condition();
  const Faults& faults = device_.faults();
  const bool gs_r = command.name == "GS r";
  const bool drawer = command.name == "ESC u" || (gs_r && command.small() == 2);
  const int sensor = drawer ? bit(now.drawer_signal, 0x01) : bit(now.paper_low, 0x03) | bit(now.paper_out, 0x0C);
  const std::string reply = bytes({gs_r && faults.confirms_with_status ? 0x12 : sensor});
  device_.reply(gs_r && faults.doubles_replies ? reply + reply : reply);
}

bool Escpos::execute_request(const Command& command) {
  const auto name = command.name;
  if (name == "GS r" || name == "ESC v" || name == "ESC u") {
    if (name != "GS r" || in_range(command, command.small(), 1, 2)) send_sensor(command);
  } else if (name == "GS ( H") {
    if (profile_.confirm == "process_id" && !device_.faults().no_confirm)
      device_.reply("\x37\x22" + std::string(command.from(4)) + '\0');
  } else if (name == "GS a") {
    settings_.automatic_status = command.at(0) != 0;
    condition_changed();
  } else if (name == "GS I") {
    send_identity(command);
  } else if (name == "GS ( D") {
    if (command.at(3) == 1) settings_.realtime_pulse = command.small(4) == 1;
  } else if (name == "GS ( E") {
    const char* width = profile_.paper == "80mm"     ? "6"
                        : profile_.paper == "76mm"   ? "5"
                        : profile_.paper == "69.5mm" ? "4"
                                                     : "2";
    if (command.at(2) == 6 && command.at(3) == 3) device_.reply(std::string("\x37\x27\x33\x1F") + width + '\0');
  } else {
    return false;
  }
  return true;
}

}  // namespace receiptd::emulator
