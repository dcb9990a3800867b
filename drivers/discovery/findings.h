#pragma once
#include <functional>

#include "drivers/discovery/protocol.h"

namespace receiptd::discovery {

/// A device, and what to drive it as.
struct Finding {
  enum class Kind {
    receipt_printer,
    /// It names a page language, such as PCL. It would print a page for each status request.
    office_printer,
    /// It says nothing that tells.
    unknown,
  };

  /// Its `node` says where it is.
  transport::Candidate identity;
  std::string uri;
  Kind kind = Kind::unknown;
  std::string profile;
  /// Why the profile is only a guess, or empty.
  std::string doubt;
};

/// Gives the profile for a model's name, or nothing.
using Identify = std::function<std::string(const std::string& model)>;

Finding judge(const transport::Candidate& identity, const std::string& uri, const Identify& identify);

/// One finding for each port of each host, from the most telling of its sightings.
std::vector<Finding> judge(const std::vector<Sighting>& sightings, const Identify& identify);

}  // namespace receiptd::discovery
