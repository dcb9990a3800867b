#include <fmt/core.h>
#include <unistd.h>

#include "daemon/commands/finder.h"
#include "daemon/commands/output.h"
#include "support/json_writer.h"
#include "support/problem.h"
#include "support/text.h"

namespace receiptd::commands {
namespace {

using discovery::Finding;
using transport::Candidate;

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

}  // namespace

void discover(const DiscoverOptions& options) {
  const Found found = find_printers(options);
  for (size_t i = 0; i < found.usb.size(); ++i) put_printer(fmt::format("usb{}", i + 1), found.usb[i], "lp");
  for (size_t i = 0; i < found.serial.size(); ++i)
    put_printer(fmt::format("serial{}", i + 1), found.serial[i], "dialout");
  for (size_t i = 0; i < found.network.size(); ++i) put_printer(fmt::format("network{}", i + 1), found.network[i]);
  for (const Finding& other : found.others) {
    put(heading_of(other.identity) +
        (other.kind == Finding::Kind::office_printer
             ? "\n# It is an office printer, so it is left out.\n\n"
             : "\n# It is not known to be a receipt printer. If it is one, name it with --host.\n\n"));
  }
  if (!found.serial.empty())
    tell(
        "A serial port does not say what is on it: take the baud rate and flow control from the printer's self-test "
        "page.");
  if (found.usb.empty() && found.serial.empty() && options.hosts.empty() && !options.network)
    tell("No USB printer or serial port was found. For a network printer, give --network or --host.");
  if (options.network && found.network.empty())
    tell(
        "No receipt printer answered on the network. Many cheap ones never do: take the address from the printer's "
        "self-test page, and give --host.");
  if (!found.failures.empty()) throw Problem("unreachable", join(found.failures, "; "));
}

}  // namespace receiptd::commands
