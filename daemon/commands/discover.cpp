#include <fmt/core.h>
#include <unistd.h>

#include <boost/url/encode.hpp>
#include <boost/url/rfc/unreserved_chars.hpp>

#include "config/catalog.h"
#include "daemon/commands/commands.h"
#include "daemon/commands/output.h"
#include "daemon/commands/probe.h"
#include "drivers/discovery/findings.h"
#include "drivers/discovery/scan.h"
#include "support/json_writer.h"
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

std::string heading_of(const Candidate& device) {
  std::string text = "# " + device.node;
  const bool names_maker = lower(device.model).starts_with(lower(device.maker));
  if (!device.model.empty()) text += ": " + quote(names_maker ? device.model : device.maker + " " + device.model);
  if (!device.command_set.empty()) text += ", speaks " + quote(device.command_set);
  return text;
}

void put_printer(const std::string& name, const Finding& found, const char* group = nullptr) {
  std::string text = heading_of(found.identity);
  if (group && access(found.identity.node.c_str(), R_OK | W_OK) != 0 && errno == EACCES)
    text += fmt::format("\n# This user cannot open it; the daemon's user must be in the `{}` group.", group);
  put(fmt::format("{}\n[printers.{}]\nprofile = {}{}\nuri = {}\n\n", text, name, JsonWriter::string(found.profile),
                  found.doubt.empty() ? "" : "  # a guess: " + found.doubt + "; see `receiptd profiles`",
                  JsonWriter::string(found.uri)));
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

/// Returns false if there is none.
bool put_attached_printers() {
  const auto usb = transport::list_usb_printers();
  for (size_t i = 0; i < usb.size(); ++i)
    put_printer(fmt::format("usb{}", i + 1), discovery::judge(usb[i], usb_uri(usb[i], usb), profile_for), "lp");
  const auto ports = transport::list_serial_ports();
  for (size_t i = 0; i < ports.size(); ++i)
    put_printer(fmt::format("serial{}", i + 1),
                discovery::judge(ports[i], "serial://" + ports[i].node + "?baud=9600", profile_for), "dialout");
  if (!ports.empty())
    tell(
        "A serial port does not say what is on it: take the baud rate and flow control from the printer's self-test "
        "page.");
  return !usb.empty() || !ports.empty();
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

void discover(const DiscoverOptions& options) {
  std::vector<transport::Address> hosts;
  hosts.reserve(options.hosts.size());
  for (const std::string& host : options.hosts)
    hosts.push_back(transport::parse_address(host.starts_with("tcp://") ? host : "tcp://" + host));
  if (!put_attached_printers() && hosts.empty() && !options.network)
    tell("No USB printer or serial port was found. For a network printer, give --network or --host.");

  std::set<std::string> listed;
  const auto put_network_printer = [&](const Finding& found) {
    if (listed.insert(found.uri).second) put_printer(fmt::format("network{}", listed.size()), found);
  };
  std::vector<std::string> failures;
  for (const auto& host : hosts) {
    if (const auto problem = attempt([&] { put_network_printer(ask_host(host)); }))
      failures.push_back(host.endpoint.text() + ": " + problem->detail);
  }
  if (options.network) {
    for (const Finding& found : discovery::judge(discovery::scan_networks(3s), profile_for)) {
      if (found.kind == Finding::Kind::receipt_printer)
        put_network_printer(found);
      else if (found.kind == Finding::Kind::office_printer)
        put(heading_of(found.identity) + "\n# It is an office printer, so it is left out.\n\n");
      else if (!listed.contains(found.uri))
        put(heading_of(found.identity) +
            "\n# It is not known to be a receipt printer. If it is one, name it with --host.\n\n");
    }
    if (listed.empty())
      tell(
          "No receipt printer answered on the network. Many cheap ones never do: take the address from the printer's "
          "self-test page, and give --host.");
  }
  if (!failures.empty()) throw Problem("unreachable", join(failures, "; "));
}

}  // namespace receiptd::commands
