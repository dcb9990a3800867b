#include <algorithm>
#include <climits>
#include <cmath>
#include <utility>

#include "drivers/dialect/render.h"
#include "drivers/emulator/printer.h"
#include "drivers/graphics/picture.h"
#include "drivers/profile/dialect.h"
#include "drivers/receipt/blocks.h"
#include "drivers/recording/line_fitter.h"
#include "support/text.h"

namespace receiptd::recording {
namespace {

using receipt::Align, receipt::Block, receipt::Document, receipt::Length;

void add_signals(const Recording& recording, bool beeps_on_pin_5, Document& document) {
  constexpr int kLongestPulse = 510;
  constexpr int kMostBeeps = 9;
  int beeps = recording.beeps;
  for (const auto& [pin, length] : recording.pulses) {
    const int on_ms = std::clamp(length, 2, kLongestPulse);
    if (pin == 5 && beeps_on_pin_5)
      ++beeps;
    else
      document.content.push_back({receipt::Drawer{pin, on_ms, on_ms}});
  }
  if (beeps > 0) document.content.push_back({receipt::Beep{std::min(beeps, kMostBeeps)}});
}

/// How far the paper is fed before a cut depends on the cutter.
std::vector<Strip> without_margins(std::vector<Strip> strips) {
  for (Strip& strip : strips) {
    if (std::holds_alternative<Cut>(strip.content)) strip.gap = 0;
  }
  return strips;
}

/// The emulator plays the target too. It must put down the same marks, and meet nothing new on the way.
bool prints_alike(const Recording& recording, const Document& raw, const Profile& target) {
  using enum emulator::Report::Kind;
  bool alike = false;
  attempt([&] {
    const auto paper = emulator::decode(dialect::render(raw, target).stream(), target, emulator::Paper::Keep::picture);
    const Recording copy = record(paper, target);
    alike = without_margins(copy.strips) == without_margins(recording.strips) && copy.pulses == recording.pulses &&
            std::none_of(paper.reports.begin(), paper.reports.end(), [&](const emulator::Report& report) {
              return report.kind == not_on_this_model || report.kind == realtime_in_data ||
                     !recording.reports.contains(report.describe());
            });
  });
  return alike;
}

/// Turns strips into the blocks that look most like them on the target.
class Translator {
 public:
  Translator(const Recording& recording, const Profile& target)
      : recording_(recording), target_(target), fitter_(recording, target) {}

  Document run() {
    const auto& strips = recording_.strips;
    int fed = 0;
    for (size_t i = 0; i < strips.size(); ++i) {
      feed(strips[i].gap - std::exchange(fed, 0));
      if (const auto* line = std::get_if<Line>(&strips[i].content)) {
        const bool is_last = i + 1 == strips.size() || std::holds_alternative<Cut>(strips[i + 1].content);
        fed = add_line(*line, strips[i].height, is_last ? INT_MAX : strips[i + 1].gap);
      } else if (const auto* picture = std::get_if<Picture>(&strips[i].content)) {
        add_picture(*picture);
      } else {
        add_cut(std::get<Cut>(strips[i].content).full);
      }
    }
    feed(recording_.tail - fed);
    add_signals(recording_, target_.buzzes_on_pin_5(), document_);
    if (recording_.lacks_image)
      document_.warnings.push_back(
          {"image_dropped", "the sender called up a logo that it had stored in its own printer, which this one lacks"});
    return std::move(document_);
  }

 private:
  template <class Content>
  void add(Content content) {
    document_.content.push_back({std::move(content)});
  }

  /// Thermal heads are alike enough to keep every dot.
  Length down(int dots) const {
    return target_.impact ? Length{25.4 * dots / recording_.dpi, Length::Unit::mm} : Length{static_cast<double>(dots)};
  }

  bool feeds_finely() const { return target_.images != ImageMethod::none; }

  void feed(int dots) {
    if (dots <= 0) return;
    if (dots % recording_.line_pitch != 0 && feeds_finely()) return add(receipt::Feed{.height = down(dots)});
    constexpr int kMostLines = 255;
    for (int lines = dots / recording_.line_pitch; lines > 0; lines -= kMostLines)
      add(receipt::Feed{std::min(lines, kMostLines)});
  }

  /// Returns how much of the gap below the line is part of its spacing.
  int add_line(const Line& line, int height, int gap_below) {
    const int usual = std::max(0, recording_.line_pitch - height);
    const bool is_close = gap_below < usual && feeds_finely();
    document_.content.push_back(fitter_.fit(line, is_close ? std::optional(down(height + gap_below)) : std::nullopt));
    return usual;
  }

  /// The sender chose among the cuts of another model, so the nearest of this one's is no loss.
  void add_cut(bool full) {
    if (!target_.has_cutter())
      return add(receipt::Feed{.height = Length{1.0 * target_.cutter_distance_mm, Length::Unit::mm}});
    const bool is_full = target_.partial_cuts.empty() || (full && !target_.full_cuts.empty());
    add(receipt::Cut{is_full ? receipt::CutMode::full : receipt::CutMode::partial});
  }

  std::optional<Align> align_of(int x, int width) const {
    constexpr int kSlack = 8;
    const int right = recording_.dots - x - width;
    if (std::abs(x - right) <= kSlack) return Align::center;
    if (x == 0 || right == 0) return x == 0 ? Align::left : Align::right;
    return std::nullopt;
  }

