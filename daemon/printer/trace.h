#pragma once
#include <deque>

#include "drivers/dialect/status.h"

namespace receiptd::printer {

/// The latest traffic on one printer's link. It holds receipts, so it stays in memory and is never logged.
class Trace {
 public:
  void sent(int64_t at, std::string_view bytes);
  void received(int64_t at, std::string_view bytes, const std::vector<dialect::Reply>& replies);
  /// Something happened to the link itself.
  void note(int64_t at, std::string what);

  std::string to_json(const std::string& printer, const Profile& profile) const;

 private:
  enum class Direction { sent, received, link };
  struct Entry {
    int64_t at;
    Direction direction;
    std::string bytes;
    /// What the replies meant, or what happened to the link.
    std::string meaning;
    /// How many bytes before these were left out.
    size_t skipped = 0;
  };

  void add(Entry entry);

  std::deque<Entry> entries_;
  size_t bytes_ = 0;
};

}  // namespace receiptd::printer
