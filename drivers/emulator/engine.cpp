#include "drivers/emulator/engine.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "drivers/profile/dialect.h"
#include "support/budget.h"
#include "support/text.h"

namespace receiptd::emulator {
namespace {

using graphics::Bitmap;
using Kind = Report::Kind;
/// Raw bytes can ask for any amount of paper; the record of it stays bounded.
constexpr size_t kMostText = 16 << 20;
constexpr size_t kMostMarks = 400'000;
constexpr int64_t kMostDots = 100'000'000;
constexpr size_t kMostReports = 200;
constexpr double kLastRowKept = 100'000;

/// An impact dot is two half dots wide.
Bitmap struck(const Bitmap& dots, bool red) {
  Bitmap out(dots.width() + 1, dots.height());
  for (int y = 0; y < dots.height(); ++y) {
    for (int x = 0; x < dots.width(); ++x) {
      if (dots.at(x, y) != graphics::kBlank) out.fill(x, y, 2, 1, red ? graphics::kRed : graphics::kBlack);
    }
  }
  return out;
}

int inked_height(const Bitmap& dots) {
  int height = dots.height();
  while (height > 0 && std::count(dots.row(height - 1), dots.row(height), graphics::kBlank) == dots.width()) --height;
  return height;
}

bool has_adjacent_dots(const Bitmap& dots) {
  for (int y = 0; y < dots.height(); ++y) {
    const uint8_t* end = dots.row(y) + dots.width();
    if (std::adjacent_find(dots.row(y), end, [](uint8_t left, uint8_t right) { return left && right; }) != end)
      return true;
  }
  return false;
}

}  // namespace

Engine::Engine(const Profile& profile, Paper::Keep keep) : profile(profile), paper{keep} { reset(); }

void Engine::reset() {
  clear_line();
  page_.reset();
  area_ = {0, 0, profile.dots, profile.page_mode_dots};
  modes = {};
  modes.letter.cell = profile.default_font();
  modes.line_pitch = profile.line_pitch;
  modes.area_width = profile.dots;
  modes.kanji = profile.dialect->resets_to_kanji && !profile.kanji.empty();
}

void Engine::clear_line() {
  line_.clear();
  x_ = 0;
  lead_byte_.reset();
}

void Engine::report(Kind kind, const std::string& detail) {
  if (paper.reports.size() < kMostReports) paper.reports.push_back({kind, detail});
}

void Engine::note(const std::string& label) {
  if (paper.keep != Paper::Keep::nothing && paper.text.size() < kMostText) paper.text += "[" + label + "]\n";
}

int Engine::line_width() const {
  if (page_) return page_is_sideways() ? area_.height : area_.width;
  return std::max(0, std::min(modes.area_width, profile.dots - modes.left_margin));
}

int Engine::indent(int width) const {
  return page_ ? 0 : modes.left_margin + std::max(0, line_width() - width) * modes.align / 2;
}

void Engine::text(std::string_view bytes) {
  for (const char byte : bytes) {
    const auto code = static_cast<uint8_t>(byte);
    if (lead_byte_)
      put_letter(profile.characters->decode_kanji(std::string{*std::exchange(lead_byte_, {}), byte}), true);
    else if (modes.kanji && code > 0x80)
      lead_byte_ = byte;
    else
      put_letter(profile.characters->decode(modes.code_page, code), false);
  }
}

void Engine::put_letter(char32_t character, bool kanji) {
  if (character == U'\uFFFD')
    report(Kind::misprint, fmt::format("a character that code page {} does not have", modes.code_page));
  Letter letter = modes.letter;
  letter.character = character == 0x7F ? U' ' : character;
  if (kanji) {
    letter.kanji = true;
    letter.cell = profile.kanji_font;
    letter.times_x = modes.kanji_times_x;
    letter.times_y = modes.kanji_times_y;
    letter.underline = modes.kanji_underline;
  }
  Mark mark{0, 0, letter};
  if (x_ + mark.width() > line_width() && x_ > 0) {
    report(Kind::misprint, "a line is too wide, so the printer wraps it");
    feed_lines(1);
  }
  put(std::move(mark));
  x_ += modes.letter_spacing * letter.times_x;
}

void Engine::put(Mark mark) {
  constexpr size_t kMostOnALine = 2048;
  constexpr int64_t kDotsPerMark = 30;
  spend(kDotsPerMark);
  mark.x = x_;
  x_ += mark.width();
  if (line_.size() < kMostOnALine) line_.push_back(std::move(mark));
}

void Engine::tab() {
  const int step = 8 * profile.default_font().width;
  if (!modes.tabs) return move_to(std::min((x_ / step + 1) * step, line_width()));
  const auto stop = std::find_if(modes.tabs->begin(), modes.tabs->end(), [&](int x) { return x > x_; });
  if (stop != modes.tabs->end()) move_to(std::min(*stop, line_width()));
}

void Engine::move_to(int x) {
  if (x < 0 || x > line_width()) return report(Kind::bad_parameter, "a print position outside the line");
  x_ = x;
}

void Engine::band(Bitmap dots) {
  if (x_ + dots.width() > line_width()) report(Kind::misprint, "an image is wider than the line");
  if (profile.impact && has_adjacent_dots(dots)) report(Kind::misprint, "an image has adjacent half dots");
  const int end = x_ + dots.width();
  if (x_ < line_width()) put({0, 0, profile.impact ? struck(dots, modes.letter.red) : std::move(dots)});
  x_ = std::min(end, line_width());
}

void Engine::block(Bitmap dots, const std::string& label) {
  if (!at_line_start() && !page_) report(Kind::misprint, "a picture or symbol follows text on its line");
  if (dots.width() > line_width()) {
    report(Kind::misprint, "a picture or symbol is wider than the paper");
    // Pictures lose their right side; symbols are not printed at all.
    if (!label.empty()) return;
    dots = dots.cropped(line_width(), dots.height());
  }
  if (page_) {
    put({0, 0, std::move(dots)});
    return set_page_baseline(baseline_);
  }
  print_line();
  const int height = dots.height();
  if (label.empty())
    note_image(dots.width(), height);
  else
    note(label);
  lay_down({indent(dots.width()), paper.length, profile.impact ? struck(dots, modes.letter.red) : std::move(dots)});
  paper.length += height;
}

void Engine::caption(std::string_view text, int bars_width) {
  Letter letter{.cell = profile.font_a};
  int x = std::max(0, indent(bars_width) + (bars_width - static_cast<int>(text.size()) * letter.cell.width) / 2);
  for (const char character : text) {
    letter.character = character < 0x20 ? U' ' : static_cast<char32_t>(character);
    lay_down({x, paper.length + 2, letter});
    x += letter.cell.width;
  }
  paper.length += letter.cell.height + 4;
}

void Engine::lay_down(Mark mark) {
  // An impact head may be fed less than a band's height, so the band's blank rows do not count.
  const auto* band = profile.impact ? std::get_if<Bitmap>(&mark.content) : nullptr;
  if (!page_) ink_end_ = std::max(ink_end_, mark.y + (band ? inked_height(*band) : mark.height()));
  auto& marks = page_ ? area_.marks : paper.marks;
  if (paper.keep != Paper::Keep::picture || marks.size() >= kMostMarks || mark.y >= kLastRowKept) return;
  if (std::holds_alternative<Bitmap>(mark.content)) {
    // A printer that runs for long has its paper taken away from time to time.
    if (paper.marks.empty() && !page_) kept_dots_ = 0;
    kept_dots_ += int64_t{mark.width()} * mark.height();
    if (kept_dots_ > kMostDots) return;
  }
  marks.push_back(std::move(mark));
}

void Engine::note_image(int width, int height) {
  const double top = page_ ? baseline_ - height : paper.length;
  if (image_.text_end == paper.text.size() && image_.text_end > 0)
    paper.text.resize(image_.text_start);
  else
    image_ = {paper.text.size(), 0, 0, top};
  image_.width = std::max(image_.width, width);
  note(fmt::format("image {}x{}", image_.width, std::max(height, static_cast<int>(top - image_.top) + height)));
  image_.text_end = paper.text.size();
}

/// Letters stand in the column nearest to their place, so that tables line up as on paper.
void Engine::transcribe_line() {
  int unit = profile.font_a.width;
  for (const auto& mark : line_) {
    const auto* letter = std::get_if<Letter>(&mark.content);
    if (!letter)
      note_image(mark.width() - profile.impact, mark.height());
    else if (letter->character != ' ' && !letter->kanji)
      unit = std::min(unit, letter->cell.width);
  }
  if (std::all_of(line_.begin(), line_.end(),
                  [](const Mark& mark) { return mark.content.index() == 0 && std::get<Letter>(mark.content).kanji; }))
    unit = profile.default_font().width;
  int column = 0;
  int end = 0;
  bool any = false;
  for (const auto& mark : line_) {
    const auto* letter = std::get_if<Letter>(&mark.content);
    any = any || letter;
    if (!letter || letter->character == ' ') continue;
    const int gap = mark.x - end - modes.letter_spacing * letter->times_x;
    const bool word_space = column > 0 && gap == mark.width();
    const int spaces = gap <= 0 ? 0 : word_space ? 1 : std::max<int>(column > 0, (mark.x + unit / 2) / unit - column);
    paper.text.append(spaces, ' ');
    append_utf8(paper.text, letter->character);
    column += spaces + 1 + letter->kanji;
    end = mark.x + mark.width();
  }
  if (any) paper.text += '\n';
}

int Engine::print_line() {
  int height = 0;
  for (const auto& mark : line_) height = std::max(height, mark.height());
  const int shift = indent(x_);
  for (auto& mark : line_) mark.x += shift;
  if (page_ && baseline_ < height) baseline_ = height;
  if (paper.keep != Paper::Keep::nothing && paper.text.size() < kMostText) transcribe_line();
  const double bottom = page_ ? baseline_ : paper.length + height;
  for (auto& mark : line_) {
    mark.y = bottom - mark.height();
    if (const auto* letter = std::get_if<Letter>(&mark.content); letter && letter->upside_down) {
      mark.x = profile.dots - mark.x - mark.width();
      mark.y = bottom - height;
    }
    lay_down(std::move(mark));
  }
  clear_line();
  return height;
}

void Engine::feed(double dots) {
  const int height = print_line();
  (page_ ? baseline_ : paper.length) += profile.impact || dots < 0 ? dots : std::max<double>(dots, height);
}

void Engine::feed_lines(int lines) {
  const int blank = std::max(0, lines - !line_.empty());
  const int height = print_line();
  if (paper.keep != Paper::Keep::nothing && paper.text.size() < kMostText) paper.text.append(blank, '\n');
  const double first = lines == 0 && profile.impact ? 0 : std::max<double>(height, lines > 0 ? modes.line_pitch : 0);
  (page_ ? baseline_ : paper.length) += first + std::max(0, lines - 1) * modes.line_pitch;
}

void Engine::cut(const std::string& command) {
  const auto lists = [&](const std::vector<std::string>& cuts) {
    return std::find(cuts.begin(), cuts.end(), command) != cuts.end();
  };
  const bool full = lists(profile.full_cuts);
  if (!full && !lists(profile.partial_cuts)) report(Kind::not_on_this_model, "the cut " + command);
  if (!line_.empty()) report(Kind::misprint, "a cut in the middle of a line");
  const int blade = profile.dots_down(profile.cutter_distance_mm);
  const auto known = profile.dialect->cuts.find(command);
  if (known != profile.dialect->cuts.end() && known->second.feeds) paper.length += blade;
  const double y = paper.length - blade;
  if (y + 1 < ink_end_) report(Kind::misprint, "the cut falls above the last printed line");
  if (last_cut_ && y + 1 - *last_cut_ < profile.min_lines_between_cuts * profile.line_pitch)
    report(Kind::misprint, "two cuts are closer than the cutter allows");
  last_cut_ = y;
  if (paper.keep == Paper::Keep::picture && paper.slits.size() < kMostMarks) paper.slits.push_back({y, full});
  note(full ? "full cut" : "partial cut");
}

void Engine::pulse(int pin) {
  if (!profile.drawer) return report(Kind::not_on_this_model, "a drawer pulse");
  ++paper.pulses;
  note(fmt::format("drawer pin {}", pin));
}

}  // namespace receiptd::emulator
