#pragma once
#include "drivers/profile/dialect.h"

namespace receiptd::dialect {
/// Star Graphic mode, for the models that print only rows of dots.
const Dialect& star_raster();
std::unique_ptr<Encoder> make_star_raster_encoder(const Profile& profile);
}  // namespace receiptd::dialect

namespace receiptd::emulator {
std::unique_ptr<Language> make_star_raster(Engine& engine, Device& device);
}
