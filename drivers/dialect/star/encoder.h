#pragma once
#include "drivers/dialect/encoder.h"

namespace receiptd::dialect {

/// Star's impact and line thermal languages, which differ in fonts, images and feed units.
class StarEncoder : public Encoder {
 public:
  explicit StarEncoder(const Profile& profile) : Encoder(profile) {}

  Pulse pulse(const receipt::Drawer& drawer) const override;

 protected:
  /// Puts the letters side by side, with no space between their cells.
  virtual void set_pitch();
  void raster(const layout::Raster& image) override;

 private:
  void reset() override;
  void set_align(layout::Align align) override;
  void set_page(int page) override;
  void reset_characters() override;
  void set_kanji(bool on, const layout::Style& style) override;
  void feed_lines(int lines) override;
  void feed_dots(int dots) override;
  void set_style(const layout::Style& style, const std::optional<layout::Style>& old) override;
  void inline_image(const graphics::Bitmap& dots) override;
  void define(const layout::Definition& character) override;
  void bars(const layout::Bars& barcode) override;

  bool has_two_fonts() const { return profile_.font_b.width > 0; }
  void set_font(bool b);
  void columns(const std::string& data, bool wide);
};

}  // namespace receiptd::dialect
