#pragma once
#include <sqlite3.h>
#include <cstdint>

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace receiptd::sim {

/// A SQLite VFS in memory that can fill up and lose power. It serves one connection at a time.
class Disk {
 public:
  Disk();
  Disk(const Disk&) = delete;
  ~Disk();

  const char* vfs() const { return name_.c_str(); }

  /// Every write fails from now on, so that a database can be closed without leaving a trace.
  void freeze() { operations_left = 0; }
  /// After a process has died: what it wrote is still in the system's cache.
  void thaw() { operations_left = -1; }
  /// After a power cut: each write that was not synced is kept only if `survives` says so.
  void restore_power(const std::function<bool()>& survives);

  size_t size() const;
  bool contains(std::string_view text) const;

  /// Writes and syncs before the disk freezes; negative for never.
  int64_t operations_left = -1;
  size_t capacity = SIZE_MAX;
  /// As with `PRAGMA synchronous = OFF`.
  bool ignores_sync = false;

 private:
  struct Change {
    size_t offset;
    /// Empty for a truncation to `offset`.
    std::string data;
    void apply(std::string& content) const;
  };
  struct File {
    std::string cached;
    std::string durable;
    std::vector<Change> unsynced;
    std::vector<std::vector<char>> shared_memory;
  };
  struct Handle;

  bool operate();
  int change(File& file, Change change);
  int sync(File& file);

  std::string name_;
  sqlite3_vfs vfs_;
  std::map<std::string, File> files_;
};

}  // namespace receiptd::sim
