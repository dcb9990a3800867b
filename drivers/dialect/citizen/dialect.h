#pragma once
#include "drivers/profile/dialect.h"

namespace receiptd::dialect {
/// Citizen's CBM mode, which has no status.
const Dialect& citizen();
std::unique_ptr<Encoder> make_citizen_encoder(const Profile& profile);
}  // namespace receiptd::dialect

namespace receiptd::grammar {
const Grammar& citizen_grammar();
}

namespace receiptd::emulator {
std::unique_ptr<Language> make_citizen(Engine& engine, Device& device);
}
