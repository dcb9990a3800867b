#include "api/rest/token_routes.h"

#include <algorithm>

#include "api/rest/setup_routes.h"
#include "config/stored.h"
#include "support/crypto.h"
#include "support/json_writer.h"
#include "support/text.h"

namespace receiptd::api {
namespace {

const config::Token* token_named(const config::Settings& settings, const std::string& name) {
  const auto found = std::find_if(settings.tokens.begin(), settings.tokens.end(),
                                  [&](const config::Token& token) { return token.name == name; });
  return found == settings.tokens.end() ? nullptr : &*found;
}

void describe_token(JsonWriter& json, const config::Token& token, const Installation& installation) {
  json.text("name", token.name).texts("scopes", scope_names(token.scopes)).texts("printers", token.printers);
  json.texts("origins", token.origins).flag("own_jobs", token.own_jobs);
  json.flag("in_file", token_named(installation.file(), token.name) != nullptr);
}

}  // namespace

void TokenRoutes::list(Request&, const Reply& reply) {
  JsonWriter json;
  json.list("tokens", installation_.settings().tokens,
            [this](JsonWriter& item, const config::Token& token) { describe_token(item, token, installation_); });
  reply({200, json.finish()});
}

void TokenRoutes::make(Request& request, const Reply& reply) {
  const std::string secret = random_hex(24);
  const auto name = std::make_shared<std::string>();
  installation_.change(
      [this, secret, name, body = setting_in(request)] {
        queue::SetupEntry entry{kTokenEntry};
        std::tie(entry.name, entry.json) = config::new_token_json(body, secret, installation_.settings());
        if (token_named(installation_.settings(), entry.name))
          throw Problem("name_taken",
                        "there is a token " + quote(entry.name) + " already; delete it, or choose another name");
        *name = entry.name;
        return Installation::Entries{entry};
      },
      replying<bool>(reply, [this, secret, name](bool) {
        JsonWriter json;
        describe_token(json, *token_named(installation_.settings(), *name), installation_);
        return Response{201, json.text("secret", secret).finish()};
      }));
}

/// The caller's own token stays, so the last one that can do this never goes.
void TokenRoutes::remove(Request& request, const Reply& reply) {
  installation_.change(
      [this, name = request.arguments[0], caller = request.caller.owner] {
        if (token_named(installation_.file(), name))
          throw Problem("defined_in_file",
                        "the token " + quote(name) + " is set by the configuration file; remove it there");
        if (!installation_.find(kTokenEntry, name))
          throw Problem("token_not_found", "there is no token " + quote(name));
        // Two callers may be deleting each other's tokens.
        if (installation_.settings().needs_token && !token_named(installation_.settings(), caller))
          throw Problem("unauthorized", "this caller's token has just been deleted");
        if (name == caller)
          throw Problem("wrong_state", "a token cannot delete itself; make another admin token, and use that");
        return Installation::Entries{{kTokenEntry, name}};
      },
      answer_deleted(reply));
}

}  // namespace receiptd::api
