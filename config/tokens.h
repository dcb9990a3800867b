#pragma once
#include "config/section.h"
#include "config/settings.h"

/// The parts of the settings that say who may call. All of it throws Problem `invalid_config`.
namespace receiptd::config {

void read_tokens(Section& root, Settings& settings);
/// Reads all but the secret. Without `checks_names`, it may name printers that are gone.
Token read_rights(const std::string& name, Section& section, const Settings& settings, bool checks_names = true);

/// `names` are the scopes if the key is absent.
unsigned read_scopes(Section& section, std::vector<std::string> names);
/// In the form that browsers send.
void read_origins(Section& section, const std::string& key, std::vector<std::string>& origins);

}  // namespace receiptd::config
