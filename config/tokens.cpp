#include "config/tokens.h"

#include <algorithm>

#include "config/printers.h"
#include "support/crypto.h"

namespace receiptd::config {
namespace {

/// A group's name stands for its members. A group's job can move to any member, so its use takes all of them.
std::set<std::string> read_token_printers(Section& section, const Settings& settings, bool checks_names) {
  std::vector<std::string> names;
  section.read("printers", names);
  if (names.empty() && section.find("printers"))
    section.refuse("printers", "name at least one printer, or remove the key to allow all");
  std::set<std::string> usable;
  for (const auto& name : names) {
    if (const auto group = settings.groups.find(name); group != settings.groups.end())
      usable.insert(group->second.begin(), group->second.end());
    else if (has_printer(settings, name) || !checks_names)
      usable.insert(name);
    else
      section.refuse("printers", unknown_printer(settings, name));
  }
  for (const auto& [group, members] : settings.groups) {
    if (std::all_of(members.begin(), members.end(), [&](const std::string& member) { return usable.contains(member); }))
      usable.insert(group);
  }
  return usable;
}

}  // namespace

void read_origins(Section& section, const std::string& key, std::vector<std::string>& origins) {
  section.read(key, origins);
  for (auto& origin : origins) {
    origin = lower(trim(origin));
    if (origin.ends_with('/')) origin.pop_back();
    if ((origin.starts_with("https:") && origin.ends_with(":443")) ||
        (origin.starts_with("http:") && origin.ends_with(":80")))
      origin.erase(origin.rfind(':'));
    const size_t scheme = origin.find("://");
    if (scheme == std::string::npos || origin.find_first_of("/* ", scheme + 3) != std::string::npos)
      section.refuse(
          key, quote(origin) +
                   R"( is not an origin; name each one without a path or wildcard, as in "https://pos.example.com")");
  }
}

unsigned read_scopes(Section& section, std::vector<std::string> names) {
  static const std::map<std::string, unsigned> known{
      {"read", kRead}, {"print", kRead | kPrint}, {"raw", kRaw}, {"admin", kAllScopes}};
  section.read("scopes", names);
  unsigned scopes = 0;
  for (const auto& name : names) {
    if (!known.contains(name))
      section.refuse("scopes", "unknown scope " + quote(name) + "; " + suggest(name, keys_of(known)));
    scopes |= known.at(name);
  }
  return scopes;
}

Token read_rights(const std::string& name, Section& section, const Settings& settings, bool checks_names) {
  Token token{name};
  token.scopes = read_scopes(section, {});
  token.printers = read_token_printers(section, settings, checks_names);
  section.read("own_jobs", token.own_jobs);
  read_origins(section, "origins", token.origins);
  section.finish();
  if (token.own_jobs && name.empty()) section.refuse("own_jobs", "jobs belong to a token by its name; give it one");
  if (token.scopes == 0) section.refuse("scopes", R"(name at least one of "read", "print", "raw" and "admin")");
  return token;
}

void read_tokens(Section& root, Settings& settings) {
  for (auto& [name, section] : root.named_sections("tokens")) {
    std::string secret;
    section.read_secret("secret", secret);
    Token token = read_rights(name, section, settings);
    if (secret.empty() || trim(secret) != secret)
      section.refuse("secret",
                     "give a `secret` or a `secret_file` with no spaces around it; `openssl rand -hex 24` makes one");
    token.hash = sha256_hex(secret);
    for (const auto& other : settings.tokens) {
      if (other.hash == token.hash)
        section.refuse("secret", "the token " + quote(other.name) + " has the same secret; give each its own");
    }
    settings.tokens.push_back(std::move(token));
    settings.needs_token = true;
  }
}

}  // namespace receiptd::config
