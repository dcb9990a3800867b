#pragma once
#include <set>

#include "drivers/emulator/paper.h"
#include "drivers/receipt/document.h"

/// Receipts that were written for another printer. An emulator plays that printer, and what it puts on paper is kept
/// in a form that any model can print.
namespace receiptd::recording {

struct Letter {
  /// In dots, as the line is read.
  int x = 0;
  int width = 0;
  /// One character, and any accents on it.
  std::u32string text;
  receipt::Style style;
  bool operator==(const Letter&) const = default;
};

/// Its letters go from left to right. Plain spaces are left out.
using Line = std::vector<Letter>;

struct Picture {
  int x = 0;
  graphics::Bitmap dots;
  /// It has no kind unless the picture is a symbol or a logo.
  emulator::Meaning meaning;
  bool operator==(const Picture&) const = default;
};

struct Cut {
  bool full = false;
  bool operator==(const Cut&) const = default;
};

/// What lies across the paper at one place. Lengths are in dots that are as high as they are wide.
struct Strip {
  /// The blank paper above it.
  int gap = 0;
  int height = 0;
  std::variant<Line, Picture, Cut> content;
  bool operator==(const Strip&) const = default;
};

struct Recording {
  /// The printer that it was written for: its line, its usual font's cell and its line spacing.
  int dots = 0;
  int cell_width = 0;
  int line_pitch = 0;
  int dpi = 0;

  std::vector<Strip> strips;
  /// The blank paper behind the last strip.
  int tail = 0;
  /// Milliseconds by pin.
  std::map<int, int> pulses;
  int beeps = 0;
  /// It calls up an image that only the real printer may have.
  bool lacks_image = false;
  /// Hebrew and Arabic letters stand in the order in which they are read, and not as a printer puts them down.
  bool in_reading_order = false;

  /// The sender's own bytes, without its requests. They are empty where they must not reach a printer.
  std::string bytes;
  std::string dialect;
  /// What the sender's own model made of them.
  std::set<std::string> reports;

  bool uses_paper() const { return !strips.empty() || tail > 0 || lacks_image; }
  bool is_empty() const { return !uses_paper() && pulses.empty() && beeps == 0; }
};

/// Throws Problem `too_long` for a paper that was not kept whole.
Recording record(const emulator::Paper& paper, const Profile& profile);

/// The form that the queue keeps, which every later release must read.
std::string encode(const Recording& recording);
Recording decode(std::string_view stored);

/// A job that sends the recording's bytes to a model that makes the same of them, and translates it for any other.
receipt::Document as_document(Recording recording);

}  // namespace receiptd::recording
