#pragma once
#include "drivers/profile/dialect.h"

namespace receiptd::dialect {
/// ESC/POS, the language of Epson and of most other makers.
const Dialect& escpos();
std::unique_ptr<Encoder> make_escpos_encoder(const Profile& profile);
std::unique_ptr<StatusProtocol> make_escpos_status(const Profile& profile);
}  // namespace receiptd::dialect

namespace receiptd::grammar {
const Grammar& escpos_grammar();
}

namespace receiptd::emulator {
std::unique_ptr<Language> make_escpos(Engine& engine, Device& device);
}
