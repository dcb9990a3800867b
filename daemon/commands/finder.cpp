#include "daemon/commands/finder.h"

#include <algorithm>
#include <boost/url/encode.hpp>
#include <boost/url/rfc/unreserved_chars.hpp>

#include "config/catalog.h"
#include "daemon/commands/probe.h"
#include "drivers/discovery/scan.h"
#include "support/problem.h"
#include "support/text.h"

namespace receiptd::commands {
namespace {

using namespace std::chrono_literals;
using discovery::Finding;
using transport::Candidate;

std::string profile_for(const std::string& model) {
  static const config::Catalog catalog;
  return catalog.identify(model);
}

std::string usb_uri(const Candidate& printer, const std::vector<Candidate>& all) {
  const auto is_twin = [&](const Candidate& other) {
    return other.vendor_id == printer.vendor_id && other.product_id == printer.product_id &&
           (printer.serial_number.empty() || other.serial_number == printer.serial_number);
  };
  std::string uri = "usb://" + printer.vendor_id + ":" + printer.product_id;
  if (!printer.serial_number.empty())
    uri += "/" + boost::urls::encode(printer.serial_number, boost::urls::unreserved_chars);
  return std::count_if(all.begin(), all.end(), is_twin) > 1 ? uri + "?port=" + printer.usb_port : uri;
}

/// Its printing port is used only if it says nothing in any other way, and so may be a receipt printer.
Finding ask_host(const transport::Address& address) {
  const transport::Endpoint& place = address.endpoint;
  if (place.port == transport::kIppPort)
    throw Problem("unreachable", "this is the port for IPP, which swallows printer bytes; leave the port out");
  auto sightings = discovery::scan_host(place.host, 900ms);
  std::erase_if(sightings, [&](const auto& sighting) {
    return sighting.identity.model.empty() || (sighting.port != 0 && sighting.port != place.port);
  });
  for (auto& sighting : sightings) sighting = {place.host, place.port, sighting.identity};
  if (!sightings.empty()) {
    Finding found = discovery::judge(sightings, profile_for).front();
    if (found.kind == Finding::Kind::office_printer)
      throw Problem("unreachable", quote(found.identity.model) + " is an office printer, which receiptd cannot drive");
    return found;
  }
  Finding found = discovery::judge(probe_printer(address), "tcp://" + place.text(), profile_for);
  found.identity.node = place.text();
  if (found.doubt.empty()) found.doubt = "other makers' printers give this name too";
  return found;
}

}  // namespace

Found find_printers(const DiscoverOptions& options) {
  std::vector<transport::Address> hosts;
  hosts.reserve(options.hosts.size());
  for (const std::string& host : options.hosts)
    hosts.push_back(transport::parse_address(host.starts_with("tcp://") ? host : "tcp://" + host));
  Found found;
  const auto usb = transport::list_usb_printers();
  for (const Candidate& printer : usb)
    found.usb.push_back(discovery::judge(printer, usb_uri(printer, usb), profile_for));
  for (const Candidate& port : transport::list_serial_ports())
    found.serial.push_back(discovery::judge(port, "serial://" + port.node + "?baud=9600", profile_for));

  std::set<std::string> listed;
  const auto add = [&](const Finding& device, bool is_printer) {
    if (listed.insert(device.uri).second) (is_printer ? found.network : found.others).push_back(device);
  };
  for (const auto& host : hosts) {
    if (const auto problem = attempt([&] { add(ask_host(host), true); }))
      found.failures.push_back(host.endpoint.text() + ": " + problem->detail);
  }
  if (!options.network) return found;
  for (const Finding& device : discovery::judge(discovery::scan_networks(3s), profile_for))
    add(device, device.kind == Finding::Kind::receipt_printer);
  return found;
}

}  // namespace receiptd::commands
