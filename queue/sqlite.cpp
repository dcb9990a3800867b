#include "queue/sqlite.h"

#include <sqlite3.h>

#include <cerrno>

#include "support/files.h"

namespace receiptd::queue {

void report_corruption(const std::string& path, const std::string& cause) {
  throw StorageError("database_corrupt", path + " is corrupt (" + cause +
                                             "). It has been left as it is; restore a backup, "
                                             "or move it away to start with an empty queue");
}

Rows::~Rows() { sqlite3_reset(statement_); }

bool Rows::next() {
  const int status = sqlite3_step(statement_);
  if (status != SQLITE_ROW && status != SQLITE_DONE) database_.fail();
  return status == SQLITE_ROW;
}

int64_t Rows::number(int column) const { return sqlite3_column_int64(statement_, column); }

std::optional<int64_t> Rows::maybe_number(int column) const {
  return sqlite3_column_type(statement_, column) == SQLITE_NULL ? std::nullopt : std::optional(number(column));
}

std::string Rows::text(int column) const {
  const auto* data = static_cast<const char*>(sqlite3_column_blob(statement_, column));
  return data ? std::string(data, sqlite3_column_bytes(statement_, column)) : std::string();
}

void Rows::bind(int index, int64_t value) { sqlite3_bind_int64(statement_, index, value); }

void Rows::bind(int index, std::optional<int64_t> value) {
  if (value)
    bind(index, *value);
  else
    sqlite3_bind_null(statement_, index);
}

void Rows::bind(int index, std::string_view value) {
  sqlite3_bind_text(statement_, index, value.empty() ? "" : value.data(), static_cast<int>(value.size()),
                    SQLITE_TRANSIENT);
}

void Rows::bind(int index, Blob value) {
  sqlite3_bind_blob(statement_, index, value.data.data(), static_cast<int>(value.data.size()), SQLITE_STATIC);
}

Database::Database(const std::string& path, bool read_only, const char* vfs) : path_(path) {
  const int flags =
      SQLITE_OPEN_NOMUTEX | (read_only ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE);
  if (sqlite3_open_v2(path.c_str(), &handle_, flags, vfs) != SQLITE_OK) {
    const std::string cause = system_message(sqlite3_system_errno(handle_));
    sqlite3_close(handle_);
    throw StorageError("database_error", "cannot open " + path + ": " + cause);
  }
  sqlite3_busy_timeout(handle_, 2000);
}

Database::~Database() {
  for (const auto& entry : statements_) sqlite3_finalize(entry.second);
  sqlite3_close(handle_);
}

sqlite3_stmt* Database::prepared(const char* sql) {
  sqlite3_stmt*& statement = statements_[sql];
  if (!statement && sqlite3_prepare_v3(handle_, sql, -1, SQLITE_PREPARE_PERSISTENT, &statement, nullptr) != SQLITE_OK)
    fail();
  return statement;
}

void Database::script(const std::string& sql) {
  if (sqlite3_exec(handle_, sql.c_str(), nullptr, nullptr, nullptr) != SQLITE_OK) fail();
}

int Database::changes() const { return sqlite3_changes(handle_); }
bool Database::in_transaction() const { return sqlite3_get_autocommit(handle_) == 0; }

void Database::checkpoint_on_close(bool allowed) {
  sqlite3_db_config(handle_, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, allowed ? 0 : 1, nullptr);
}

void Database::fail() const {
  // SQLite does not record the system's error for a failed commit.
  const int cause = sqlite3_system_errno(handle_) != 0 ? sqlite3_system_errno(handle_) : errno;
  const int status = sqlite3_errcode(handle_);
  if (status == SQLITE_CORRUPT || status == SQLITE_NOTADB) report_corruption(path_, sqlite3_errmsg(handle_));
  if (status == SQLITE_FULL || (status == SQLITE_IOERR && (cause == ENOSPC || cause == EDQUOT || cause == EFBIG)))
    throw StorageError("disk_full",
                       "the disk that holds the queue is full; free some space, and receiptd goes on by itself");
  throw StorageError("database_error", path_ + ": " + sqlite3_errmsg(handle_));
}

}  // namespace receiptd::queue
