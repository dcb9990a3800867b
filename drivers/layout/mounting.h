#pragma once
#include <span>

#include "drivers/layout/sheet.h"

namespace receiptd::layout {

/// A printer's `margin_left` and `rotate`. A job is laid out on a plain surface, and then moved into place.
class Mounting {
 public:
  Mounting(const Profile& printer, const receipt::Document& document);

  /// The printer as blocks see it: as wide as the margin leaves, and with only such output as can be moved.
  const Profile& surface() const { return surface_ ? *surface_ : printer_; }
  /// Has text drawn where the printer cannot turn it, and warns of what cannot be moved.
  void prepare(Sheet& sheet) const;
  /// Moves one piece of paper, laid out on the surface, into place.
  void place(std::span<Op> ops) const;

 private:
  void place(TextLine& line) const;
  void place(Raster& raster) const;

  const Profile& printer_;
  bool has_raw_;
  bool turned_;
  std::optional<Profile> surface_;
};

}  // namespace receiptd::layout
