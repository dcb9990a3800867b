#include "drivers/dialect/star/encoder.h"

#include <algorithm>

#include "drivers/dialect/starprnt/dialect.h"

namespace receiptd::dialect {
namespace {

class StarPrntEncoder final : public StarEncoder {
 public:
  using StarEncoder::StarEncoder;

 private:
  void set_pitch() override { put({kEsc, ' ', '0'}); }

  void raster(const layout::Raster& image) override {
    const auto& dots = image.dots;
    const int stride = (dots.width() + 7) / 8;
    const int band = std::clamp(static_cast<int>(kBandBytes) / stride, 1, 255);
    for (int top = 0; top < dots.height(); top += band) {
      const int rows = std::min(band, dots.height() - top);
      put({kEsc, kGs, 'S', 1, stride, 0, rows, 0, 0});
      out += pack_rows(dots, top, rows);
      pause();
    }
  }

  void matrix(const layout::Matrix& code) override {
    const char symbol = code.pdf417 ? 'x' : 'y';
    const auto set = [&](int function, std::initializer_list<int> values) {
      put({kEsc, kGs, symbol, 'S', function});
      put(values);
    };
    if (code.pdf417) {
      // Layout measured the symbol at this level or a higher one, so it fits.
      constexpr int kLeastAutomaticCorrection = 2;
      set('0', {1, 0, code.columns});
      set('1', {code.correction < 0 ? kLeastAutomaticCorrection : code.correction});
      set('2', {code.module});
      set('3', {3});
      put({kEsc, kGs, symbol, 'D'});
    } else {
      set('0', {2});
      set('1', {code.correction});
      set('2', {code.module});
      put({kEsc, kGs, symbol, 'D', '1', 0});
    }
    put_word(code.data.size());
    out += code.data;
    put({kEsc, kGs, symbol, 'P'});
  }
};

}  // namespace

std::unique_ptr<Encoder> make_starprnt_encoder(const Profile& profile) {
  return std::make_unique<StarPrntEncoder>(profile);
}

}  // namespace receiptd::dialect
