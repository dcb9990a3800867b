#pragma once
#include "drivers/dialect/encoder.h"
#include "drivers/layout/layout.h"

namespace receiptd::dialect {

/// A whole job in a printer's language, in the pieces that the state machine sends at different moments.
struct Rendered {
  /// The reset that starts the job; it also switches automatic status off.
  std::string reset;
  std::string body;
  /// Offsets in `body` where a status question may go.
  std::vector<size_t> pauses;
  std::optional<Pulse> pulse;
  /// Sent after the job is confirmed, because the printer may restart on taking it.
  std::string afterword;
  std::vector<std::string> logos_written;
  bool has_raw = false;
  std::vector<Warning> warnings;

  /// What goes over a one-way link.
  std::string stream() const { return reset + (pulse ? pulse->queued : "") + body + afterword; }
};

/// Throws as `layout::lay_out` does.
Rendered render(const receipt::Document& document, const Profile& profile, const layout::Options& options = {});

}  // namespace receiptd::dialect
