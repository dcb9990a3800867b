#include "config/catalog.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "config/capabilities.h"
#include "config/model_names.h"
#include "drivers/dialects.h"
#include "support/embedded.h"
#include "support/files.h"

namespace receiptd::config {
namespace {

namespace fs = std::filesystem;
using Chain = std::vector<const toml::table*>;

/// The names under `key` in the most specific model that has any.
std::vector<std::string> variants(const Chain& chain, const char* key) {
  std::vector<std::string> names;
  for (const auto* model : chain) {
    const toml::table* table = (*model)[key].as_table();
    if (!table) continue;
    // A model keeps its parent's dialects, but papers of its own replace the parent's.
    if (std::string_view(key) == "papers") names.clear();
    for (const auto& entry : *table) {
      if (std::find(names.begin(), names.end(), entry.first.str()) == names.end())
        names.emplace_back(entry.first.str());
    }
  }
  return names;
}

std::string choose_paper(const Chain& chain, const ProfileChoice& choice) {
  const auto papers = variants(chain, "papers");
  std::string wanted = lower(choice.paper);
  std::erase(wanted, ' ');
  if (wanted.empty()) {
    for (const auto* model : chain) wanted = (*model)["default_paper"].value_or(wanted);
    if (std::find(papers.begin(), papers.end(), wanted) == papers.end()) return papers.empty() ? "" : papers.front();
  }
  if (!wanted.ends_with("mm")) wanted += "mm";
  // 57.5 mm rolls are sold as 57 and as 58.
  const auto width_of = [](const std::string& paper) { return std::strtod(paper.c_str(), nullptr); };
  for (const auto& paper : papers) {
    if (paper == wanted || std::abs(width_of(paper) - width_of(wanted)) <= 1) return paper;
  }
  throw Problem("unknown_paper", fmt::format("{} takes no {} paper; {}", choice.name, quote(choice.paper),
                                             papers.empty() ? "set `dots` instead" : "use one of: " + join(papers)));
}

void apply_model(const toml::table& model, Profile& profile) {
  Section section(model, "");
  section.find("extends");
  section.find("default_paper");
  std::vector<std::string> other_names;
  section.read("also_called", other_names);
  read_capabilities(section, profile);
  for (const auto& [key, chosen] : {std::pair{"dialects", to_string(profile.dialect)}, {"papers", profile.paper}}) {
    for (auto& [name, variant] : section.named_sections(key)) {
      if (name != chosen) continue;
      read_capabilities(variant, profile);
      variant.finish();
    }
  }
  section.finish();
}

}  // namespace

struct Catalog::Models : std::map<std::string, toml::table> {
  const_iterator named(const std::string& name) const {
    return std::find_if(begin(), end(), [&](const auto& model) { return lower(model.first) == lower(name); });
  }

  ModelNames model_names() const {
    ModelNames names;
    for (const auto& [name, model] : *this) {
      names.add(name, name);
      // A user's variant of a model must not take the model's name from the built-in profile.
      if (builtin_profiles().contains(name + ".toml")) names.add(model["model"].value_or(""), name);
      if (const auto* others = model["also_called"].as_array()) {
        for (const auto& other : *others) names.add(other.value_or(""), name);
      }
      names.add_vendor(model["vendor"].value_or(""));
    }
    return names;
  }

  /// A profile's own name comes before any model's.
  std::string profile_for(const std::string& name) const {
    if (named(name) != end()) return name;
    const std::string found = model_names().find(name);
    return found.empty() ? name : found;
  }

  /// Lists the models that this one extends, from the most general to the one named.
  Chain chain_of(std::string name) const {
    Chain chain;
    do {
      const auto found = named(name);
      if (found == end()) {
        const std::string detail = "unknown profile " + quote(name) + "; " + model_names().suggest(name);
        if (!chain.empty()) Section(*chain.front(), "").refuse("extends", detail);
        throw Problem("unknown_profile", detail);
      }
      if (chain.size() == size())
        Section(found->second, "").refuse("extends", "these profiles extend one another in a circle");
      chain.insert(chain.begin(), &found->second);
      name = found->second["extends"].value_or("");
    } while (!name.empty());
    return chain;
  }
};

Catalog::Catalog() : models_(std::make_unique<Models>()) {
  for (const auto& [file, text] : builtin_profiles())
    (*models_)[fs::path(file).stem()] = parse_toml(std::string(text), std::string(file));
}

Catalog::~Catalog() = default;

void Catalog::add(const std::string& path) {
  if (fs::is_directory(path)) {
    for (const auto& entry : fs::directory_iterator(path)) {
      if (entry.path().extension() == ".toml") add(entry.path());
    }
  } else if (path.ends_with(".json")) {
    models_->merge(import_printer_db(read_file(path), path));
  } else {
    const std::string name = fs::path(path).stem();
    if (builtin_profiles().contains(name + ".toml"))
      throw Problem("invalid_profile",
                    path + " has the name of a built-in profile; rename it, and let it extend " + quote(name));
    (*models_)[name] = parse_toml(read_file(path), path);
  }
}

std::vector<std::string> Catalog::names() const { return keys_of(*models_); }

std::string Catalog::identify(const std::string& model) const { return models_->model_names().find_within(model); }

ModelSummary Catalog::summary(const std::string& name) const {
  const Chain chain = models_->chain_of(name);
  ModelSummary summary{variants(chain, "dialects"), variants(chain, "papers")};
  const std::string& usual = dialects().front()->name;
  if (summary.dialects.empty()) summary.dialects = {usual};
  std::stable_partition(summary.dialects.begin(), summary.dialects.end(),
                        [&](const std::string& dialect) { return dialect == usual; });
  return summary;
}

Profile Catalog::resolve(const ProfileChoice& choice, Section* overrides) {
  Profile profile;
  profile.name = models_->profile_for(choice.name);
  if (choice.name.ends_with(".toml")) {
    add(choice.name);
    profile.name = fs::path(choice.name).stem();
  }
  const Chain chain = models_->chain_of(profile.name);
  const auto spoken = summary(profile.name).dialects;
  std::string dialect = choice.dialect.empty() ? spoken.front() : lower(choice.dialect);
  std::erase(dialect, '/');
  for (const Dialect* known : dialects()) {
    if (known->name == dialect) profile.dialect = known;
  }
  if (!profile.dialect || std::find(spoken.begin(), spoken.end(), dialect) == spoken.end())
    throw Problem("unknown_dialect",
                  fmt::format("{} does not speak {}; {}", profile.name, quote(dialect), suggest(dialect, spoken)));
  profile.drawer_open_high = profile.dialect->drawer_open_high;
  profile.paper = choose_paper(chain, choice);
  for (const auto* model : chain) apply_model(*model, profile);
  if (overrides) read_capabilities(*overrides, profile);
  complete_profile(profile);
  return profile;
}

Profile Catalog::resolve(const ProfileChoice& choice, const std::string& overrides) {
  const toml::table table = parse_toml(overrides, "--set");
  Section section(table, "");
  Profile profile = resolve(choice, &section);
  section.finish();
  return profile;
}

}  // namespace receiptd::config
