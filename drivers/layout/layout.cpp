#include "drivers/layout/layout.h"

#include <algorithm>

#include "drivers/layout/blocks.h"
#include "drivers/layout/cell_font.h"
#include "drivers/layout/glyphs.h"
#include "drivers/layout/mounting.h"
#include "drivers/layout/signs.h"
#include "drivers/profile/dialect.h"
#include "support/overloaded.h"

namespace receiptd::layout {
namespace {

using receipt::CutMode;

/// Lays out a job's blocks in order, and looks after the cutter and the drawer.
class JobLayout {
 public:
  JobLayout(const receipt::Document& document, const Profile& profile, const Options& options)
      : document_(document),
        mounting_(profile, document),
        profile_(mounting_.surface()),
        sheet_(profile_, options, document.copies) {
    sheet_.job_format = document.format;
    sheet_.plan.warnings = document.warnings;
    mounting_.prepare(sheet_);
  }

  Plan run() {
    if (!sheet_.options.reprint_label.empty() && document_.uses_paper()) add_reprint_label();
    line_up_tables(document_, sheet_);
    for (const auto& block : document_.content) {
      sheet_.pointer = block.pointer;
      add(block);
    }
    sheet_.pointer = "/cut";
    if (uncut_) cut(document_.cut, document_.cut_is_explicit);
    mount_piece();

    Plan plan = std::move(sheet_.plan);
    plan.converted_images = sheet_.conversions->take_new();
    enforce_strict(document_, plan.warnings);
    return plan;
  }

 private:
  /// A job that was accepted must not fail for its label's warnings or length.
  void add_reprint_label() {
    Sheet label(profile_, sheet_.options, 1);
    label.draw_text = sheet_.draw_text;
    const Style style{.bold = profile_.bold, .invert = profile_.invert, .red = profile_.red};
    add_block(receipt::Text{{{"*** " + sheet_.options.reprint_label + " ***", style}}, Align::center}, label);
    sheet_.plan.ops = std::move(label.plan.ops);
  }

  void add(const receipt::Block& block) {
    const auto ink = [&](const auto&) {
      const int64_t before = sheet_.length();
      add_ink(block, sheet_);
      uncut_ = uncut_ || sheet_.length() > before;
    };
    std::visit(Overloaded{[&](const receipt::Feed& feed) { add_feed(feed); },
                          [&](const receipt::Cut& wanted) { cut(wanted.mode, true); },
                          [&](const receipt::Drawer& drawer) { add_pulse(drawer); },
                          [&](const receipt::Beep& beep) { add_beep(beep); },
                          [&](const receipt::Raw& raw) {
                            sheet_.add(raw);
                            uncut_ = true;
                          },
                          ink},
               block.content);
  }

  void add_feed(const receipt::Feed& wanted) {
    if (!wanted.height) {
      const auto pitch = sheet_.line_pitch({});
      if (!pitch) return sheet_.add(FeedLines{wanted.lines});
      const int64_t dots = int64_t{wanted.lines} * std::max(*pitch, profile_.default_font().height);
      sheet_.require_room(dots);
      return feed(static_cast<int>(dots));
    }
    const int dots = sheet_.down(*wanted.height);
    if (!sheet_.can_draw() && dots % profile_.line_pitch != 0)
      sheet_.warn("style_dropped", "this model or mode feeds only whole lines, so the feed was rounded up");
    feed(dots);
  }

  /// Beeps use no paper, so no other limit would stop a job that sounds for an hour.
  void add_beep(const receipt::Beep& beep) {
    constexpr int kMostBeeps = 30;
    if (profile_.buzzer == Buzzer::none)
      return sheet_.warn("beep_dropped", "this printer is not known to have a buzzer; if it has one, set `buzzer`");
    beeps_ += beep.times;
    if (beeps_ * document_.copies > kMostBeeps)
      sheet_.warn("beep_dropped", "a job beeps at most " + std::to_string(kMostBeeps) + " times, with all its copies");
    if (beeps_ > kMostBeeps) return;
    sheet_.add(beep);
    sheet_.plan.copies_with_beeps = kMostBeeps / beeps_;
  }

