#pragma once
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "drivers/transport/address.h"

namespace receiptd::transport {

struct Candidate {
  std::string node;
  std::string vendor_id;
  std::string product_id;
  std::string serial_number;
  /// The socket that it is plugged into, such as "1-1.2".
  std::string usb_port;
  /// From the IEEE 1284 identity where there is one, else from USB.
  std::string maker;
  std::string model;
  std::string command_set;
};

/// Takes the maker, the model and the command set from an IEEE 1284 identity, such as "MFG:Star;MDL:TSP143;".
void read_ieee1284(const std::string& identity, Candidate& candidate);

/// Both only read sysfs; no device is opened.
std::vector<Candidate> list_usb_printers();
std::vector<Candidate> list_serial_ports();

/// Follows one printer through unplugging and renumbering.
class UsbFinder {
 public:
  /// The device node. Throws Problem when the printer is absent or cannot be told from another.
  std::string find(const Address& address, const std::vector<Candidate>& attached);

 private:
  std::mutex mutex_;
  std::string last_port_;
  /// Where others of the same model have been seen beside ours.
  std::set<std::string> other_ports_;
};

}  // namespace receiptd::transport
