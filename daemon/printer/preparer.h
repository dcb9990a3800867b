#pragma once
#include <map>

#include "daemon/printer/connection.h"

namespace receiptd::printer {

/// Asks a printer who it is, and keeps its automatic status on and its panel locked. These commands wait in the buffer
/// like print data, so they go only to a printer that has nothing to do.
class Preparer {
 public:
  Preparer(Context& context, Connection& connection) : context_(context), connection_(connection) {}

  void step();
  void on_identity(const dialect::Identity& fact);
  /// Each job switches automatic status on behind its reset.
  void on_job_started() { notices_ = Notices::on; }
  /// The printer may have been reset, which switches automatic status off and unlocks the panel.
  void doubt_settings() {
    notices_ = std::min(notices_, Notices::doubtful);
    panel_locked_ = false;
  }
  /// The next program on a shared port has not asked for automatic status.
  void before_release();
  /// After an outage it may be another printer.
  void on_closed(bool outage);

  const std::map<std::string, std::string>& identity() const { return identity_; }
  /// One sentence for each fact that contradicts the profile.
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  enum class Notices { off, doubtful, on };

  Context& context_;
  Connection& connection_;
  Notices notices_ = Notices::off;
  bool identified_ = false;
  bool panel_locked_ = false;
  std::map<std::string, std::string> identity_;
  std::vector<std::string> warnings_;
};

}  // namespace receiptd::printer
