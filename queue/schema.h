#pragma once
#include <span>

#include "queue/sqlite.h"

namespace receiptd::queue {

/// The step at index i takes a database from version i to i + 1. A released step never changes; add another.
std::span<const char* const> migrations();

/// Checks that the file is a sound queue before anything is written to it, then brings it up to date.
void open_schema(Database& database, const std::string& path, std::span<const char* const> steps = migrations());

/// A consistent copy, while a daemon goes on using the queue.
void back_up(const std::string& queue_path, const std::string& copy_path);

}  // namespace receiptd::queue
