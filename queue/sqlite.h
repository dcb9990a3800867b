#pragma once
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>

#include "support/problem.h"

struct sqlite3;
struct sqlite3_stmt;

namespace receiptd::queue {

/// The database failed, as opposed to a request being refused. Codes: disk_full, database_corrupt, database_error.
struct StorageError : Problem {
  using Problem::Problem;
};

struct Blob {
  std::string_view data;
};

class Database;

/// One run of a prepared statement.
class Rows {
 public:
  Rows(Database& database, sqlite3_stmt* statement) : database_(database), statement_(statement) {}
  Rows(Rows&& other) noexcept : database_(other.database_), statement_(std::exchange(other.statement_, nullptr)) {}
  ~Rows();

  bool next();
  int64_t number(int column) const;
  std::optional<int64_t> maybe_number(int column) const;
  std::string text(int column) const;

  void bind(int index, int64_t value);
  void bind(int index, std::optional<int64_t> value);
  void bind(int index, std::string_view value);
  void bind(int index, Blob value);

 private:
  Database& database_;
  sqlite3_stmt* statement_;
};

class Database {
 public:
  Database(const std::string& path, bool read_only, const char* vfs = nullptr);
  Database(const Database&) = delete;
  ~Database();

  /// `sql` must be a literal: statements are prepared once and found again by its address.
  template <class... Values>
  Rows query(const char* sql, const Values&... values) {
    Rows rows(*this, prepared(sql));
    [[maybe_unused]] int index = 0;
    (rows.bind(++index, values), ...);
    return rows;
  }

  template <class... Values>
  void run(const char* sql, const Values&... values) {
    query(sql, values...).next();
  }

  /// The first column of the first row, or 0.
  template <class... Values>
  int64_t number(const char* sql, const Values&... values) {
    Rows rows = query(sql, values...);
    return rows.next() ? rows.number(0) : 0;
  }

  void script(const std::string& sql);
  int changes() const;
  bool in_transaction() const;
  /// Whether closing may move the write-ahead log into the file.
  void checkpoint_on_close(bool allowed);
  [[noreturn]] void fail() const;

 private:
  sqlite3_stmt* prepared(const char* sql);

  std::string path_;
  sqlite3* handle_ = nullptr;
  std::unordered_map<const char*, sqlite3_stmt*> statements_;
};

[[noreturn]] void report_corruption(const std::string& path, const std::string& cause);

}  // namespace receiptd::queue
