#include "config/printers.h"

namespace receiptd::config {
namespace {

void read_allow(Section& section, Networks& allow) {
  if (!section.find("allow")) return;
  std::vector<std::string> texts;
  section.read("allow", texts);
  if (texts.empty())
    section.refuse("allow", "name at least one address or network, or remove the key to allow only this machine");
  section.blame("allow", [&] { allow = Networks(texts); });
}

Port read_port(const std::string& name, Section& section, Catalog& catalog, const Settings& settings) {
  Port port{name};
  require_plain_name(section, "", name);
  std::string listen = port.listen.text();
  section.read("listen", listen);
  section.blame("listen", [&] { port.listen = transport::parse_endpoint(listen, port.listen.port); });
  section.read("printer", port.printer);
  read_allow(section, port.allow);
  section.read("max_connections", port.max_connections, 1, 1000);
  section.read("silence", port.silence, 20ms);
  section.read("idle_timeout", port.idle_timeout, 100ms);
  port.profile = std::make_shared<const Profile>(read_profile(section, catalog, "generic-80mm"));
  section.finish();

  if (!port.printer.empty() && !has_target(settings, port.printer))
    section.refuse("printer", unknown_printer(settings, port.printer));
  if (port.printer.empty() && settings.server.default_printer.empty() && settings.printers.size() > 1)
    section.refuse("printer", "name the printer or group that this port stands for");
  for (const Port& other : settings.ports) {
    if (other.listen == port.listen && port.listen.port != 0)
      section.refuse("listen", "the port " + quote(other.name) + " has this address too; give each its own");
  }
  // Each job would come back as a new one, for ever.
  for (const Printer& printer : settings.printers) {
    const transport::Endpoint& place = printer.address.endpoint;
    const bool everywhere = port.listen.host == "0.0.0.0" || port.listen.host == "::";
    const bool is_own = place.host == port.listen.host || (everywhere && is_loopback(place.host));
    if (is_own && place.port == port.listen.port && (port.printer.empty() || port.printer == printer.name))
      section.refuse("listen",
                     "this is the address of the printer " + quote(printer.name) + "; the port needs one of its own");
  }
  return port;
}

}  // namespace

void read_ways_in(Section& root, Catalog& catalog, Settings& settings) {
  for (auto& [name, section] : root.named_sections("ports"))
    settings.ports.push_back(read_port(name, section, catalog, settings));
  if (auto section = root.section("epos")) {
    read_allow(*section, settings.epos.emplace().allow);
    section->read("raw", settings.epos->raw);
    section->finish();
  }
  if (auto section = root.section("ipp")) {
    read_allow(*section, settings.ipp.emplace().allow);
    section->read("announce", settings.ipp->announce);
    section->finish();
  }
}

}  // namespace receiptd::config
