#include "drivers/grammar/parser.h"

#include "drivers/profile/dialect.h"

namespace receiptd::grammar {
namespace {

/// A printer drops an undefined control code, and with it the byte after an ESC, FS or GS, or after two of them.
size_t unknown_length(std::string_view start) {
  constexpr char kDle = 0x10;
  if (start[0] == kDle || start.size() == 1) return 1;
  return start.size() > 2 && start[1] >= 0x1C && start[1] <= 0x1E ? 3 : 2;
}

}  // namespace

Parser::Parser(const Profile& profile) : profile_(&profile), grammar_(&profile.dialect->grammar()) {}

Command Parser::next(std::string_view data) {
  constexpr size_t kLongestText = 256;
  const auto& nodes = grammar_->nodes_;
  const std::string_view head = data.substr(0, kLongestText);
  const auto ends_text = [&](uint8_t byte) { return byte < 0x20 || nodes[0][byte] != 0; };
  if (const size_t text = std::find_if(head.begin(), head.end(), ends_text) - head.begin(); text > 0)
    return {kText, head.substr(0, text)};
  if (head.starts_with('\0')) return {"NUL", head.substr(0, head.find_first_not_of('\0')), 1};

  int entry = 0;
  size_t prefix = 0;
  while (entry >= 0) {
    if (prefix == data.size()) return {kUnknown, data, 0, 1};
    entry = nodes[entry][static_cast<uint8_t>(data[prefix++])];
    if (entry == 0) return {kUnknown, data.substr(0, unknown_length(data.substr(0, prefix)))};
  }
  const Form& form = grammar_->forms_[~entry];
  Parameters parameters(data.substr(prefix), *profile_);
  const Length measured = form.measure ? form.measure(parameters) : form.fixed;
  const Length length = prefix + std::max(measured, parameters.needed);
  if (length > data.size()) return {form.name, data, prefix, length - data.size(), parameters.terminator};
  const Command command{form.name, data.substr(0, prefix + measured), prefix};
  if (form.enters) grammar_ = &form.enters(command);
  return command;
}

std::vector<Span> split_commands(std::string_view data, const Profile& profile) {
  std::vector<Span> spans;
  Parser parser(profile);
  for (size_t offset = 0; offset < data.size(); offset += spans.back().length) {
    const Command command = parser.next(data.substr(offset));
    spans.push_back({command.name, offset, command.bytes.size(), command.missing == 0});
  }
  return spans;
}

}  // namespace receiptd::grammar
