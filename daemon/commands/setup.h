#pragma once
#include "api/http/tls.h"
#include "config/settings.h"
#include "daemon/commands/commands.h"

namespace receiptd::commands {

/// The configuration file with the command line laid over it, and the queue's path settled.
config::Settings settings_of(const ServeOptions& options);
/// Null for plain HTTP.
std::shared_ptr<api::Tls> tls_of(const config::Settings& settings);
/// What `serve --demo` says once it is ready.
std::string demo_greeting(const std::string& url);

}  // namespace receiptd::commands
