#include "daemon/commands/models.h"

#include "config/catalog.h"
#include "daemon/commands/output.h"
#include "support/problem.h"
#include "support/text.h"

namespace receiptd::commands {

Profile profile_of(const ModelOptions& options) {
  config::Catalog catalog;
  for (const auto& path : options.profile_files) catalog.add(path);
  try {
    return catalog.resolve({options.profile, options.dialect, options.paper}, join(options.overrides, "\n"));
  } catch (const Problem& problem) {
    throw Problem(problem.code.starts_with("unknown_") ? "usage" : problem.code, problem.detail);
  }
}

void profiles(const ModelOptions& options) {
  config::Catalog catalog;
  for (const auto& path : options.profile_files) catalog.add(path);
  std::vector<std::vector<std::string>> rows{{"PROFILE", "MODEL", "KIND", "COLUMNS", "DIALECTS", "PAPER"}};
  for (const auto& name : catalog.names()) {
    const Profile profile = catalog.resolve({name});
    const config::ModelSummary summary = catalog.summary(name);
    rows.push_back({name, std::string(trim(profile.vendor + " " + profile.model)),
                    profile.impact ? "impact" : "thermal", std::to_string(profile.columns()), join(summary.dialects),
                    summary.papers.empty() ? profile.paper : join(summary.papers)});
  }
  put_table(rows);
}

}  // namespace receiptd::commands
