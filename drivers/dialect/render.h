#pragma once
#include "drivers/dialect/encoder.h"
#include "drivers/layout/layout.h"

namespace receiptd::dialect {

/// A whole job in a printer's language, in the pieces that the state machine sends at different moments.
struct Rendered {
  /// The reset that starts the job; it also switches automatic status off.
  std::string reset;
  std::string body;
  /// Offsets in `body` where a status question may go. None lies inside raw data.
  std::vector<size_t> pauses;
  Brackets pause_brackets;
  /// Offsets in `body` just past each cut, ours or raw.
  std::vector<size_t> cuts;
  /// Offsets in `body`, ascending, of the bytes to overwrite with NUL so that raw data opens no drawer.
  std::vector<size_t> raw_pulses;
  /// The longest command in `reset`, `body` or `logo_upload`. That many NULs complete any half-received one.
  size_t longest_command = 0;
  /// How many of the requests that confirm a job are in the raw data, in all copies.
  int own_markers = 0;
  /// The raw data holds a request whose reply could be taken for a marker's.
  bool provokes_replies = false;
  /// The text that was drawn, by its place in `body`.
  std::vector<grammar::DrawnText> drawn_texts;
  std::optional<Pulse> pulse;
  /// The paper that it takes, in rows of dots. It is unset where there is raw data, which only an emulator can measure.
  std::optional<int64_t> rows = 0;
  /// Sent after the job is confirmed, because the printer may restart on taking it.
  std::string logo_upload;
  std::vector<std::string> logos_written;
  /// As in `layout::Plan`.
  std::map<std::string, std::string> converted_images;
  std::vector<Warning> warnings;

  /// What goes over a one-way link.
  std::string stream() const { return reset + (pulse ? pulse->queued : "") + body + logo_upload; }
  /// `drawn_texts` by their places in `stream()`.
  std::vector<grammar::DrawnText> drawn_texts_in_stream() const;
};

/// Throws as `layout::lay_out` does, and under `strict` for raw data that ends inside a command.
Rendered render(const receipt::Document& document, const Profile& profile, const layout::Options& options = {});

}  // namespace receiptd::dialect
