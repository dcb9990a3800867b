#pragma once
#include "drivers/layout/sheet.h"

/// One function for each kind of block that puts ink on paper.
namespace receiptd::layout {

void add_block(const receipt::Text& text, Sheet& sheet);
void add_block(const receipt::Rule& rule, Sheet& sheet);
void add_block(const receipt::Table& table, Sheet& sheet);
void add_block(const receipt::Image& image, Sheet& sheet);
void add_block(const receipt::Barcode& barcode, Sheet& sheet);
void add_block(const receipt::Code2d& code, Sheet& sheet);
void add_block(const receipt::Page& page, Sheet& sheet);

/// Fits the job's tables that name the same columns as one, for `add_block` to find.
void line_up_tables(const receipt::Document& document, Sheet& sheet);

/// Any of the above; other blocks add nothing.
void add_ink(const receipt::Block& block, Sheet& sheet);

/// A line of ordinary text.
void add_caption(const std::string& text, Align align, Sheet& sheet);

}  // namespace receiptd::layout
