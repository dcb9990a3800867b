#pragma once
#include "config/settings.h"

/// Printers, groups and tokens that are given as JSON, with the keys of their tables in the file. Whoever sends these
/// may not choose a file or a device that is not a printer's. A Problem has a pointer to the value at fault.
namespace receiptd::config {

Printer printer_from_json(const std::string& name, const std::string& json, const Settings& settings);
std::vector<std::string> group_from_json(const std::string& json, const Settings& settings);

/// Checks a request for a token, and gives what is kept of it: its name, and its keys with the secret's hash.
std::pair<std::string, std::string> new_token_json(const std::string& request, const std::string& secret,
                                                   const Settings& settings);
Token token_from_json(const std::string& name, const std::string& json, const Settings& settings);

}  // namespace receiptd::config
