#pragma once
#include "drivers/profile/dialect.h"

namespace receiptd::dialect {
/// Star's impact and line thermal languages.
const Dialect& star();
std::unique_ptr<Encoder> make_star_encoder(const Profile& profile);
/// `terminator` ends whatever NULs alone do not.
std::unique_ptr<StatusProtocol> make_star_status(const Profile& profile, std::string terminator);
}  // namespace receiptd::dialect

namespace receiptd::grammar {
const Grammar& star_grammar();
}

namespace receiptd::emulator {
/// What differs between the generations of Star's printers.
struct StarTraits {
  /// The bytes of a status frame after the ninth.
  std::string frame_tail;
  int frame_version = 3;
  /// The names, among the dialect's cuts, of those that raster mode makes.
  std::string full_raster_cut = "ESC d 2";
  std::string partial_raster_cut = "ESC d 3";
};
std::unique_ptr<Language> make_star(Engine& engine, Device& device, StarTraits traits);
}  // namespace receiptd::emulator
