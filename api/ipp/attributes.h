#pragma once
#include "api/ipp/message.h"
#include "api/spooler.h"

/// How printers and jobs look in IPP.
namespace receiptd::ipp {

/// A printer or a group, as a caller sees it.
struct Queue {
  std::string name;
  /// With the scheme, host and port that the caller used.
  std::string uri;
  api::PrinterSummary printer;
  bool accepting = true;
};

inline constexpr int kMostCopies = 100;

const std::vector<std::string>& document_formats();
std::string make_and_model(const Profile& profile);
/// What AirPrint wants to know of its raster.
std::vector<std::string> urf_of(const Profile& profile);
/// It stays the same for as long as the machine's name does.
std::string uuid_of(const std::string& name);

Message describe_printer(const Queue& queue);
Message describe_job(const queue::Job& job, const Queue& queue);

/// The user that a job's metadata names.
std::string user_of(const queue::Job& job);

}  // namespace receiptd::ipp
