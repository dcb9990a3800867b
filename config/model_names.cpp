#include "config/model_names.h"

#include <algorithm>
#include <regex>

#include "drivers/profile/model_name.h"
#include "support/text.h"

namespace receiptd::config {
namespace {

constexpr size_t kLongestName = 64;

/// A generation, and a few letters for the interface or the case: "plusIII", "IIILAN", "II-NT".
bool is_variant(const std::string& suffix) {
  static const std::regex variant("(plus)?(i{1,3}|iv|vi{0,3})?[a-z]{0,4}");
  return std::regex_match(suffix, variant);
}

}  // namespace

void ModelNames::add(const std::string& model, const std::string& profile) {
  if (!bare_name(model).empty()) profiles_.emplace(bare_name(model), profile);
}

void ModelNames::add_vendor(const std::string& vendor) {
  if (!bare_name(vendor).empty()) vendors_.insert(bare_name(vendor));
}

std::string ModelNames::without_vendor(const std::string& name) const {
  for (auto vendor = vendors_.rbegin(); vendor != vendors_.rend(); ++vendor) {
    if (name.starts_with(*vendor)) return name.substr(vendor->size());
  }
  return name;
}

std::string ModelNames::find(const std::string& name) const {
  const std::string whole = bare_name(name.substr(0, kLongestName));
  for (const std::string& typed : {whole, without_vendor(whole)}) {
    // The longest match wins, since a TSP143IV is no variant of a TSP143.
    for (size_t length = typed.size(); length > 0; --length) {
      const auto found = profiles_.find(typed.substr(0, length));
      if (found != profiles_.end() && is_variant(typed.substr(length))) return found->second;
    }
  }
  return {};
}

std::string ModelNames::find_within(const std::string& text) const {
  const auto words = split(text.substr(0, 4 * kLongestName), ' ');
  for (size_t i = 0; i < words.size(); ++i) {
    for (const std::string& name : {i + 1 < words.size() ? words[i] + words[i + 1] : "", words[i]}) {
      if (std::string profile = find(name); !profile.empty()) return profile;
    }
  }
  return {};
}

std::string ModelNames::suggest(const std::string& name) const {
  constexpr size_t kMostSuggestions = 3;
  const std::string whole = bare_name(name.substr(0, kLongestName));
  std::map<std::string, size_t> distances;
  for (const auto& [model, profile] : profiles_) {
    size_t& distance = distances.emplace(profile, SIZE_MAX).first->second;
    for (const std::string& typed : {whole, without_vendor(whole)}) {
      // Letters beyond the end of either name count as one mistake, however many they are.
      const size_t shared = std::min(typed.size(), model.size());
      const size_t mistakes =
          std::min(edit_distance(typed, model), 1 + edit_distance(typed.substr(0, shared), model.substr(0, shared)));
      if (shared > 0 && 2 * mistakes <= shared && (mistakes == 1 || typed[0] == model[0]))
        distance = std::min(distance, mistakes);
    }
  }
  std::vector<std::string> profiles = keys_of(distances);
  std::stable_sort(profiles.begin(), profiles.end(),
                   [&](const auto& left, const auto& right) { return distances[left] < distances[right]; });
  std::vector<std::string> nearest;
  for (const auto& profile : profiles) {
    if (distances[profile] != SIZE_MAX && distances[profile] == distances[profiles.front()] &&
        nearest.size() < kMostSuggestions)
      nearest.push_back(quote(profile));
  }
  if (!nearest.empty()) return "did you mean " + join(nearest, " or ") + "?";
  return "most ESC/POS printers work as `generic-80mm` or `generic-58mm`; " + receiptd::suggest("", profiles);
}

}  // namespace receiptd::config
