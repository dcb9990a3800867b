#include "drivers/emulator/engine.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "drivers/profile/dialect.h"
#include "drivers/profile/printed_pages.h"
#include "support/budget.h"

namespace receiptd::emulator {
namespace {

using graphics::Bitmap;
using Kind = Report::Kind;
/// Raw bytes can ask for any amount of paper; the record of it stays bounded.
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

bool is_thai_mark(char32_t c) { return c == 0xE31 || (c >= 0xE34 && c <= 0xE3A) || (c >= 0xE47 && c <= 0xE4E); }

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
  select_code_page(0);
  // Only Japanese models reset into single-byte mode.
  if (profile.dialect->resets_to_kanji && !is_shift_jis(profile.kanji)) modes.decoder.multi_byte = profile.kanji;
}

void Engine::select_code_page(int number) {
  const auto& pages = profile.code_pages.contains(number) ? profile.code_pages : profile.dialect->standard_pages;
  const auto page = pages.find(number);
  if (page == pages.end()) return;
  modes.code_page = number;
  modes.decoder.page = printed_page(page->second);
}

void Engine::clear_line() {
  line_.clear();
  x_ = 0;
  modes.decoder.drop_pending();
}

void Engine::report(Kind kind, const std::string& detail) {
  if (paper.reports.size() < kMostReports) paper.reports.push_back({kind, detail});
}

bool Engine::in_range(std::string_view command, int value, int least, int most) {
  if (value >= least && value <= most) return true;
  report(Kind::bad_parameter, fmt::format("{} takes {} to {}, not {}", command, least, most, value));
  return false;
}

void Engine::end_drawn_text(std::string_view words) {
  in_drawn_text_ = false;
  transcript_.add_words(words);
}

int Engine::line_width() const {
  if (page_) return page_is_sideways() ? area_.height : area_.width;
  return std::max(0, std::min(modes.area_width, profile.dots - modes.left_margin));
}

int Engine::indent(int width) const {
  return page_ ? 0 : modes.left_margin + std::max(0, line_width() - width) * modes.align / 2;
}

void Engine::text(std::string_view bytes) {
  for (const uint8_t byte : bytes) {
    const bool may_be_own = modes.uses_own_glyphs && !modes.decoder.inside_character();
    const auto own = may_be_own ? modes.own_glyphs.find({modes.letter.cell.width, byte}) : modes.own_glyphs.end();
    if (own != modes.own_glyphs.end())
      put_own_glyph(own->second);
    else if (const auto character = modes.decoder.take(byte))
      put_letter(*character);
  }
}

void Engine::put_letter(TextDecoder::Character character) {
  if (auto* base =
          is_thai_mark(character.code) && !line_.empty() ? std::get_if<Letter>(&line_.back().content) : nullptr;
      base && base->accents.size() < 2) {
    base->accents += character.code;
    return;
  }
  Letter letter = modes.letter;
  letter.character = character.code;
  if (character.code == kNoCharacter) {
    const auto& decoder = modes.decoder;
    const std::string table =
        decoder.multi_byte.empty() ? fmt::format("code page {}", modes.code_page) : decoder.multi_byte;
    report(Kind::misprint, fmt::format("a character that {} does not have", table));
    // A gap in a table prints as a space. Without a table, nobody knows what prints.
    if (decoder.page || !decoder.multi_byte.empty()) letter.character = U' ';
  }
  if (character.wide) {
    letter.kanji = true;
    letter.cell = profile.kanji_font;
    letter.times_x = modes.kanji_times_x;
    letter.times_y = modes.kanji_times_y;
    letter.underline = modes.kanji_underline;
  }
  put_in_cell({0, 0, letter}, letter.times_x);
}

void Engine::put_own_glyph(const Bitmap& shape) {
  Letter letter = modes.letter;
  // Images are turned over with their line.
  letter.upside_down = false;
  Bitmap dots = (profile.impact ? struck(shape, false) : shape).cropped(letter.cell.width, letter.cell.height);
  if (letter.bold && !profile.impact) dots.paste(Bitmap(dots), 1, 0);
  put_in_cell({0, 0, styled(letter, dots.scaled(letter.times_x, letter.times_y))}, letter.times_x);
}

void Engine::put_in_cell(Mark mark, int times_x) {
  if (x_ + mark.width() > line_width() && x_ > 0) {
    report(Kind::misprint, "a line is too wide, so the printer wraps it");
    feed_lines(1);
  }
  put(std::move(mark));
  x_ += modes.letter_spacing * times_x;
}

void Engine::put(Mark mark) {
  constexpr size_t kMostOnALine = 2048;
  constexpr int64_t kDotsPerMark = 30;
  spend(kDotsPerMark);
  mark.x = x_;
  mark.has_words = in_drawn_text_;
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

void Engine::block(Bitmap dots, const std::string& label, Meaning meaning) {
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
  if (!label.empty())
    transcript_.add_note(label);
  else if (!in_drawn_text_)
    note_image(dots.width(), height);
  Mark mark{indent(dots.width()), paper.length, profile.impact ? struck(dots, modes.letter.red) : std::move(dots)};
  if (!meaning.kind.empty()) mark.meaning = std::make_shared<const Meaning>(std::move(meaning));
  lay_down(std::move(mark));
  paper.length += height;
}

void Engine::row(Bitmap dots, int x) {
  const int width = std::min(dots.width(), profile.dots - x);
  if (width <= 0) return;
  // A white row by itself is no picture: a bare cut needs one.
  const bool white = std::all_of(dots.row(0), dots.row(1), [](uint8_t dot) { return dot == graphics::kBlank; });
  if (!in_drawn_text_ && (!white || transcript_.ends_in_image())) note_image(width, 1);
  lay_down({x, paper.length, dots.cropped(width, 1)});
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
  if (paper.keep != Paper::Keep::picture) return;
  if (std::holds_alternative<Bitmap>(mark.content)) {
    // A printer that runs for long has its paper taken away from time to time.
    if (paper.marks.empty() && !page_) kept_dots_ = 0;
    kept_dots_ += int64_t{mark.width()} * mark.height();
  }
  const bool too_large = std::holds_alternative<Bitmap>(mark.content) && kept_dots_ > kMostDots;
  if (too_large || marks.size() >= kMostMarks || mark.y >= kLastRowKept)
    paper.lacks_marks = true;
  else
    marks.push_back(std::move(mark));
}

void Engine::note_image(int width, int height) {
  transcript_.add_image(page_ ? baseline_ - height : paper.length, width, height);
}

void Engine::transcribe_line() {
  int width = 0;
  int height = 0;
  for (const auto& mark : line_) {
    if (std::holds_alternative<Letter>(mark.content) || mark.has_words) continue;
    width += mark.width();
    height = std::max(height, mark.height());
  }
  if (height > 0) note_image(std::min(width - profile.impact, profile.dots), height);
  transcript_.add_letters(line_, modes.letter_spacing);
}

int Engine::print_line() {
  int height = 0;
  int width = x_;
  for (const auto& mark : line_) {
    height = std::max(height, mark.height());
    // The position may have gone back since.
    if (mark.x >= x_) width = std::max(width, mark.x + mark.width());
  }
  const int shift = indent(width);
  for (auto& mark : line_) mark.x += shift;
  if (page_ && baseline_ < height) baseline_ = height;
  transcribe_line();
  const double bottom = page_ ? baseline_ : paper.length + height;
  for (auto& mark : line_) {
    // An impact head's band uses the upper eight of its nine pins.
    mark.y = bottom - std::max(mark.height(), profile.impact ? std::min(height, profile.font_a.height) : 0);
    auto* image = std::get_if<Bitmap>(&mark.content);
    if (image ? modes.letter.upside_down : std::get<Letter>(mark.content).upside_down) {
      if (image) *image = image->rotated(180);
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
  if (!in_drawn_text_) transcript_.add_blank_lines(blank);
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
  transcript_.add_note(full ? "full cut" : "partial cut");
}

void Engine::beep() {
  ++paper.beeps;
  transcript_.add_note("beep");
}

Paper Engine::tear_off() {
  ink_end_ = 0;
  last_cut_.reset();
  transcript_.start_afresh();
  return std::exchange(paper, {paper.keep});
}

void Engine::pulse(int pin, int milliseconds) {
  if (pin == 5 && profile.buzzer == Buzzer::drawer_pin_5) return beep();
  if (!profile.drawer) return report(Kind::not_on_this_model, "a drawer pulse");
  ++paper.pulses;
  paper.pulse_ms[pin] = milliseconds;
  transcript_.add_note(fmt::format("drawer pin {}", pin));
}

}  // namespace receiptd::emulator
