#pragma once
#include <algorithm>

#include "drivers/grammar/grammar.h"

namespace receiptd::grammar {

inline constexpr std::string_view kText = "text";
inline constexpr std::string_view kUnknown = "unknown";

/// One command, as a view of the bytes that were parsed.
struct Command {
  /// As the manuals spell it ("ESC !"), or kText, or kUnknown. It outlives the parser.
  std::string_view name;
  std::string_view bytes;
  /// How many of `bytes` spell the name.
  size_t prefix = 0;
  /// If the data ends inside the command: how many more bytes complete it. They are NULs, and then `terminator`.
  Length missing = 0;
  char terminator = 0;

  /// The parameter at `index`; 0 beyond the end.
  int at(size_t index) const { return prefix + index < bytes.size() ? static_cast<uint8_t>(bytes[prefix + index]) : 0; }
  /// A parameter that may be given as a number or as its digit.
  int small(size_t index = 0) const { return at(index) >= '0' && at(index) <= '9' ? at(index) - '0' : at(index); }
  int word(size_t index) const { return at(index) | at(index + 1) << 8; }
  std::string_view from(size_t index) const { return bytes.substr(std::min(prefix + index, bytes.size())); }
};

/// A command that is kept for later, with a copy of its bytes.
struct StoredCommand {
  explicit StoredCommand(const Command& command) : name(command.name), bytes(command.bytes), prefix(command.prefix) {}
  Command command() const { return {name, bytes, prefix}; }

  std::string_view name;
  std::string bytes;
  size_t prefix;
};

/// Splits a stream in a profile's language into commands. It copies nothing, and skips over their data.
class Parser {
 public:
  explicit Parser(const Profile& profile);

  /// The command at the start of `data`. Check its `missing`: empty data gives an incomplete command too.
  Command next(std::string_view data);
  /// The rules of the mode that the commands so far have left the printer in.
  const RawRules& rules() const { return grammar_->rules; }

 private:
  const Profile* profile_;
  const Grammar* grammar_;
};

struct Span {
  std::string_view name;
  size_t offset = 0;
  size_t length = 0;
  bool complete = true;
};

/// The commands in `data`, which they cover without a gap. Only the last can be incomplete.
std::vector<Span> split_commands(std::string_view data, const Profile& profile);

}  // namespace receiptd::grammar
