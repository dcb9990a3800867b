#pragma once
#include "drivers/emulator/paper.h"

namespace receiptd::emulator {

/// Writes a paper's `text`.
class Transcript {
 public:
  Transcript(Paper& paper, const Profile& profile) : paper_(paper), profile_(profile) {}

  /// The letters of a printed line, in any order. Each stands in the column nearest to its place.
  void add_letters(const std::vector<Mark>& line, int letter_spacing);
  void add_blank_lines(int count);
  void add_words(std::string_view words);
  void add_note(const std::string& label);
  /// Bands that follow one another are noted as one image.
  void add_image(double top, int width, int height);
  void start_afresh() { image_ = {}; }
  bool ends_in_image() const { return image_.text_end == paper_.text.size() && image_.text_end > 0; }

 private:
  bool is_open() const;

  Paper& paper_;
  const Profile& profile_;
  struct {
    size_t text_start = 0, text_end = 0;
    int width = 0;
    double top = 0;
  } image_;
};

}  // namespace receiptd::emulator
