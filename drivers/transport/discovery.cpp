#include "drivers/transport/discovery.h"

#include <libudev.h>

#include <algorithm>
#include <memory>

#include "support/problem.h"
#include "support/text.h"

namespace receiptd::transport {
namespace {

template <class T, auto Free>
using Owned = std::unique_ptr<T, std::integral_constant<decltype(Free), Free>>;

std::string text_of(const char* value) { return value ? std::string(trim(value)) : ""; }

Candidate describe(udev_device* device) {
  Candidate candidate{text_of(udev_device_get_devnode(device))};
  if (udev_device* usb = udev_device_get_parent_with_subsystem_devtype(device, "usb", "usb_device")) {
    const auto attribute = [&](const char* name) { return text_of(udev_device_get_sysattr_value(usb, name)); };
    candidate = {candidate.node,
                 attribute("idVendor"),
                 attribute("idProduct"),
                 attribute("serial"),
                 text_of(udev_device_get_sysname(usb)),
                 attribute("manufacturer"),
                 attribute("product")};
  }
  if (udev_device* interface = udev_device_get_parent_with_subsystem_devtype(device, "usb", "usb_interface"))
    read_ieee1284(text_of(udev_device_get_sysattr_value(interface, "ieee1284_id")), candidate);
  return candidate;
}

template <class Visit>
void each_device(const char* subsystem, Visit visit) {
  const Owned<udev, udev_unref> context(udev_new());
  const Owned<udev_enumerate, udev_enumerate_unref> search(udev_enumerate_new(context.get()));
  udev_enumerate_add_match_subsystem(search.get(), subsystem);
  udev_enumerate_scan_devices(search.get());
  for (auto* entry = udev_enumerate_get_list_entry(search.get()); entry; entry = udev_list_entry_get_next(entry)) {
    const Owned<udev_device, udev_device_unref> device(
        udev_device_new_from_syspath(context.get(), udev_list_entry_get_name(entry)));
    if (device && udev_device_get_devnode(device.get())) visit(device.get());
  }
}

}  // namespace

void read_ieee1284(const std::string& identity, Candidate& candidate) {
  for (const auto& pair : split(identity, ';')) {
    const size_t colon = pair.find(':');
    if (colon == std::string::npos) continue;
    const std::string_view key = trim(std::string_view(pair).substr(0, colon));
    const std::string_view value = trim(std::string_view(pair).substr(colon + 1));
    if (key == "MFG" || key == "MANUFACTURER") candidate.maker = value;
    if (key == "MDL" || key == "MODEL") candidate.model = value;
    if (key == "CMD" || key == "COMMAND SET") candidate.command_set = value;
  }
}

std::vector<Candidate> list_usb_printers() {
  std::vector<Candidate> printers;
  each_device("usbmisc", [&](udev_device* device) {
    if (text_of(udev_device_get_sysname(device)).starts_with("lp")) printers.push_back(describe(device));
  });
  return printers;
}

std::vector<Candidate> list_serial_ports() {
  std::vector<Candidate> ports;
  each_device("tty", [&](udev_device* device) {
    // Consoles have no hardware behind them, and the kernel lists UARTs that are not fitted as type 0.
    // A Bluetooth port has none either, until it is opened.
    const bool is_port =
        udev_device_get_parent(device) || text_of(udev_device_get_sysname(device)).starts_with("rfcomm");
    if (!is_port || text_of(udev_device_get_sysattr_value(device, "type")) == "0") return;
    ports.push_back(describe(device));
    for (auto* link = udev_device_get_devlinks_list_entry(device); link; link = udev_list_entry_get_next(link)) {
      const std::string name = text_of(udev_list_entry_get_name(link));
      if (name.starts_with("/dev/serial/by-id/")) ports.back().node = name;
    }
  });
  return ports;
}

std::string UsbFinder::find(const Address& address, const std::vector<Candidate>& attached) {
  const std::lock_guard lock(mutex_);
  std::vector<Candidate> matches = attached;
  std::erase_if(matches, [&](const Candidate& candidate) {
    return candidate.vendor_id != address.vendor_id || candidate.product_id != address.product_id ||
           (!address.serial_number.empty() && candidate.serial_number != address.serial_number) ||
           (!address.usb_port.empty() && candidate.usb_port != address.usb_port);
  });
  const auto same_port = std::find_if(matches.begin(), matches.end(),
                                      [&](const Candidate& match) { return match.usb_port == last_port_; });
  if (same_port != matches.end()) {
    for (const auto& match : matches) {
      if (match.usb_port != last_port_) other_ports_.insert(match.usb_port);
    }
    return same_port->node;
  }
  std::erase_if(matches, [&](const Candidate& match) { return other_ports_.contains(match.usb_port); });
  if (matches.empty())
    throw Problem("unreachable",
                  "no USB printer matches " + address.uri + "; `receiptd discover` lists those attached");
  if (matches.size() > 1) {
    std::vector<std::string> ports;
    ports.reserve(matches.size());
    for (const auto& match : matches) ports.push_back(match.usb_port);
    throw Problem("unreachable", address.uri + " is ambiguous: it matches the printers on ports " + join(ports) +
                                     "; add /SERIAL or ?port=PORT, as `receiptd discover` shows");
  }
  last_port_ = matches.front().usb_port;
  return matches.front().node;
}

}  // namespace receiptd::transport
