#pragma once
#include <memory>
#include <string>
#include <vector>

namespace receiptd::ipp {

struct Announcement {
  std::string name;
  bool secure = false;
  int port = 0;
  /// Each is KEY=VALUE.
  std::vector<std::string> facts;
  bool operator==(const Announcement&) const = default;
};

/// Announces printers through Avahi for as long as it exists. It has a thread of its own, and waits for an Avahi that
/// starts later or starts again.
class Announcer {
 public:
  explicit Announcer(std::vector<Announcement> printers);
  ~Announcer();
  Announcer(const Announcer&) = delete;

  const std::vector<Announcement> printers;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace receiptd::ipp
