#include "daemon/printer/trace.h"

#include <array>

#include "drivers/grammar/parser.h"
#include "support/json_writer.h"
#include "support/overloaded.h"
#include "support/text.h"
#include "support/time.h"

namespace receiptd::printer {
namespace {

constexpr size_t kMostEntries = 400;
constexpr size_t kMostBytes = 64 << 10;
/// Of a longer write, only the start and the end are kept.
constexpr size_t kLongestEntry = 32 << 10;

std::string meaning_of(const dialect::Reply& reply) {
  const auto condition = [](const dialect::Status& status) { return status.can_print() ? ": ready" : ": stopped"; };
  return std::visit(
      Overloaded{
          [&](const dialect::Answer& answer) { return std::string("status") + condition(answer.status); },
          [&](const dialect::Notice& notice) { return std::string("automatic status") + condition(notice.status); },
          [](const dialect::Marker&) { return std::string("confirmation"); },
          [](const dialect::Identity& fact) { return fact.key; },
          [](const dialect::Restarted&) { return std::string("restart"); },
          [](const dialect::Surplus&) { return std::string("status not asked for"); }},
      reply);
}

}  // namespace

void Trace::add(Entry entry) {
  bytes_ += entry.bytes.size() + entry.meaning.size();
  entries_.push_back(std::move(entry));
  while (entries_.size() > kMostEntries || bytes_ > kMostBytes) {
    bytes_ -= entries_.front().bytes.size() + entries_.front().meaning.size();
    entries_.pop_front();
  }
}

void Trace::sent(int64_t at, std::string_view bytes) {
  if (bytes.size() <= kLongestEntry) return add({at, Direction::sent, std::string(bytes)});
  constexpr size_t kHalf = kLongestEntry / 2;
  add({at, Direction::sent, std::string(bytes.substr(0, kHalf))});
  add({at, Direction::sent, std::string(bytes.substr(bytes.size() - kHalf)), "", bytes.size() - kLongestEntry});
}

void Trace::received(int64_t at, std::string_view bytes, const std::vector<dialect::Reply>& replies) {
  std::vector<std::string> meanings;
  meanings.reserve(replies.size());
  for (const auto& reply : replies) meanings.push_back(meaning_of(reply));
  add({at, Direction::received, std::string(bytes), join(meanings)});
}

void Trace::note(int64_t at, std::string what) { add({at, Direction::link, "", std::move(what)}); }

std::string Trace::to_json(const std::string& printer, const Profile& profile) const {
  constexpr std::array kDirections{"sent", "received", "link"};
  const auto write_entry = [&](JsonWriter& json, const Entry& entry) {
    json.text("at", rfc3339(entry.at)).text("direction", kDirections.at(static_cast<size_t>(entry.direction)));
    json.text("hex", to_hex(entry.bytes)).number("skipped", static_cast<int64_t>(entry.skipped));
    json.text_or_null("meaning", entry.meaning);
    const std::string_view commands = entry.direction == Direction::sent ? entry.bytes : std::string_view();
    json.list("commands", grammar::split_commands(commands, profile), [](JsonWriter& item, const grammar::Span& span) {
      item.text("name", span.name).number("offset", static_cast<int64_t>(span.offset));
      item.number("length", static_cast<int64_t>(span.length));
    });
  };
  JsonWriter json;
  json.text("printer", printer).text("profile", profile.name).text("dialect", to_string(profile.dialect));
  return json.list("entries", entries_, write_entry).finish();
}

}  // namespace receiptd::printer
