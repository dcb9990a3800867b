#pragma once
#include "drivers/graphics/picture.h"

namespace receiptd::graphics {

enum class Verdict : uint8_t { paper, ink, tone };

/// Decides for each pixel. Text and shapes are told by their contrast with what they lie on, not by their darkness.
std::vector<Verdict> make_stencil(const Picture& picture);

/// Finds text in what `verdicts` leaves as tones, such as on a gradient or a grainy panel, where dithering would drown
/// it.
void sharpen_captions(const Picture& picture, std::vector<Verdict>& verdicts);

}  // namespace receiptd::graphics
