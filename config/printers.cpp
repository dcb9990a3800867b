#include "config/printers.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace receiptd::config {
namespace {

void read_policy(Section& section, Policy& policy) {
  section.read("exclusive", policy.exclusive);
  section.read("status", policy.status,
               {{"auto", StatusMode::automatic}, {"required", StatusMode::required}, {"none", StatusMode::none}});
  section.read("poll_interval", policy.poll_interval, 20ms);
  section.read("response_timeout", policy.response_timeout, 50ms);
  section.read("link_timeout", policy.link_timeout, 50ms);
  section.read("confirm_timeout", policy.confirm_timeout, 50ms);
  section.read("drawer_wait", policy.drawer_wait);
  section.read("reprint_label", policy.reprint_label);
  if (trim(policy.reprint_label).empty() || policy.reprint_label.size() > 100)
    section.refuse("reprint_label", "must be a short text; without one, a reprint would look like a new order");
  section.read("max_reprints", policy.max_reprints, 0, 100);
  section.read("recovery_attempts", policy.recovery_attempts, 0, 10);
  section.read("recovery_delay", policy.recovery_delay, 10ms);
  section.read("max_length_mm", policy.max_length_mm, 100, 100'000);
  section.read("nv_logos", policy.nv_logos);
  section.read("nv_erase", policy.nv_erase);
  if (const toml::node* roll = section.find("roll_length_m")) {
    const double metres = roll->is_number() ? roll->value_or(0.0) : 0;
    if (!(metres >= 0.01 && metres <= 10'000))
      section.refuse("roll_length_m", "give the length of a new roll in metres, from 0.01 to 10000, such as 80");
    policy.roll_length_mm = static_cast<int>(std::lround(metres * 1000));
  }
}

void check_policy(const Section& section, const Printer& printer) {
  const Policy& policy = printer.policy;
  const NvMethod method = printer.profile->nv_images;
  if (policy.status == StatusMode::required && (!printer.profile->has_status() || !printer.address.traits().two_way))
    section.refuse("status", R"(this dialect or link gives no status; use "auto" or "none")");
  if (policy.nv_logos.empty()) return;
  if (method == NvMethod::none) section.refuse("nv_logos", "this model or dialect cannot store logos; remove the key");
  if (policy.nv_logos.size() > (method == NvMethod::whole ? 1 : 10))
    section.refuse("nv_logos", method == NvMethod::whole ? "this model keeps one logo" : "name at most 10 logos");
  if (method == NvMethod::whole && !policy.nv_erase)
    section.refuse("nv_logos",
                   "storing a logo in this model erases all its other images; add nv_erase = true to allow that");
}

}  // namespace

void require_plain_name(const Section& section, const std::string& key, const std::string& name) {
  if (!is_plain_name(name))
    section.refuse(key, "the name " + quote(name) + " must be 1 to 64 letters, digits, `-` or `_`");
}

bool has_printer(const Settings& settings, const std::string& name) {
  return std::any_of(settings.printers.begin(), settings.printers.end(),
                     [&](const Printer& printer) { return printer.name == name; });
}

std::string unknown_printer(const Settings& settings, const std::string& name) {
  std::vector<std::string> names;
  names.reserve(settings.printers.size());
  for (const auto& printer : settings.printers) names.push_back(printer.name);
  return "unknown printer " + quote(name) + "; " + suggest(name, names);
}

Profile read_profile(Section& section, Catalog& catalog, const std::string& usual) {
  ProfileChoice choice{usual};
  section.read("profile", choice.name);
  if (choice.name.ends_with(".toml")) choice.name = section.resolve_path(choice.name);
  section.read("dialect", choice.dialect);
  if (const toml::node* paper = section.find("paper"); paper && paper->is_number())
    choice.paper = fmt::format("{}", paper->value_or(0.0));
  else
    section.read("paper", choice.paper);
  Profile profile;
  if (const auto problem = attempt([&] { profile = catalog.resolve(choice, &section); })) {
    const char* key = problem->code == "unknown_dialect" ? "dialect"
                      : problem->code == "unknown_paper" ? "paper"
                                                         : "profile";
    section.blame(key, [&] { throw Problem(*problem); });
  }
  return profile;
}

Printer read_printer(const std::string& name, Section& section, Policy policy, Catalog& catalog,
                     const std::vector<Printer>& earlier) {
  Printer printer{name};
  section.require("profile", R"("generic-80mm" (`receiptd profiles` lists them))");
  section.require("uri", R"("tcp://192.0.2.10:9100")");
  std::string uri;
  section.read("uri", uri);
  section.blame("uri", [&] { printer.address = transport::parse_address(uri); });
  read_policy(section, policy);
  printer.policy = policy;
  Profile profile = read_profile(section, catalog);
  section.finish();
  // Hundreds of printers of one model share one profile.
  const auto twin =
      std::find_if(earlier.begin(), earlier.end(), [&](const Printer& other) { return *other.profile == profile; });
  printer.profile = twin != earlier.end() ? twin->profile : std::make_shared<const Profile>(std::move(profile));
  check_policy(section, printer);
  return printer;
}

std::vector<std::string> read_members(Section& section, const Settings& settings) {
  std::vector<std::string> members;
  section.read("printers", members);
  section.finish();
  if (members.empty()) section.refuse("printers", R"(name the group's printers in order, as in ["till", "spare"])");
  for (const auto& member : members) {
    if (!has_printer(settings, member)) section.refuse("printers", unknown_printer(settings, member));
  }
  return members;
}

void read_printers(Section& root, Catalog& catalog, Settings& settings) {
  if (auto section = root.section("profiles")) {
    for (const char* key : {"files", "capabilities"}) {
      std::vector<std::string> paths;
      section->read(key, paths);
      for (const auto& path : paths) section->blame(key, [&] { catalog.add(section->resolve_path(path)); });
    }
    section->finish();
  }
  if (auto section = root.section("defaults")) {
    read_policy(*section, settings.defaults);
    section->finish();
  }
  for (auto& [name, section] : root.named_sections("printers")) {
    require_plain_name(section, "", name);
    settings.printers.push_back(read_printer(name, section, settings.defaults, catalog, settings.printers));
  }
  for (auto& [name, section] : root.named_sections("groups")) {
    require_plain_name(section, "", name);
    if (has_printer(settings, name)) section.refuse("", "a printer has this name too; rename one of them");
    settings.groups[name] = read_members(section, settings);
  }
}

}  // namespace receiptd::config
