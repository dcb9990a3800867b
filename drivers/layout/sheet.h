#pragma once
#include <memory>

#include "drivers/layout/columns.h"
#include "drivers/layout/conversions.h"
#include "drivers/layout/layout.h"

namespace receiptd::layout {

/// Whole bytes on a thermal head.
inline int widest_bitmap(const Profile& profile) { return profile.impact ? profile.dots : profile.dots / 8 * 8; }

/// The paper that blocks are laid onto: collects ops and warnings, and keeps count of what they cost.
class Sheet {
 public:
  Sheet(const Profile& profile, const Options& options, int copies)
      : profile(profile), options(options), copies_(copies) {}

  void add(Op op);
  /// Refuses the job if `dots` more of paper would pass the limit; call it before making something large.
  void require_room(int64_t dots) const;
  /// Counts towards the job's limits on decoded pixels and on drawn characters.
  void spend_pixels(int64_t count);
  void spend_letters(size_t count);

  /// Something that the job asked for is lost, so `strict` refuses it.
  void warn(const char* code, std::string detail);
  /// A warning that loses nothing, such as how a table was fitted. `strict` lets it pass.
  void note(const char* code, std::string detail);
  [[noreturn]] void refuse(const char* code, const std::string& detail, const char* field = "") const;

  bool can_draw() const { return profile.images != ImageMethod::none; }
  int drawing_width() const { return widest_bitmap(profile); }
  int across(const receipt::Length& length) const;
  int down(const receipt::Length& length) const;
  /// A block's own direction, or else the job's.
  receipt::Direction direction(const receipt::LineFormat& own) const;
  /// A block's own line spacing in dots, or else the job's. Warns and gives none where the mode has no fine feed.
  std::optional<int> line_pitch(const receipt::LineFormat& own);
  int64_t length() const { return length_; }

  /// A sheet for part of this one on another surface; `absorb` takes back its warnings and costs.
  Sheet nested(const Profile& surface) const;
  void absorb(Sheet& inner);

  const Profile& profile;
  const Options& options;
  /// The block being laid out.
  std::string pointer;
  /// Draw all text, because it will be turned or pasted.
  bool draw_text = false;
  bool is_nested = false;
  receipt::LineFormat job_format;
  /// The tables that were fitted together, so that they line up.
  std::map<const receipt::Table*, TableFit> shared_fits;
  Plan plan;
  /// Shared with nested sheets.
  std::shared_ptr<Conversions> conversions = std::make_shared<Conversions>(options.logos);

 private:
  int copies_;
  int64_t length_ = 0;
  int64_t pixels_ = 0;
  size_t letters_ = 0;
};

/// Paper used, in dots.
int height_of(const Op& op, const Profile& profile);
int offset_for(Align align, int room, int width);
/// Replaces a bitmap's alignment by blank dots.
void align_left(Raster& raster, const Profile& profile);

}  // namespace receiptd::layout
