#pragma once
#include "drivers/profile/dialect.h"

namespace receiptd::dialect {
/// The language of Star's present models: Star Line's text and status, with its own images and 2D symbols.
const Dialect& starprnt();
std::unique_ptr<Encoder> make_starprnt_encoder(const Profile& profile);
}  // namespace receiptd::dialect
