#pragma once
#include "drivers/dialect/render.h"
#include "drivers/grammar/parser.h"

namespace receiptd::dialect {

/// Follows the commands in one copy's raw data, so that they cannot harm the next job. It notes their drawer pulses,
/// cuts, requests and warnings in `rendered`.
class RawScanner {
 public:
  /// A copy after the first opens no drawer and adds no warning.
  RawScanner(const Profile& profile, Rendered& rendered, bool first_copy)
      : profile_(profile), parser_(profile), rendered_(rendered), first_copy_(first_copy) {}

  /// Scans the raw data from `start` to the end of `body`, and makes it end between two commands of the usual grammar.
  void scan(std::string& body, size_t start, const std::string& pointer);
  /// Follows the copy's last raw data with whatever makes the printer listen again.
  void finish(std::string& body);

 private:
  /// Completes or removes the command at `start`, which the body ends inside. Returns true if it was completed.
  bool mend(std::string& body, size_t start, const std::string& pointer);
  void note(const grammar::Command& command, size_t offset);

  const Profile& profile_;
  grammar::Parser parser_;
  Rendered& rendered_;
  bool first_copy_;
  /// How many more bytes may be added to this copy.
  grammar::Length padding_left_ = 256 << 10;
  bool deselected_ = false;
  bool in_macro_ = false;
};

}  // namespace receiptd::dialect
