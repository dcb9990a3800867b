#pragma once
#include "drivers/receipt/fields.h"

namespace receiptd::receipt {

LineFormat parse_line_format(Fields& fields);
Block parse_block(const Value& value, const std::string& pointer);
std::optional<CutMode> parse_cut_mode(Fields& fields, std::string_view key);

/// The data in the form that `Barcode::data` describes.
std::string check_barcode_data(const std::string& symbology, std::string data, const std::string& pointer);

}  // namespace receiptd::receipt
