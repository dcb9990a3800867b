#pragma once
#include "api/gateway.h"
#include "api/rest/service.h"

namespace receiptd::commands {

/// What a gateway may be built from.
struct GatewayParts {
  const config::Settings& settings;
  Loop& loop;
  api::Spooler& spooler;
  queue::Executor& store;
  api::Service& service;
  /// The port of the HTTP server.
  int port;
};

/// Starts each way in that the settings ask for. Throws Problem.
std::vector<std::unique_ptr<api::Gateway>> open_gateways(const GatewayParts& parts);

}  // namespace receiptd::commands
