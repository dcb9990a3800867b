#pragma once
#include "api/spooler.h"
#include "drivers/emulator/printer.h"

namespace receiptd::port {

/// Answers a sender's requests as the model that it believes it has would, from the state of the real printer.
class Face {
 public:
  Face(const Profile& profile, const api::Spooler& spooler, std::string target);

  /// Both give the bytes for the sender. Automatic status can be due with no request.
  std::string answer(std::string_view request);
  std::string refresh();

 private:
  emulator::Printer printer_;
  const api::Spooler& spooler_;
  std::string target_;
};

}  // namespace receiptd::port
