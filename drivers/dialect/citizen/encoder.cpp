#include "drivers/dialect/encoder.h"
#include "drivers/dialect/citizen/dialect.h"

namespace receiptd::dialect {
namespace {

using layout::Style;
constexpr int kInitialise = 0x11;
constexpr int kUpsideDown = 0x12;
constexpr int kRed = 0x13;
constexpr int kWide = 0x0E;
constexpr int kNarrow = 0x0F;

/// Citizen's CBM mode. The manuals do not say how long its styles last, so each line sets its own and ends them.
class CitizenEncoder final : public Encoder {
 public:
  explicit CitizenEncoder(const Profile& profile) : Encoder(profile) {}

  void reset() override {
    put({kInitialise});
    reset_characters();
    assume_reset(plain_style());
  }

  Pulse pulse(const receipt::Drawer& drawer) const override { return bel_pulse(drawer, profile_.realtime_pulse); }

 private:
  void set_align(layout::Align) override { lacks("alignment"); }
  void feed_dots(int dots) override { feed_lines((dots + profile_.line_pitch - 1) / profile_.line_pitch); }
  /// FF takes a count in one variant of this mode and none in the other; LF is safe in both.
  void feed_lines(int lines) override { out.append(lines, '\n'); }

  void set_page(int page) override {
    page_ = page;
    put({kEsc, 't', page});
  }

  void set_style(const Style& style, const std::optional<Style>& old) override {
    if (!old || old->width != style.width) put({style.width == 2 ? kWide : kNarrow});
    if (!old || old->underline != style.underline) put({kEsc, '-', style.underline});
  }

  void text_line(const layout::TextLine& line) override {
    const Style first = line.runs.empty() ? Style{} : line.runs.front().style;
    if (first.red) put({kRed});
    if (first.upside_down) put({kUpsideDown});
    runs(line);
    use_style(plain_style());
    end_line(line);
    if (!first.red && !first.upside_down) return;
    put({kInitialise});
    reset_characters();
    if (page_) set_page(*page_);
  }

  void raster(const layout::Raster& image) override {
    const graphics::Bitmap& dots = image.dots;
    for (int top = 0; top < dots.height(); top += 8) {
      // The command has one density, taken to be half dots, and feeds by itself.
      std::string data(static_cast<size_t>(dots.width()) * (image.wide ? 2 : 1), 0);
      for (const auto ink : {graphics::kBlack, graphics::kRed}) {
        const std::string band = pack_columns(dots, top, 1, ink);
        for (size_t x = 0; x < band.size(); ++x) {
          char& column = data[image.wide ? 2 * x : x];
          column = static_cast<char>(column | band[x]);
        }
      }
      put({kEsc, '*'});
      put_word(data.size());
      out += data;
      pause();
    }
  }

  std::optional<int> page_;
};

}  // namespace

std::unique_ptr<Encoder> make_citizen_encoder(const Profile& profile) {
  return std::make_unique<CitizenEncoder>(profile);
}

}  // namespace receiptd::dialect
