#include "daemon/commands/output.h"

#include <cstdio>

#include "support/files.h"
#include "support/problem.h"

namespace receiptd::commands {

void put(std::string_view data) {
  if (std::fwrite(data.data(), 1, data.size(), stdout) != data.size() || std::fflush(stdout) != 0)
    throw Problem("cannot_write", "cannot write the output: " + system_message(errno));
}

void tell(const std::string& message) { std::fputs((message + "\n").c_str(), stderr); }

void put_table(const std::vector<std::vector<std::string>>& rows) {
  std::vector<size_t> widths(rows.front().size());
  for (const auto& row : rows) {
    for (size_t column = 0; column < row.size(); ++column)
      widths[column] = std::max(widths[column], row[column].size());
  }
  std::string table;
  for (const auto& row : rows) {
    for (size_t column = 0; column < row.size(); ++column)
      table.append(row[column]).append(widths[column] - row[column].size() + 2, ' ');
    table.erase(table.find_last_not_of(' ') + 1) += '\n';
  }
  put(table);
}

}  // namespace receiptd::commands
