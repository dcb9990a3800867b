#pragma once
#include "api/spooler.h"

namespace receiptd::api {

/// A way in that the configuration switches on. It serves until it is destroyed, and is called on the loop.
class Gateway {
 public:
  virtual ~Gateway() = default;

  /// Does what can fail, and gives the step that puts the settings into force. Throws Problem.
  virtual std::function<void()> prepare(const config::Settings&) {
    return [] {};
  }
  /// It takes nothing new, and winds up what is under way.
  virtual void stop() {}
  /// Something that a caller has sent is not stored yet.
  virtual bool busy() const { return false; }

  virtual void on_commit(const queue::Changes& changes) = 0;
  /// The queue keeps events until each of these cursors has passed them, and drops the cursors that nobody names.
  virtual std::vector<std::string> cursor_names() const { return {}; }
};

}  // namespace receiptd::api
