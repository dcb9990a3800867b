#pragma once
#include "config/catalog.h"
#include "config/section.h"
#include "config/settings.h"

/// The parts of the settings that name models and printers. All of it throws Problem `invalid_config`.
namespace receiptd::config {

/// Reads [profiles], [defaults], [printers] and [groups].
void read_printers(Section& root, Catalog& catalog, Settings& settings);
/// It shares its profile with an `earlier` printer that has the same.
Printer read_printer(const std::string& name, Section& section, Policy policy, Catalog& catalog,
                     const std::vector<Printer>& earlier);
std::vector<std::string> read_members(Section& section, const Settings& settings);
/// Reads `profile`, `dialect`, `paper` and any capability.
Profile read_profile(Section& section, Catalog& catalog, const std::string& usual = {});
/// Reads [ports], [epos] and [ipp].
void read_ways_in(Section& root, Catalog& catalog, Settings& settings);

void require_plain_name(const Section& section, const std::string& key, const std::string& name);
bool has_printer(const Settings& settings, const std::string& name);
std::string unknown_printer(const Settings& settings, const std::string& name);

}  // namespace receiptd::config
