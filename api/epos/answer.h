#pragma once
#include "api/http/message.h"
#include "api/spooler.h"

namespace receiptd::epos {

struct Answer {
  /// Empty for success.
  std::string code;
  /// Tells a person why. Callers read only the code.
  std::string detail;
  bool printed = false;
};

/// What keeps this printer from printing, or else nothing.
std::string trouble_of(const api::PrinterSummary& printer);
Answer answer_for(const Problem& problem);

/// Without a printer, the status says that none responds.
api::Response respond(const Answer& answer, const std::optional<api::PrinterSummary>& printer,
                      const std::string& job_id);

}  // namespace receiptd::epos
