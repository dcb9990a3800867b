#pragma once
#include "drivers/layout/glyphs.h"

/// Keeps numbers as they were written.
namespace receiptd::layout {

/// Digits with at most a short sign or unit: "12,50 €", "EUR12.50".
bool is_amount(std::span<const Glyph> glyphs);

/// Forbids a line break inside an amount: between its thousands, and beside its currency.
void join_amounts(std::span<Glyph> glyphs);

/// In right-to-left text, the parts of a phone number, a date or a signed amount would change places.
/// This marks each as one left-to-right word.
void isolate_numbers(std::vector<Glyph>& glyphs);

}  // namespace receiptd::layout
