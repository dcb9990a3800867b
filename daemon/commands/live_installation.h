#pragma once
#include <deque>

#include "api/installation.h"
#include "queue/executor.h"
#include "support/loop.h"

namespace receiptd::commands {

/// Joins the file's settings with the stored entries, and has the daemon follow each change of either.
class LiveInstallation final : public api::Installation {
 public:
  LiveInstallation(Loop& loop, queue::Executor& store, config::Settings file, Entries entries);

  /// Puts settings into force. Throws Problem, and then has changed nothing.
  std::function<void(const config::Settings&)> apply;
  /// Every printer runs on its latest settings.
  std::function<bool()> is_settled;

  /// `load` stands in for `apply`. Throws Problem, and then keeps the old file.
  void reload(config::Settings file, const std::function<void(const config::Settings&)>& load);

  const config::Settings& file() const override { return file_; }
  const Entries& entries() const override { return entries_; }
  const config::Settings& settings() const override { return settings_; }
  void change(Change change, Done<bool> done) override;
  void discover(std::vector<std::string> hosts, bool network, Done<std::string> done) override;
  std::vector<std::string> addresses() const override;

 private:
  /// An entry that the file overrides, or that no longer makes sense, is left out with a warning.
  config::Settings joined(const config::Settings& file);
  void add(const queue::SetupEntry& entry, config::Settings& settings);
  void begin_change();
  void store(const Entries& changes, const Entries& undo);
  void end_change(Result<bool> result, Instant deadline);

  Loop& loop_;
  queue::Executor& store_;
  config::Settings file_;
  Entries entries_;
  /// Printers by their JSON, since reading hundreds again at each change would hold up the loop.
  std::map<std::string, config::Printer> known_printers_;
  config::Settings settings_;
  std::deque<std::pair<Change, Done<bool>>> changes_;
  Timer timer_;
  std::optional<Pool> finder_;
  int searches_ = 0;
};

}  // namespace receiptd::commands
