#include "drivers/dialect/encoder.h"

#include <algorithm>
#include <utility>

#include "drivers/dialect/star_raster/dialect.h"
#include "support/text.h"

namespace receiptd::dialect {
namespace {

constexpr const char* kEnterRaster = "\x1B*rR\x1B*rA";
constexpr const char* kLeaveRaster = "\x1B*rB";
constexpr const char* kPrintOnly = "1";

std::string raster_command(char letter, const std::string& number) {
  return bytes({kEsc, '*', 'r', letter}) + number + '\0';
}

/// Each piece of paper enters and leaves raster mode, so it depends on nothing that came before it. In that mode a
/// form feed makes the model's usual cut, and the end of a document only prints.
class StarRasterEncoder final : public Encoder {
 public:
  explicit StarRasterEncoder(const Profile& profile) : Encoder(profile) {
    const auto& cuts = profile.partial_cuts.empty() ? profile.full_cuts : profile.partial_cuts;
    usual_cut_ = cuts.empty() ? kPrintOnly : profile.dialect->cuts.at(cuts.front()).bytes;
    pause_brackets = {bytes({kEsc, 0x0C, 4}) + kLeaveRaster, opening(usual_cut_)};
  }

  Pulse pulse(const receipt::Drawer& drawer) const override {
    return {bel_timing(drawer) + kEnterRaster + raster_command('D', drawer.pin == 5 ? "2" : "1") + kLeaveRaster};
  }

 private:
  static std::string opening(const std::string& cut) {
    return kEnterRaster + raster_command('P', "0") + raster_command('E', kPrintOnly) + raster_command('F', cut);
  }

  void reset() override {}
  void set_align(layout::Align) override {}
  void set_style(const layout::Style&, const std::optional<layout::Style>&) override {}
  void set_page(int) override {}
  void text_line(const layout::TextLine&) override { lacks("fonts"); }
  void feed_lines(int lines) override { feed_dots(lines * profile_.line_pitch); }
  void feed_dots(int dots) override { blank_rows_ += dots; }
  /// Only a place just before a row will do, since an action does nothing on an empty buffer.
  void pause() override {}

  void raster(const layout::Raster& image) override {
    for (int y = 0; y < image.dots.height(); ++y) {
      std::string row = pack_rows(image.dots, y, 1);
      row.erase(row.find_last_not_of('\0') + 1);
      if (row.empty())
        ++blank_rows_;
      else
        put_row(row, usual_cut_);
    }
  }

  void put_row(const std::string& row, const std::string& cut) {
    if (!std::exchange(has_rows_, true))
      out += opening(cut);
    else if (pauses.empty() || out.size() > pauses.back() + kPauseSpacing)
      Encoder::pause();
    skip_blank();
    put({'b'});
    put_word(row.size());
    out += row;
  }

  void skip_blank() {
    // The shortest page buffer holds 32,000 rows.
    constexpr int kLongestSkip = 8000;
    for (; blank_rows_ > 0; blank_rows_ -= std::min(blank_rows_, kLongestSkip))
      out += raster_command('Y', std::to_string(std::min(blank_rows_, kLongestSkip)));
  }

  /// An action needs a row in the buffer, and skips do not count.
  void act(int action, const std::string& cut) {
    if (!has_rows_) {
      blank_rows_ = std::max(0, blank_rows_ - 1);
      put_row(std::string(1, '\0'), cut);
    }
    skip_blank();
    put({kEsc, 0x0C, action});
    out += kLeaveRaster;
    has_rows_ = false;
  }

  void leave_mode() override {
    if (has_rows_ || blank_rows_ > 0) act(4, usual_cut_);
  }

  void cut(const std::string& command) override {
    const std::string& wanted = profile_.dialect->cuts.at(command).bytes;
    // Settings are ignored while rows wait, so those are printed first.
    if (wanted != usual_cut_) leave_mode();
    act(0, wanted);
  }

  static constexpr size_t kPauseSpacing = 256;
  std::string usual_cut_;
  /// It is true just while the printer is in raster mode.
  bool has_rows_ = false;
  int blank_rows_ = 0;
};

}  // namespace

std::unique_ptr<Encoder> make_star_raster_encoder(const Profile& profile) {
  return std::make_unique<StarRasterEncoder>(profile);
}

}  // namespace receiptd::dialect
