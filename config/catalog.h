#pragma once
#include <memory>
#include <string>
#include <vector>

#include "drivers/profile/profile.h"

namespace receiptd::config {

class Section;

struct ProfileChoice {
  /// A model's name, or the path of a .toml file.
  std::string name;
  /// Both default to the model's own.
  std::string dialect;
  std::string paper;
};

struct ModelSummary {
  std::vector<std::string> dialects;
  std::vector<std::string> papers;
};

/// The printer models that are known: the built-in ones and the user's. All methods throw Problem.
class Catalog {
 public:
  Catalog();
  ~Catalog();

  /// A .toml file, a folder of them, or an escpos-printer-db .json file.
  void add(const std::string& path);

  std::vector<std::string> names() const;
  /// The profile for a model as a shop or the printer itself names it, such as "TSP143IIILAN". Empty if there is none.
  std::string identify(const std::string& model) const;
  ModelSummary summary(const std::string& name) const;

  /// Problems have the code `unknown_profile`, `unknown_dialect` or `unknown_paper` where the choice is at fault.
  Profile resolve(const ProfileChoice& choice, Section* overrides = nullptr);
  /// With overrides as lines of TOML, such as "kanji = true".
  Profile resolve(const ProfileChoice& choice, const std::string& overrides);

 private:
  struct Models;
  std::unique_ptr<Models> models_;
};

}  // namespace receiptd::config
