#pragma once
#include <string>
#include <vector>

namespace receiptd::printer {

/// The parts of the conversation that a printer was found not to hold. Each is dropped when the printer shows better.
struct Habits {
  bool never_answers = false;
  bool never_confirms = false;
  /// It merges or doubles its replies to markers, so they cannot be counted.
  bool miscounts = false;
  bool hangs_up_after_cut = false;
  /// It sends each reply to a question twice.
  bool doubles_answers = false;
  /// The parts of a question that it answers, one bit each, if they must be asked singly. It is 0 otherwise.
  unsigned single_parts = 0;

  bool operator==(const Habits&) const = default;

  /// Reads what `to_text` wrote, and skips a word that it does not know.
  static Habits parse(const std::string& words);
  std::string to_text() const;
  /// One sentence for each habit, which says what it costs.
  std::vector<std::string> warnings() const;
};

}  // namespace receiptd::printer
