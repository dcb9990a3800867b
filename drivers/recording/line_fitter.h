#pragma once
#include "drivers/recording/recording.h"

namespace receiptd::recording {

/// Sets a recording's lines in another model's fonts. On narrower paper a line gives up spaces and pieces of rules.
/// All lines give up the same columns where they can, so that tables stay in line.
class LineFitter {
 public:
  LineFitter(const Recording& recording, const Profile& target);

  /// A line that cannot give up enough takes the small font, and if that is not enough it wraps.
  /// Drawn letters have widths of their own, so a line that has any keeps its columns as a table.
  receipt::Block fit(const Line& line, std::optional<receipt::Length> spacing) const;

 private:
  /// The line with spaces in its gaps, from one edge of the paper to the other.
  Line filled(const Line& line) const;
  int width_of(const Letter& letter) const;
  int width_of(const Line& cells) const;
  /// Returns false if the line is still too wide.
  bool squeeze(Line& cells) const;
  void pad(Line& cells, bool keeps_edges) const;
  receipt::Text text_of(Line cells) const;
  receipt::Table table_of(const Line& cells) const;
  size_t middle_of(const Letter& letter) const;

  const Recording& recording_;
  const Profile& target_;
  /// For each dot across the paper, how many lines could do without it.
  std::vector<int> spare_;
};

}  // namespace receiptd::recording
