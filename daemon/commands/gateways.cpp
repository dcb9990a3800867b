#include "daemon/commands/gateways.h"

#include "api/epos/epos.h"
#include "api/ipp/ipp.h"
#include "api/port/ports.h"
#include "api/rest/hub_requests.h"
#include "daemon/uplink/uplink.h"

namespace receiptd::commands {
namespace {

std::unique_ptr<api::Gateway> open_uplink(const GatewayParts& parts) {
  if (!parts.settings.uplink) return nullptr;
  auto gateway = std::make_unique<uplink::Uplink>(
      parts.loop, parts.spooler, parts.store, *parts.settings.uplink,
      std::bind_front(&api::HubRequests::serve, std::make_shared<api::HubRequests>(parts.service, parts.store)));
  parts.service.uplink_connected = [uplink = gateway.get()] { return uplink->connected(); };
  return gateway;
}

/// Each way in beside the REST API has a row here. One that a reload cannot start gives null if it is off.
constexpr std::unique_ptr<api::Gateway> (*kGateways[])(const GatewayParts&){
    open_uplink,
    [](const GatewayParts& parts) { return port::make_ports(parts.loop, parts.spooler); },
    [](const GatewayParts& parts) {
      return epos::make_epos(parts.loop, parts.spooler, parts.store, parts.service.guests);
    },
    [](const GatewayParts& parts) {
      return ipp::make_ipp(parts.spooler, parts.store, parts.service.guests, parts.port);
    },
};

}  // namespace

std::vector<std::unique_ptr<api::Gateway>> open_gateways(const GatewayParts& parts) {
  std::vector<std::unique_ptr<api::Gateway>> gateways;
  for (const auto open : kGateways) {
    if (auto gateway = open(parts)) gateways.push_back(std::move(gateway));
  }
  return gateways;
}

}  // namespace receiptd::commands
