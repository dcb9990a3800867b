#include "drivers/dialect/encoder.h"

#include <algorithm>
#include <utility>

#include "drivers/profile/dialect.h"
#include "support/overloaded.h"
#include "support/text.h"

namespace receiptd::dialect {

using layout::Align;

void Encoder::begin() {
  reset();
  lock_panel();
}

void Encoder::lock_panel() {
  if (!profile_.feed_button) out += profile_.dialect->panel_lock.bytes;
}

void Encoder::add(const layout::Op& op) {
  const auto upright = [&](Align align) {
    if (style_ && style_->upside_down) use_style(plain_style());
    use_align(align);
  };
  std::visit(Overloaded{[&](const layout::TextLine& line) {
                          if (!line.runs.empty()) use_align(line.align);
                          const size_t start = out.size();
                          text_line(line);
                          note_words(line.words, start);
                        },
                        [&](const layout::Raster& image) {
                          // Colour applies to impact images too.
                          if (profile_.red) use_style(plain_style());
                          upright(image.align);
                          const size_t start = out.size();
                          image.words.empty() ? raster(image) : drawn_text(image);
                          note_words(image.words, start);
                        },
                        [&](const layout::Bars& barcode) {
                          upright(barcode.align);
                          bars(barcode);
                        },
                        [&](const layout::Matrix& code) {
                          upright(code.align);
                          matrix(code);
                        },
                        [&](const layout::StoredLogo& logo) {
                          if (profile_.red) use_style(plain_style());
                          upright(logo.align);
                          stored_logo(logo);
                        },
                        [&](const layout::Page& placed) {
                          upright(Align::left);
                          page(placed);
                        },
                        [&](const layout::FeedLines& feed) { feed_lines(feed.lines); },
                        [&](const layout::FeedDots& feed) { feed_dots(feed.dots); },
                        [&](const layout::Cut& wanted) {
                          // Styles are put back first, so that a receipt ends with its cut.
                          restore_style();
                          cut(wanted.command);
                        },
                        [&](const receipt::Beep& sound) { beep(sound.times); },
                        [&](const receipt::Raw& raw) {
                          if (style_) restore_style();
                          leave_mode();
                          out += raw.data;
                          style_.reset();
                          align_.reset();
                          characters_unknown_ = panel_unknown_ = true;
                        }},
             op);
  // One command may run on from one raw block into the next.
  if (!std::holds_alternative<receipt::Raw>(op)) pause();
}

void Encoder::end() {
  restore_style();
  leave_mode();
}

void Encoder::cut(const std::string& command) { out += profile_.dialect->cuts.at(command).bytes; }

void Encoder::beep(int times) {
  leave_mode();
  const auto repeat = [&](const std::string& command) {
    for (int i = 0; i < times; ++i) out += command;
  };
  switch (profile_.buzzer) {
    case Buzzer::none:
      lacks("a beep");
    case Buzzer::rs:
      return repeat(bytes({kRs}));
    case Buzzer::esc_rs:
      return repeat(bytes({kEsc, kRs}));
    case Buzzer::esc_b:
      return put({kEsc, 'B', times, 2});
    case Buzzer::esc_paren_a:
      return put({kEsc, '(', 'A', 3, 0, 'a', 1, times});
    case Buzzer::star: {
      // The buzzer's terminals are the drawers', so the first is driven only where it has no drawer.
      const char terminal = profile_.drawer ? '2' : '1';
      return put({kEsc, kGs, 0x19, 0x11, terminal, 10, 10, kEsc, kGs, 0x19, 0x12, terminal, times, 0});
    }
    case Buzzer::drawer_pin_5:
      return repeat(pulse({.pin = 5, .on_ms = 200, .off_ms = 200}).queued);
  }
}

void Encoder::restore_style() {
  if (std::exchange(panel_unknown_, false)) lock_panel();
  if (style_) use_style(plain_style());
  if (align_) use_align(Align::left);
}

void Encoder::text_line(const layout::TextLine& line) {
  runs(line);
  end_line(line);
}

void Encoder::end_line(const layout::TextLine& line) {
  if (line.pitch)
    feed_dots(*line.pitch);
  else
    out += '\n';
}

void Encoder::reset_characters() {
  // All three languages select the American character set alike.
  if (profile_.has_command("ESC R")) put({kEsc, 'R', 0});
}

void Encoder::note_words(const std::string& words, size_t start) {
  if (!words.empty()) drawn_texts.push_back({start, out.size() - start, words});
}

void Encoder::runs(const layout::TextLine& line) {
  if (!line.runs.empty() && std::exchange(characters_unknown_, false)) reset_characters();
  for (const auto& run : line.runs) {
    use_style(run.style);
    if (run.jump_to) jump_to(*run.jump_to);
    if (run.sign_cells > 0) {
      signs(run);
      continue;
    }
    if (run.kanji) set_kanji(true, run.style);
    size_t written = 0;
    for (const auto& change : run.switches) {
      out.append(run.bytes, written, change.offset - written);
      written = change.offset;
      set_page(change.page);
    }
    out.append(run.bytes, written);
    if (run.kanji) set_kanji(false, run.style);
  }
}

/// The defined characters are selected for these bytes alone, since a Star keeps other programs' across a reset.
void Encoder::signs(const layout::Run& run) {
  if (!run.image.empty()) return inline_image(run.image);
  for (const auto& definition : run.definitions) define(definition);
  out += bytes({kEsc, '%', 1}) + run.bytes + bytes({kEsc, '%', 0});
}

void Encoder::use_style(const layout::Style& style) {
  if (style_ != style) set_style(style, style_);
  style_ = style;
}

void Encoder::use_align(Align align) {
  if (align == Align::start) align = Align::left;
  if (align_ != align && profile_.align) set_align(align);
  align_ = align;
}

layout::Style Encoder::plain_style() const {
  return {.font = profile_.default_font_b ? receipt::Font::b : receipt::Font::a};
}

void Encoder::assume_reset(std::optional<layout::Style> style) {
  style_ = style;
  align_ = Align::left;
}

void Encoder::put(std::initializer_list<int> values) {
  for (const int value : values) out += static_cast<char>(value);
}

void Encoder::put_word(size_t value) { put({static_cast<int>(value & 255), static_cast<int>(value >> 8)}); }

void Encoder::put_amount(std::initializer_list<int> command, int total, int most) {
  for (; total > 0; total -= most) {
    put(command);
    put({std::min(total, most)});
  }
}

int Encoder::skip_blank_rows(const graphics::Bitmap& dots, int top) {
  if (top >= dots.height()) return top;
  const uint8_t* ink =
      std::find_if(dots.row(top), dots.row(dots.height()), [](uint8_t dot) { return dot != graphics::kBlank; });
  const auto blank = static_cast<int>((ink - dots.row(top)) / dots.width());
  feed_dots(blank);
  return top + blank;
}

void Encoder::lacks(const std::string& feature) const {
  throw Problem("invalid_profile", "profile " + quote(profile_.name) + " claims " + feature + ", which the " +
                                       to_string(profile_.dialect) + " dialect does not have; mend the profile");
}

std::string pack_rows(const graphics::Bitmap& dots, int top, int rows) {
  const size_t stride = (dots.width() + 7) / 8;
  std::string data(stride * rows, 0);
  for (int y = 0; y < std::min(rows, dots.height() - top); ++y) {
    const uint8_t* row = dots.row(top + y);
    for (size_t byte = 0; byte < stride; ++byte) {
      int bits = 0;
      const int count = std::min(8, dots.width() - static_cast<int>(byte) * 8);
      for (int bit = 0; bit < count; ++bit) bits |= (row[byte * 8 + bit] != graphics::kBlank) << (7 - bit);
      data[y * stride + byte] = static_cast<char>(bits);
    }
  }
  return data;
}

std::string pack_columns(const graphics::Bitmap& dots, int top, int bytes_high, graphics::Ink ink) {
  std::string data(static_cast<size_t>(dots.width()) * bytes_high, 0);
  bool any = false;
  for (int y = 0; y < std::min(8 * bytes_high, dots.height() - top); ++y) {
    for (int x = 0; x < dots.width(); ++x) {
      if (dots.row(top + y)[x] != ink) continue;
      char& byte = data[static_cast<size_t>(x) * bytes_high + y / 8];
      byte = static_cast<char>(byte | 0x80 >> y % 8);
      any = true;
    }
  }
  return any ? data : std::string();
}

std::string all_columns(const graphics::Bitmap& dots, int bytes_high) {
  std::string data = pack_columns(dots, 0, bytes_high, graphics::kBlack);
  data.resize(static_cast<size_t>(dots.width()) * bytes_high);
  return data;
}

std::string bel_timing(const receipt::Drawer& drawer) {
  const auto tens = [](int ms) { return std::clamp((ms + 5) / 10, 1, 127); };
  return drawer.pin == 5 ? "" : bytes({kEsc, kBel, tens(drawer.on_ms), tens(drawer.off_ms)});
}

Pulse bel_pulse(const receipt::Drawer& drawer, bool has_realtime) {
  // The second drawer has only a pulse of fixed length, which fires on arrival.
  if (drawer.pin == 5) return {bytes({kSub}), has_realtime ? bytes({kSub}) : ""};
  const std::string timing = bel_timing(drawer);
  return {timing + bytes({kBel}), has_realtime ? timing + bytes({kFs}) : ""};
}

}  // namespace receiptd::dialect
