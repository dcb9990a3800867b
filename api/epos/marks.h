#pragma once
#include "api/epos/xml.h"
#include "drivers/emulator/engine.h"

/// The elements that put pictures, symbols and lines on the paper. Each throws Problem `SchemaError`.
namespace receiptd::epos {

void print_image(const Element& image, emulator::Engine& engine);
void print_logo(const Element& logo, emulator::Engine& engine);
void print_barcode(const Element& barcode, emulator::Engine& engine);
void print_symbol(const Element& symbol, emulator::Engine& engine);

/// A line from left to right in the element's `style`.
graphics::Bitmap stroke(const Element& line, int length);
/// The element's `line` or `rectangle`, on the page that is open.
void draw_on_page(const Element& shape, emulator::Engine& engine);

/// True for red, and `fallback` where the element names no colour.
bool is_red(const Element& element, bool fallback);
/// Refuses anything but pairs of hex digits and white space.
std::string from_hex(std::string_view digits);

}  // namespace receiptd::epos
