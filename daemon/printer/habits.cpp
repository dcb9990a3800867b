#include "daemon/printer/habits.h"

#include <array>
#include <cstdint>

#include "support/text.h"

namespace receiptd::printer {
namespace {

struct NamedHabit {
  /// The database holds this word, so it must not change.
  const char* word;
  bool Habits::*member;
  const char* warning;
};

constexpr std::array<NamedHabit, 5> kNamedHabits{{
    {"never_answers", &Habits::never_answers,
     "the printer has never answered, so it is driven as a one-way device: jobs end `sent`, and paper-out is not seen"},
    {"never_confirms", &Habits::never_confirms,
     "the printer answers status requests but does not confirm jobs, so they end `sent`, not `printed`"},
    {"miscounts", &Habits::miscounts,
     "the printer merges or doubles its confirmations, so each job takes a moment longer to confirm"},
    {"hangs_up_after_cut", &Habits::hangs_up_after_cut,
     "the printer closes the connection after each cut, before it confirms, so jobs end `sent`, not `printed`"},
    {"doubles_answers", &Habits::doubles_answers,
     "the printer sends each status reply twice, so the second is skipped"},
}};
constexpr std::string_view kSingleParts = "single_parts=";

}  // namespace

Habits Habits::parse(const std::string& words) {
  Habits habits;
  for (const auto& word : split(words, ' ')) {
    for (const auto& habit : kNamedHabits) habits.*habit.member |= word == habit.word;
    if (word.starts_with(kSingleParts))
      habits.single_parts = parse_number<uint8_t>(word.substr(kSingleParts.size())).value_or(0);
  }
  return habits;
}

std::string Habits::to_text() const {
  std::vector<std::string> words;
  for (const auto& habit : kNamedHabits) {
    if (this->*habit.member) words.emplace_back(habit.word);
  }
  if (single_parts != 0) words.push_back(std::string(kSingleParts) + std::to_string(single_parts));
  return join(words, " ");
}

std::vector<std::string> Habits::warnings() const {
  std::vector<std::string> sentences;
  for (const auto& habit : kNamedHabits) {
    if (this->*habit.member) sentences.emplace_back(habit.warning);
  }
  std::vector<std::string> numbers;
  for (unsigned part = 0; single_parts >> part != 0; ++part) {
    if (single_parts >> part & 1) numbers.push_back(std::to_string(part + 1));
  }
  if (!numbers.empty())
    sentences.push_back(
        "the printer answers only some status requests, or one at a time, so it is asked these singly: " +
        join(numbers) + "; trouble that only another would show is not seen");
  return sentences;
}

}  // namespace receiptd::printer