  void add_picture(const Picture& picture) {
    const int width = picture.dots.width();
    const int third = (2 * picture.x + width) * 3 / (2 * recording_.dots);
    const Align nearest = align_of(picture.x, width)
                              .value_or(third < 1   ? Align::left
                                        : third > 1 ? Align::right
                                                    : Align::center);
    if (picture.meaning.kind == "logo") return add(receipt::Image{.logo = picture.meaning.data, .align = nearest});
    // A symbol is made anew, since scaled bars would not scan. One that the target cannot make stays a picture.
    const auto problem = picture.meaning.kind.empty() ? std::nullopt : attempt([&] {
      const Document trial{.content = {symbol_of(picture, nearest)}};
      layout::lay_out(trial, target_, {});
      document_.content.push_back(trial.content.front());
    });
    if (picture.meaning.kind.empty() || problem) add_dots(picture.dots, picture.x);
  }

  Block symbol_of(const Picture& picture, Align align) const {
    using Kind = receipt::Code2d::Kind;
    static const std::map<std::string, Kind> kinds{
        {"qr", Kind::qr}, {"pdf417", Kind::pdf417}, {"datamatrix", Kind::datamatrix}, {"aztec", Kind::aztec}};
    static const std::set<std::string> symbologies{"upca", "upce",    "ean13",  "ean8",    "code39",
                                                   "itf",  "codabar", "code93", "code128", "gs1-128"};
    const auto& [kind, data, module, correction] = picture.meaning;
    // An impact head needs its own, coarser modules.
    const auto size = target_.impact ? std::nullopt : std::optional(Length{static_cast<double>(module)});
    if (const auto found = kinds.find(kind); found != kinds.end()) {
      return {receipt::Code2d{.kind = found->second,
                              .data = data,
                              .is_binary = true,
                              .module = size,
                              .correction = found->second == Kind::aztec ? 1 : correction,
                              .align = align}};
    }
    if (!symbologies.contains(kind)) throw Problem("invalid_symbol", "no block makes this symbol");
    return {receipt::Barcode{kind, receipt::check_barcode_data(kind, data, ""), down(picture.dots.height()), size,
                             receipt::Hri::none, align}};
  }

  /// A picture keeps its dots if they fit, since scaling blurs them. It may give up its blank sides for that.
  void add_dots(graphics::Bitmap dots, int x) {
    const int room = target_.line_dots();
    if (dots.width() > room) {
      const graphics::Box ink = dots.ink();
      const int cropped = std::min({ink.left, dots.width() - ink.right, (dots.width() - room + 1) / 2});
      const graphics::Box box = ink.width() <= room && dots.width() - 2 * cropped > room
                                    ? graphics::Box{ink.left, 0, ink.right, dots.height()}
                                    : graphics::Box{cropped, 0, dots.width() - cropped, dots.height()};
      x += box.left;
      dots = dots.part(box);
    }
    const bool same_paper = room == recording_.dots;
    auto align = align_of(x, dots.width());
    if (!align || (same_paper && x != offset_of(*align, dots.width()))) {
      const int blank = recording_.dots - dots.width();
      const int indent = blank > 0 ? x * std::max(0, room - dots.width()) / blank : 0;
      dots = dots.part({-indent, 0, dots.width(), dots.height()});
      align = Align::left;
    }
    const bool exact = dots.width() <= room && !target_.impact;
    add(receipt::Image{
        .file = graphics::encode_png(dots), .align = *align, .dither = exact ? std::optional(false) : std::nullopt});
  }

  int offset_of(Align align, int width) const {
    return (recording_.dots - width) * (align == Align::left ? 0 : align == Align::center ? 1 : 2) / 2;
  }

  const Recording& recording_;
  const Profile& target_;
  LineFitter fitter_;
  Document document_{.cut = receipt::CutMode::none};
};

Document for_model(const Recording& recording, const Profile& target) {
  const bool may_pass = !recording.bytes.empty() && recording.uses_paper() &&
                        recording.dialect == target.dialect->name && recording.dots == target.dots &&
                        target.margin_left == 0 && target.rotate == 0;
  if (may_pass) {
    Document raw{.content = {{receipt::Raw{recording.bytes}}}, .cut = receipt::CutMode::none, .resets_printer = true};
    if (prints_alike(recording, raw, target)) return raw;
  }
  return Translator(recording, target).run();
}

/// The first words of a receipt tell it from the others in a list.
std::string title_of(const Recording& recording) {
  constexpr size_t kLongestTitle = 64;
  for (const Strip& strip : recording.strips) {
    const auto* line = std::get_if<Line>(&strip.content);
    std::u32string words;
    for (size_t i = 0; line && i < std::min(line->size(), kLongestTitle); ++i) {
      if (i > 0 && (*line)[i].x - (*line)[i - 1].x >= 3 * (*line)[i - 1].width / 2) words += ' ';
      words += (*line)[i].text[0];
    }
    if (std::any_of(words.begin(), words.end(), [&](char32_t c) { return c != words.front(); })) return to_utf8(words);
  }
  return {};
}

}  // namespace

Document as_document(Recording recording) {
  Document document{.title = title_of(recording)};
  if (recording.uses_paper())
    document.content.push_back({receipt::Feed{}});
  else
    document.expires_in_s = receipt::kSignalExpiryS;
  for (const Strip& strip : recording.strips) {
    const auto* picture = std::get_if<Picture>(&strip.content);
    if (picture && picture->meaning.kind == "logo")
      document.content.push_back({receipt::Image{.logo = picture->meaning.data}});
  }
  add_signals(recording, false, document);
  document.for_model = [kept = std::make_shared<const Recording>(std::move(recording))](const Profile& target) {
    return for_model(*kept, target);
  };
  return document;
}

}  // namespace receiptd::recording
