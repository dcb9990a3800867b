#pragma once
#include "queue/store.h"

namespace receiptd::queue {

struct EventBatch {
  /// The last event before the batch.
  int64_t position = 0;
  std::string instance;
  std::vector<Event> events;
};

/// Saves how far a reader has got, and gives the events that follow. A reader that has just started passes no
/// position, and goes on from the saved one. A crash therefore repeats at most one batch.
inline EventBatch advance_cursor(Store& store, const std::string& name, std::optional<int64_t> reached, int limit) {
  const int64_t saved = store.open_cursor(name);
  const int64_t position = reached.value_or(saved);
  if (position > saved) store.save_cursor(name, position);
  return {position, store.instance(), store.events_after(position, limit)};
}

}  // namespace receiptd::queue
