#pragma once
#include "config/section.h"
#include "drivers/profile/profile.h"

namespace receiptd::config {

/// Applies the capability keys that a table has: in a profile file, or as a printer's overrides.
void read_capabilities(Section& section, Profile& profile);

/// Refuses capabilities that contradict each other or the dialect, and builds the character set.
void complete_profile(Profile& profile);

/// Each model of an escpos-printer-db `capabilities.json`, as the table that a profile file would hold.
std::map<std::string, toml::table> import_printer_db(const std::string& json, const std::string& file);

}  // namespace receiptd::config
