#pragma once
#include <map>
#include <set>
#include <string>

namespace receiptd::config {

/// Leads from a model's name, as it stands on a printer's label, to a profile. Case and punctuation do not count.
class ModelNames {
 public:
  void add(const std::string& model, const std::string& profile);
  void add_vendor(const std::string& vendor);

  /// The name may start with a vendor and end in a variant, as "Star TSP143IIILAN" does. Empty if none fits.
  std::string find(const std::string& name) const;
  /// The same for any words in a text, such as "EPSON TM-T88V Receipt".
  std::string find_within(const std::string& text) const;
  /// Names the nearest profiles, or else all.
  std::string suggest(const std::string& name) const;

 private:
  std::string without_vendor(const std::string& name) const;

  std::map<std::string, std::string> profiles_;
  std::set<std::string> vendors_;
};

}  // namespace receiptd::config
