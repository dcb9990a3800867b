#include "api/port/face.h"

namespace receiptd::port {
namespace {

/// A sender that asks expects an answer, whether or not its profile lists the request.
Profile answering_all(Profile profile) {
  profile.confirm = "process_id";
  profile.identity = IdentityMethod::text;
  if (profile.vendor.empty()) profile.vendor = "receiptd";
  if (profile.model.empty()) profile.model = profile.name;
  return profile;
}

emulator::Faults faults_of(const api::PrinterSummary& printer) {
  emulator::Faults faults{.drawer_open = printer.drawer_open};
  bool explained = false;
  // The reasons that a printer can show have the names of the emulator's faults.
  for (const std::string& reason : printer.reasons) {
    const auto fault = emulator::Faults::by_name().find(reason);
    if (fault == emulator::Faults::by_name().end()) continue;
    faults.*fault->second = true;
    explained = explained || reason != "paper_low";
  }
  faults.low_voltage = printer.is_down() && !explained;
  return faults;
}

}  // namespace

Face::Face(const Profile& profile, const api::Spooler& spooler, std::string target)
    : printer_(answering_all(profile), {.keep = emulator::Paper::Keep::nothing, .network = true}),
      spooler_(spooler),
      target_(std::move(target)) {}

std::string Face::refresh() {
  // This fault is the emulator's way to be offline with no cause given.
  emulator::Faults faults{.low_voltage = true};
  attempt([&] { faults = faults_of(spooler_.printer_for(target_)); });
  faults.low_voltage = faults.low_voltage || spooler_.trouble();
  printer_.mirror(faults);
  return printer_.take_replies();
}

std::string Face::answer(std::string_view request) {
  const std::string notices = refresh();
  if (request.size() <= printer_.room()) printer_.receive(request, Instant(0));
  return notices + printer_.take_replies();
}

}  // namespace receiptd::port
