#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "drivers/profile/dialect.h"
#include "drivers/recording/recording.h"
#include "support/problem.h"

namespace receiptd::recording {
namespace {

using emulator::Mark;
using Marks = std::span<const Mark* const>;

/// Pictures are joined up to this many rows, so that their bands are scaled as one.
constexpr int kTallestPicture = 4000;

const emulator::Letter* letter_of(const Mark* mark) { return std::get_if<emulator::Letter>(&mark->content); }
double bottom_of(const Mark* mark) { return mark->y + mark->height(); }

bool has_ink(const Mark& mark) {
  const emulator::Letter* letter = letter_of(&mark);
  if (letter) return letter->character != ' ' || letter->underline || letter->invert;
  return mark.meaning || std::get<graphics::Bitmap>(mark.content).ink().width() > 0;
}

bool is_one_line(Marks marks) {
  return std::all_of(marks.begin(), marks.end(), [&](const Mark* mark) {
    const emulator::Letter* letter = letter_of(mark);
    return letter && (letter->upside_down ? mark->y == marks.front()->y : bottom_of(mark) == bottom_of(marks.front()));
  });
}

bool is_plain_picture(Marks marks) { return !is_one_line(marks) && (marks.size() > 1 || !marks.front()->meaning); }

/// Cuts a paper into strips, from the top down.
class Slicer {
 public:
  explicit Slicer(const Profile& profile) : profile_(profile), stretch_(std::max(1, profile.dpi_x / profile.dpi_y)) {}

  int square(double rows) const { return static_cast<int>(std::lround(rows * stretch_)); }

  /// The marks are in the order of their tops.
  void add(Marks marks) {
    while (!marks.empty()) {
      size_t count = overlapping(marks);
      const bool grows = is_plain_picture(marks.first(count));
      while (grows && count < marks.size()) {
        const Marks next = marks.subspan(count, overlapping(marks.subspan(count)));
        const double top = next.front()->y;
        if (!is_plain_picture(next) || top - marks.front()->y > kTallestPicture) break;
        count += next.size();
      }
      add_strip(marks.first(count));
      marks = marks.subspan(count);
    }
  }

  /// The paper between the blade and the head is the cutter's own margin, on any printer.
  void add_cut(const emulator::Slit& slit, double head) {
    strips.push_back({gap_to(slit.y), 0, Cut{slit.full}});
    end_ = head;
  }

  int gap_to(double y) const { return std::max(0, square(y) - square(end_)); }

  std::vector<Strip> strips;

 private:
  static size_t overlapping(Marks marks) {
    size_t count = 1;
    for (double bottom = bottom_of(marks.front()); count < marks.size() && marks[count]->y < bottom; ++count)
      bottom = std::max(bottom, bottom_of(marks[count]));
    return count;
  }

  void add_strip(Marks marks) {
    const double top = marks.front()->y;
    double bottom = top;
    for (const Mark* mark : marks) bottom = std::max(bottom, bottom_of(mark));
    Strip& strip = strips.emplace_back(Strip{gap_to(top), square(bottom) - square(top)});
    if (is_one_line(marks))
      strip.content = line_of(marks);
    else
      strip.content = picture_of(marks, top, strip.height);
    end_ = bottom;
  }

  Line line_of(Marks marks) const {
    Line line;
    for (const Mark* mark : marks) {
      const emulator::Letter& letter = *letter_of(mark);
      const int usual = profile_.default_font().width;
      const bool is_usual = letter.kanji || letter.cell.width == usual;
      line.push_back({letter.upside_down ? profile_.dots - mark->x - mark->width() : mark->x,
                      mark->width(),
                      letter.character + letter.accents,
                      {letter.bold, letter.underline, letter.invert, letter.red, letter.upside_down,
                       is_usual                    ? receipt::Font::model_default
                       : letter.cell.width < usual ? receipt::Font::b
                                                   : receipt::Font::a,
                       static_cast<uint8_t>(letter.times_x), static_cast<uint8_t>(letter.times_y)}});
    }
    std::stable_sort(line.begin(), line.end(), [](const Letter& a, const Letter& b) { return a.x < b.x; });
    // An impact printer makes text bold by printing it again.
    const auto overprints = [](const Letter& a, const Letter& b) { return a.x == b.x && a.text == b.text; };
    line.erase(std::unique(line.begin(), line.end(), overprints), line.end());
    return line;
  }

  Picture picture_of(Marks marks, double top, int height) const {
    int left = profile_.dots;
    int right = 0;
    for (const Mark* mark : marks) {
      left = std::min(left, mark->x);
      right = std::max(right, mark->x + mark->width());
    }
    left = std::max(left, 0);
    graphics::Bitmap dots(profile_.dots, height);
    emulator::GlyphCache glyphs;
    for (const Mark* mark : marks) emulator::draw_marks({*mark}, top, stretch_, dots, &glyphs);
    const auto& meaning = marks.front()->meaning;
    return {left, dots.part({left, 0, std::clamp(right, left + 1, profile_.dots + 1), height}),
            marks.size() == 1 && meaning ? *meaning : emulator::Meaning{}};
  }

  const Profile& profile_;
  int stretch_;
  double end_ = 0;
};

}  // namespace

Recording record(const emulator::Paper& paper, const Profile& profile) {
  if (paper.lacks_marks || paper.length > 1e7)
    throw Problem("too_long", "this receipt is over 12 m long, or prints over itself too often");
  std::vector<const Mark*> marks;
  for (const Mark& mark : paper.marks) {
    if (has_ink(mark)) marks.push_back(&mark);
  }
  std::stable_sort(marks.begin(), marks.end(), [](const Mark* a, const Mark* b) { return a->y < b->y; });

  Slicer slicer(profile);
  auto next = marks.cbegin();
  for (const emulator::Slit& slit : paper.slits) {
    const double head = slit.y + profile.dots_down(profile.cutter_distance_mm);
    const auto below = std::find_if(next, marks.cend(), [&](const Mark* mark) { return mark->y >= head; });
    slicer.add({std::exchange(next, below), below});
    slicer.add_cut(slit, head);
  }
  slicer.add({next, marks.cend()});

  Recording recording{.dots = profile.dots,
                      .cell_width = profile.default_font().width,
                      .line_pitch = std::max(1, slicer.square(profile.line_pitch)),
                      .dpi = profile.dpi_x,
                      .strips = std::move(slicer.strips),
                      .tail = slicer.gap_to(paper.length),
                      .pulses = paper.pulse_ms,
                      .beeps = paper.beeps,
                      .dialect = profile.dialect->name};
  for (const emulator::Report& report : paper.reports) {
    recording.reports.insert(report.describe());
    recording.lacks_image = recording.lacks_image || report.kind == emulator::Report::Kind::no_image;
  }
  return recording;
}

}  // namespace receiptd::recording
