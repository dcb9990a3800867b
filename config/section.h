#pragma once
#include <toml++/toml.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "support/problem.h"
#include "support/text.h"
#include "support/time.h"

namespace receiptd::config {

/// Accepts what Notepad saves. Throws Problem, naming the file and the line.
toml::table parse_toml(std::string text, const std::string& file);

/// Reads one TOML table. Every error names the file, the line, the key and the fix.
class Section {
 public:
  Section(const toml::table& table, std::string name) : table_(table), name_(std::move(name)) {}

  const toml::node* find(const std::string& key);
  std::optional<Section> section(const std::string& key);
  /// The tables under `key`, such as each [printers.NAME], in the file's order.
  std::vector<std::pair<std::string, Section>> named_sections(const std::string& key);

  /// Each of these leaves `value` alone when the key is absent.
  void read(const std::string& key, std::string& value);
  void read(const std::string& key, bool& value);
  void read(const std::string& key, int& value, int least, int most);
  /// "500ms", "30s", "5m", "12h", "7d", or a number of seconds.
  void read(const std::string& key, Millis& value, Millis least = Millis(1));
  /// One string counts as a list of one.
  void read(const std::string& key, std::vector<std::string>& value);
  /// "512KB", "8MB", "1GB", or a number of bytes.
  void read_size(const std::string& key, int64_t& value, int64_t least, int64_t most);
  /// "5mm", "0.5cm", "0.2in", a percentage of `line_dots`, or a number of dots.
  void read_length(const std::string& key, int& dots, int dpi, int line_dots);
  /// Relative to the file that names it.
  void read_path(const std::string& key, std::string& value);
  /// From `key`, or from the file that `key`_file names.
  void read_secret(const std::string& key, std::string& value);

  template <class T>
  void read(const std::string& key, T& value, const std::map<std::string, T>& options) {
    if (!find(key)) return;
    std::string word;
    if (const auto flag = find(key)->value_exact<bool>())
      word = *flag ? "true" : "none";
    else
      read(key, word);
    const auto found = options.find(lower(trim(word)));
    if (found == options.end()) refuse(key, quote(word) + " is not valid here; " + suggest(word, keys_of(options)));
    value = found->second;
  }

  /// Runs `work`, and reports its Problem as the fault of `key`.
  template <class Work>
  void blame(const std::string& key, Work work) const {
    const auto problem = attempt(work);
    if (problem && problem->code == "invalid_config") throw Problem(*problem);
    if (problem) refuse(key, problem->detail);
  }

  std::string resolve_path(const std::string& path) const;
  /// Refuses any key that was not asked for.
  void finish() const;
  /// As `finish`, so that a misspelt key is reported before the absence that it causes.
  void require(const std::string& key, const std::string& example) const;
  [[noreturn]] void refuse(const std::string& key, const std::string& detail) const;

 private:
  std::optional<double> scaled_number(const std::string& key, const std::map<std::string, double>& units);

  const toml::table& table_;
  std::string name_;
  std::vector<std::string> asked_;
};

}  // namespace receiptd::config
