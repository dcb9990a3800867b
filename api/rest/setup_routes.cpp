#include "api/rest/setup_routes.h"

#include <algorithm>

#include "config/catalog.h"
#include "config/stored.h"
#include "drivers/receipt/fields.h"
#include "support/charset.h"
#include "support/json_writer.h"
#include "support/text.h"

namespace receiptd::api {
namespace {

using Entries = Installation::Entries;

void describe_model(JsonWriter& json, const std::string& name, config::Catalog& catalog) {
  const Profile profile = catalog.resolve({name});
  const config::ModelSummary summary = catalog.summary(name);
  json.text("name", name).text("model", trim(profile.vendor + " " + profile.model));
  json.texts("dialects", summary.dialects).text("paper", profile.paper).texts("papers", summary.papers);
  json.number("cutter_distance_mm", profile.cutter_distance_mm);
}

receipt::Value object_in(Request& request) {
  const std::string body = setting_in(request);
  receipt::Value value = receipt::parse_json(trim(body).empty() ? "{}" : body);
  if (!value.is(receipt::Value::Kind::object)) throw Problem("invalid_value", "send a JSON object", "");
  return value;
}

}  // namespace

std::string setting_in(Request& request) {
  constexpr size_t kLargestSetting = 16 << 10;
  if (request.body.size() > kLargestSetting) throw Problem("body_too_large", "a setting has at most 16 KB");
  return decode_text(std::move(request.body));
}

std::string SetupRoutes::network_json() const {
  const config::Server& server = installation_.settings().server;
  JsonWriter json;
  json.flag("shared", !config::is_loopback(server.listen.host)).flag("fixed", server.listen_is_fixed);
  return json.texts("addresses", installation_.addresses()).finish();
}

void SetupRoutes::get(Request&, const Reply& reply) {
  JsonWriter json;
  for (const auto& [key, kind] : {std::pair{"printers", kPrinterEntry}, {"groups", kGroupEntry}}) {
    Entries entries = installation_.entries();
    std::erase_if(entries, [&, wanted = kind](const queue::SetupEntry& entry) {
      return entry.kind != wanted || config::has_target(installation_.file(), entry.name);
    });
    json.list(key, entries, [](JsonWriter& item, const queue::SetupEntry& entry) {
      item.text("name", entry.name).raw("settings", entry.json);
    });
  }
  config::Catalog& catalog = *installation_.file().catalog;
  std::vector<std::string> models;
  for (const std::string& name : catalog.names()) {
    // A user's profile may be meant only to be extended.
    attempt([&] {
      JsonWriter model;
      describe_model(model, name, catalog);
      models.push_back(model.finish());
    });
  }
  reply({200, json.raw_list("profiles", models, std::identity()).raw("network", network_json()).finish()});
}

void SetupRoutes::require_not_in_file(const std::string& name) const {
  if (config::has_target(installation_.file(), name))
    throw Problem("defined_in_file",
                  quote(name) + " is set by the configuration file or the command line; change it there");
}

void SetupRoutes::require_stored(const char* kind, const std::string& name) const {
  require_not_in_file(name);
  if (installation_.find(kind, name)) return;
  throw Problem(std::string(kind) + "_not_found", "there is no " + std::string(kind) + " " + quote(name));
}

void SetupRoutes::put(const char* kind, Request& request, const Reply& reply,
                      std::function<void(const std::string&, const std::string&)> check,
                      std::function<std::string(const std::string&)> describe) {
  const std::string& name = request.arguments[0];
  if (!is_plain_name(name)) refuse_parameter("name", name, "use 1 to 64 letters, digits, - and _");
  const auto is_new = std::make_shared<bool>();
  installation_.change(
      [this, kind, name, is_new, check = std::move(check), json = setting_in(request)] {
        require_not_in_file(name);
        *is_new = !installation_.find(kind, name);
        if (*is_new && (installation_.find(kPrinterEntry, name) || installation_.find(kGroupEntry, name)))
          throw Problem("name_taken", "a printer and a group cannot both be called " + quote(name));
        check(name, json);
        return Entries{{kind, name, to_json(receipt::parse_json(json))}};
      },
      replying<bool>(reply, [name, is_new, describe = std::move(describe)](bool) {
        return Response{*is_new ? 201 : 200, describe(name)};
      }));
}

void SetupRoutes::put_printer(Request& request, const Reply& reply) {
  put(
      kPrinterEntry, request, reply,
      [this](const std::string& name, const std::string& json) {
        config::printer_from_json(name, json, installation_.settings());
      },
      [this](const std::string& name) { return spooler_.printer_json(name, true); });
}

void SetupRoutes::put_group(Request& request, const Reply& reply) {
  put(
      kGroupEntry, request, reply,
      [this](const std::string&, const std::string& json) { config::group_from_json(json, installation_.settings()); },
      [this](const std::string& name) {
        return JsonWriter().text("name", name).texts("printers", installation_.settings().groups.at(name)).finish();
      });
}

/// It leaves its groups, and a group with no other member goes with it.
void SetupRoutes::delete_printer(Request& request, const Reply& reply) {
  installation_.change(
      [this, name = request.arguments[0]] {
        require_stored(kPrinterEntry, name);
        Entries changes{{kPrinterEntry, name}};
        for (auto [group, members] : installation_.settings().groups) {
          if (std::erase(members, name) > 0)
            changes.push_back(
                {kGroupEntry, group, members.empty() ? "" : JsonWriter().texts("printers", members).finish()});
        }
        return changes;
      },
      answer_deleted(reply));
}

void SetupRoutes::delete_group(Request& request, const Reply& reply) {
  installation_.change(
      [this, name = request.arguments[0]] {
        require_stored(kGroupEntry, name);
        return Entries{{kGroupEntry, name}};
      },
      answer_deleted(reply));
}

void SetupRoutes::put_network(Request& request, const Reply& reply) {
  const receipt::Value body = object_in(request);
  receipt::Fields fields(body, "");
  const std::optional<bool> shared = fields.flag("shared");
  fields.finish();
  if (!shared) throw Problem("missing_field", "`shared` must be true or false", "/shared");
  // From another machine, this would be the caller's last request.
  if (!*shared) require_allowed(request, {}, "this can be done only on the machine itself");
  installation_.change(
      [this, shared = *shared] {
        const config::Settings& settings = installation_.settings();
        if (shared != config::is_loopback(settings.server.listen.host)) return Entries();
        if (settings.server.listen_is_fixed)
          throw Problem("defined_in_file",
                        "the address is set by `listen`, by --listen or by systemd's socket; change it there");
        if (shared && !settings.needs_token)
          throw Problem("wrong_state", "make a token with the `admin` scope first, or anyone on the network could");
        return Entries{{kSharedEntry, "", shared ? "{}" : ""}};
      },
      replying<bool>(reply, [this](bool) {
        return Response{200, network_json()};
      }));
}

void SetupRoutes::discover(Request& request, const Reply& reply) {
  const receipt::Value body = object_in(request);
  receipt::Fields fields(body, "");
  const auto host = fields.text("host");
  const bool network = fields.flag("network").value_or(!host);
  fields.finish();
  installation_.discover(host ? std::vector{*host} : std::vector<std::string>(), network,
                         replying<std::string>(reply, [](std::string& found) {
                           return Response{200, std::move(found)};
                         }));
}

}  // namespace receiptd::api
