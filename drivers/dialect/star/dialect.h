#pragma once
#include "drivers/profile/dialect.h"

namespace receiptd::dialect {
/// Star's impact and line thermal languages.
const Dialect& star();
std::unique_ptr<Encoder> make_star_encoder(const Profile& profile);
std::unique_ptr<StatusProtocol> make_star_status(const Profile& profile);
}  // namespace receiptd::dialect

namespace receiptd::grammar {
const Grammar& star_grammar();
}

namespace receiptd::emulator {
std::unique_ptr<Language> make_star(Engine& engine, Device& device);
}
