#pragma once
#include "daemon/commands/commands.h"
#include "drivers/discovery/findings.h"

namespace receiptd::commands {

struct Found {
  std::vector<discovery::Finding> usb;
  std::vector<discovery::Finding> serial;
  std::vector<discovery::Finding> network;
  /// Devices on the network that are not known to be receipt printers.
  std::vector<discovery::Finding> others;
  /// A sentence for each named host that gave no printer.
  std::vector<std::string> failures;
};

/// It blocks for some seconds. Throws Problem.
Found find_printers(const DiscoverOptions& options);

}  // namespace receiptd::commands
