#pragma once
#include "config/settings.h"
#include "queue/store.h"
#include "support/result.h"

namespace receiptd::api {

/// The kinds of `queue::SetupEntry`. The queue keeps them, so they never change.
inline constexpr const char* kPrinterEntry = "printer";
inline constexpr const char* kGroupEntry = "group";
inline constexpr const char* kTokenEntry = "token";
/// While there is one of these, the server listens on every address.
inline constexpr const char* kSharedEntry = "shared";

/// The daemon's settings: those of its file, and behind them what was made through the API.
class Installation {
 public:
  using Entries = std::vector<queue::SetupEntry>;
  /// Gives the entries to store, of which one with no JSON is deleted. Throws Problem.
  using Change = std::function<Entries()>;

  virtual ~Installation() = default;

  virtual const config::Settings& file() const = 0;
  virtual const Entries& entries() const = 0;
  /// Both together.
  virtual const config::Settings& settings() const = 0;

  /// Changes take turns, so each sees the settings that the last one left. It answers once the change is in force.
  virtual void change(Change change, Done<bool> done) = 0;
  /// Gives the JSON of a list of printers.
  virtual void discover(std::vector<std::string> hosts, bool network, Done<std::string> done) = 0;
  /// Where other machines would find the dashboard.
  virtual std::vector<std::string> addresses() const = 0;

  const queue::SetupEntry* find(const std::string& kind, const std::string& name) const {
    for (const queue::SetupEntry& entry : entries()) {
      if (entry.kind == kind && entry.name == name) return &entry;
    }
    return nullptr;
  }
};

}  // namespace receiptd::api