  void add_pulse(const receipt::Drawer& drawer) {
    if (!profile_.drawer)
      sheet_.warn("drawer_dropped", "this model has no drawer port");
    else if (drawer.pin == 5 && profile_.buzzes_on_pin_5())
      sheet_.warn("drawer_dropped", "pin 5 of this printer drives its buzzer, not a drawer");
    else if (sheet_.plan.pulse)
      sheet_.warn("drawer_dropped", "a job opens a drawer only once");
    else
      sheet_.plan.pulse = drawer;
  }

  void feed(int dots) {
    if (dots <= 0) return;
    if (sheet_.can_draw())
      sheet_.add(FeedDots{dots});
    else
      sheet_.add(FeedLines{(dots + profile_.line_pitch - 1) / profile_.line_pitch});
  }

  /// Each piece of paper is turned by itself, and the feed to the blade stays at its end.
  void mount_piece() { mounting_.place(std::span(sheet_.plan.ops).subspan(mounted_)); }

  void cut(CutMode mode, bool is_explicit) {
    uncut_ = false;
    if (mode == CutMode::none) return;
    mount_piece();
    feed_and_cut(mode, is_explicit);
    mounted_ = sheet_.plan.ops.size();
  }

  void feed_and_cut(CutMode mode, bool is_explicit) {
    // Raw text may have left its last line in the printer's buffer.
    const auto* raw = sheet_.plan.ops.empty() ? nullptr : std::get_if<receipt::Raw>(&sheet_.plan.ops.back());
    if (raw && raw->data.back() != '\n') sheet_.add(TextLine{});

    const int blade = profile_.dots_down(profile_.cutter_distance_mm);
    if (!profile_.has_cutter()) {
      if (is_explicit) sheet_.warn("cut_changed", "this model has no cutter; the paper was fed to the tear bar");
      return feed(blade);
    }
    const bool full = profile_.partial_cuts.empty() || (mode == CutMode::full && !profile_.full_cuts.empty());
    if (is_explicit && full != (mode == CutMode::full))
      sheet_.warn("cut_changed", full ? "this model has only a full cut" : "this model has only a partial cut");
    const std::string& command = (full ? profile_.full_cuts : profile_.partial_cuts).front();
    // Shorter pieces fall into the cutter and jam it.
    const int64_t missing =
        int64_t{profile_.min_lines_between_cuts} * profile_.line_pitch - (sheet_.length() - last_cut_) - blade;
    feed(static_cast<int>(std::max<int64_t>(0, missing)) + (profile_.dialect->cuts.at(command).feeds ? 0 : blade));
    sheet_.add(Cut{command});
    last_cut_ = sheet_.length();
  }

  const receipt::Document& document_;
  Mounting mounting_;
  const Profile& profile_;
  Sheet sheet_;
  size_t mounted_ = 0;
  bool uncut_ = false;
  int beeps_ = 0;
  int64_t last_cut_ = 0;
};

}  // namespace

void add_ink(const receipt::Block& block, Sheet& sheet) {
  // The blocks with no ink are named, so that a new kind without an add_block does not compile.
  std::visit(Overloaded{[](const receipt::Feed&) {}, [](const receipt::Cut&) {}, [](const receipt::Drawer&) {},
                        [](const receipt::Beep&) {}, [](const receipt::Raw&) {},
                        [&](const auto& content) { add_block(content, sheet); }},
             block.content);
}

void enforce_strict(const receipt::Document& document, const std::vector<Warning>& warnings) {
  if (!document.strict || warnings.empty()) return;
  const Warning& first = warnings.front();
  throw Problem(first.code, first.detail + " (refused because the job is `strict`)", first.pointer);
}

Plan lay_out(const receipt::Document& document, const Profile& profile, const Options& options) {
  // Raw data may define characters of its own under the same codes, and select them.
  if (profile.user_characters && document.has_raw()) {
    Profile without = profile;
    without.user_characters = false;
    return lay_out(document, without, options);
  }
  Plan plan = JobLayout(document, profile, options).run();
  if (profile.dialect->draws_text) {
    draw_in_cells(plan.ops, profile, document.copies);
  } else {
    draw_signs(plan.ops, profile);
    assign_code_pages(plan.ops, *profile.characters);
  }
  return plan;
}

}  // namespace receiptd::layout
