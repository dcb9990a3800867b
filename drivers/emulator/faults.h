#pragma once
#include <map>
#include <string>

namespace receiptd::emulator {

struct Faults {
  bool paper_low = false;
  bool paper_out = false;
  bool cover_open = false;
  /// The FEED button is held.
  bool feeding = false;
  bool head_hot = false;
  /// Offline with no cause given.
  bool low_voltage = false;
  /// These three raise an error at once. It stays after the cause is gone, until a recovery or a power cycle.
  bool cutter_error = false;
  bool mechanism_error = false;
  bool unrecoverable_error = false;
  /// The next cut raises a cutter error.
  bool cutter_jam = false;
  bool drawer_open = false;
  /// Prints, but sends nothing.
  bool mute = false;
  /// Answers status questions, but never confirms.
  bool no_confirm = false;
  bool power_off = false;
  /// The printer keeps its buffer and its place, but nothing reaches it.
  bool unplugged = false;

  // The habits of printers that hold only part of the conversation.
  /// Answers GS r with the status byte 0x12.
  bool confirms_with_status = false;
  /// Confirms once for GS r or ETB requests that it runs back to back.
  bool merges_replies = false;
  /// Sends two replies to each GS r.
  bool doubles_replies = false;
  /// Sends two replies to each DLE EOT.
  bool doubles_answers = false;
  /// Answers only DLE EOT 1 and 4.
  bool answers_some = false;
  /// Answers only the first DLE EOT of each packet.
  bool answers_once = false;
  /// Sends no reply while the paper is out.
  bool mute_without_paper = false;
  /// Closes the connection at a cut, and discards what it holds behind the cut.
  bool hangs_up_after_cut = false;
  /// Closes the connection after 1 s with nothing received and nothing to print.
  bool hangs_up_when_idle = false;
  /// Accepts a connection and closes it.
  bool hangs_up_at_once = false;
  /// Takes no more bytes.
  bool stops_reading = false;
  /// Sends one NUL as it loses power or is unplugged, as a break on a serial line does.
  bool sends_break = false;
  /// Never shows Star's ETB-executed bit, although the counter moves.
  bool etb_bit_taken = false;

  // Settings that a unit may have stored.
  /// A reset selects another country's character set: China's in ESC/POS, and Britain's in the other languages.
  bool stored_national_set = false;
  /// An ESC/POS reset selects Chinese mode.
  bool stored_chinese_mode = false;

  static const std::map<std::string, bool Faults::*>& by_name();
};

}  // namespace receiptd::emulator
