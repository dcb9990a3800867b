#pragma once
#include <string>
#include <vector>

namespace receiptd::commands {

/// To standard output, at once. Throws Problem when it cannot.
void put(std::string_view data);
/// A line for people, on standard error.
void tell(const std::string& message);
/// Aligned columns.
void put_table(const std::vector<std::vector<std::string>>& rows);

}  // namespace receiptd::commands
