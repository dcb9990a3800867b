#include "drivers/layout/sheet.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "drivers/profile/dialect.h"
#include "support/budget.h"
#include "support/overloaded.h"

namespace receiptd::layout {
namespace {

constexpr int64_t kMaxPixels = 100'000'000;
constexpr int64_t kMaxPageItemDots = 16'000'000;
constexpr size_t kMaxDrawnLetters = 100'000;
constexpr int64_t kDotsPerOp = 500;
constexpr int64_t kDotsPerDrawnLetter = 3000;

void add_once(std::vector<Warning>& warnings, Warning warning) {
  const bool known =
      std::any_of(warnings.begin(), warnings.end(), [&](const Warning& old) { return old.detail == warning.detail; });
  if (!known && warnings.size() < kMaxWarnings) warnings.push_back(std::move(warning));
}

}  // namespace

int offset_for(Align align, int room, int width) {
  return std::max(0, align == Align::center ? (room - width) / 2 : align == Align::right ? room - width : 0);
}

int height_of(const Op& op, const Profile& profile) {
  return std::visit(
      Overloaded{[&](const TextLine& line) { return line.advance(profile.line_pitch); },
                 [](const Raster& raster) { return raster.dots.height(); },
                 [&](const FeedLines& feed) { return feed.lines * profile.line_pitch; },
                 [](const FeedDots& feed) { return feed.dots; },
                 [&](const Bars& bars) {
                   const int captions = (bars.hri != receipt::Hri::none) + (bars.hri == receipt::Hri::both);
                   return bars.height + captions * profile.font_a.height;
                 },
                 [&](const Cut& cut) {
                   return profile.dialect->cuts.at(cut.command).feeds ? profile.dots_down(profile.cutter_distance_mm)
                                                                      : 0;
                 },
                 [](const receipt::Beep&) { return 0; },
                 // Unknown, so counted as raster data: enough to bound the memory that copies take.
                 [&](const receipt::Raw& raw) {
                   return static_cast<int>((raw.data.size() * 8 + profile.dots - 1) / profile.dots);
                 },
                 [](const auto& sized) { return sized.height; }},
      op);
}

void align_left(Raster& raster, const Profile& profile) {
  const int room = widest_bitmap(profile) / (raster.wide ? 2 : 1);
  const int x = offset_for(std::exchange(raster.align, Align::left), room, raster.dots.width());
  if (x == 0) return;
  graphics::Bitmap padded(x + raster.dots.width(), raster.dots.height());
  padded.paste(raster.dots, x, 0);
  raster.dots = std::move(padded);
}

void Sheet::add(Op op) {
  if (auto* raster = std::get_if<Raster>(&op); raster && !profile.align && !is_nested) align_left(*raster, profile);
  const int height = height_of(op, profile);
  require_room(height);
  // Encoding is paid for here, since the dialect repeats it for each copy.
  const auto* raster = std::get_if<Raster>(&op);
  spend(copies_ * (kDotsPerOp + (raster ? int64_t{raster->dots.width()} * height : 0)));
  length_ += height;
  plan.ops.push_back(std::move(op));
}

void Sheet::require_room(int64_t dots) const {
  if (is_nested && (length_ + dots) * profile.dots > kMaxPageItemDots)
    refuse("too_long", "this item is too large for a page; make it smaller, or print it as a block of its own");
  if ((length_ + dots) * copies_ * 254 <= int64_t{options.max_length_mm} * profile.dpi_y * 10) return;
  refuse("too_long", fmt::format("with its copies and feeds the job needs over {} m of paper; split it into several",
                                 options.max_length_mm / 1000.0));
}

void Sheet::spend_pixels(int64_t count) {
  pixels_ += count;
  if (pixels_ > kMaxPixels)
    refuse("image_too_large",
           fmt::format("the job's images have over {} million pixels in all; scale them down", kMaxPixels / 1'000'000));
}

void Sheet::spend_letters(size_t count) {
  letters_ += count;
  if (letters_ > kMaxDrawnLetters)
    refuse("too_long",
           fmt::format("the job has over {} characters that the printer's fonts lack; split it into several",
                       kMaxDrawnLetters));
  require_pool();
  spend(kDotsPerDrawnLetter * static_cast<int64_t>(count));
}

void Sheet::warn(const char* code, std::string detail) { add_once(plan.warnings, {code, std::move(detail), pointer}); }
void Sheet::note(const char* code, std::string detail) { add_once(plan.notes, {code, std::move(detail), pointer}); }

void Sheet::refuse(const char* code, const std::string& detail, const char* field) const {
  throw Problem(code, detail, pointer + field);
}

int Sheet::across(const receipt::Length& length) const {
  using enum receipt::Length::Unit;
  if (length.unit == mm) return profile.dots_across(length.value);
  return static_cast<int>(std::lround(length.unit == percent ? length.value * profile.dots / 100 : length.value));
}

int Sheet::down(const receipt::Length& length) const {
  using enum receipt::Length::Unit;
  if (length.unit == percent)
    refuse("invalid_value", R"(a percentage measures only across the paper; use dots or "12mm")");
  return length.unit == mm ? profile.dots_down(length.value) : static_cast<int>(std::lround(length.value));
}

receipt::Direction Sheet::direction(const receipt::LineFormat& own) const {
  return own.direction == receipt::Direction::automatic ? job_format.direction : own.direction;
}

std::optional<int> Sheet::line_pitch(const receipt::LineFormat& own) {
  const auto& spacing = own.spacing ? own.spacing : job_format.spacing;
  if (!spacing) return {};
  const int dots = down(*spacing);
  if (can_draw()) return dots;
  warn("style_dropped", "this model or mode feeds only whole lines, so it keeps its own line spacing");
  return {};
}

Sheet Sheet::nested(const Profile& surface) const {
  Sheet inner(surface, options, copies_);
  inner.is_nested = true;
  inner.conversions = conversions;
  inner.pixels_ = pixels_;
  inner.letters_ = letters_;
  inner.pointer = pointer;
  inner.job_format = job_format;
  return inner;
}

void Sheet::absorb(Sheet& inner) {
  pixels_ = inner.pixels_;
  letters_ = inner.letters_;
  for (auto& warning : inner.plan.warnings) add_once(plan.warnings, std::move(warning));
  for (auto& warning : inner.plan.notes) add_once(plan.notes, std::move(warning));
}

}  // namespace receiptd::layout
