#pragma once
#include <doctest/doctest.h>

#include <ostream>
#include <string>
#include <vector>

#include "drivers/dialect/render.h"
#include "drivers/emulator/paper.h"

/// Prints jobs on emulated printers.
namespace receiptd::testing {

using Strings = std::vector<std::string>;

Profile model(const std::string& name, const std::string& dialect = "", const std::string& paper = "",
              const std::string& overrides = "");
/// Every built-in model in every dialect on every paper, and the SRP-275 with its Kanji font.
const std::vector<Profile>& all_models();
std::string describe(const Profile& profile);

/// A job of these comma-separated blocks, with no final cut.
std::string uncut(const std::string& blocks);
/// The same for one line of text, given as the inside of a JSON string.
std::string line(const std::string& text);

struct Printout {
  dialect::Rendered rendered;
  std::string bytes;
  emulator::Paper paper;
  /// The ink, from the first row.
  graphics::Bitmap dots;

  Strings lines() const;
  /// The distinct codes, joined by spaces.
  std::string warnings() const;
};

/// The paper of a job. A model without fonts gives the words that were drawn; other tests compare its dots.
emulator::Paper paper_of(const dialect::Rendered& rendered, const Profile& profile, emulator::Paper::Keep keep);
/// Fails the test on any report from the emulator.
Printout print(const std::string& job, const Profile& profile, const layout::Options& options = {});
/// The job's text preview, which has the words of drawn lines where `print` has `[image]`.
std::string preview(const std::string& job, const Profile& profile);
/// The paper that bytes give, spelt as for `unhex`.
emulator::Paper decoded(std::string_view spelling, const Profile& profile);
/// All the ink on a paper, from its first row.
graphics::Bitmap ink_on(const emulator::Paper& paper, const Profile& profile);
/// Has the code "accepted" if the job is not refused.
Problem refusal(const std::string& job, const Profile& profile, const layout::Options& options = {});

/// Bytes from pairs of hex digits and 'quoted text'.
std::string unhex(std::string_view spelling);
/// The same bytes in a form that a failed assertion can show.
std::string hex(std::string_view data);
std::string spelt(std::string_view spelling);
/// In hex, the bytes of these blocks without the reset or a cut.
std::string body(const std::string& blocks, const Profile& profile);
bool contains(std::string_view text, std::string_view part);
size_t count(std::string_view text, std::string_view part);

using graphics::Box;
Box inked(const graphics::Bitmap& dots);
graphics::Bitmap trimmed_to_ink(const graphics::Bitmap& dots);
bool same_dots(const graphics::Bitmap& left, const graphics::Bitmap& right);

/// An image block holding this file.
std::string image_block(const std::string& file, const std::string& more_fields = "");
std::string png_of(const graphics::Bitmap& dots);
graphics::Bitmap solid(int width, int height);

/// Third-party test data lives beside the source tree, and may be absent.
std::string outside_data(const std::string& name);
bool lacks_outside_data(const std::string& name);

}  // namespace receiptd::testing
