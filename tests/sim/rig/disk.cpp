#include "tests/sim/rig/disk.h"

#include <cerrno>
#include <cstring>

namespace receiptd::sim {

struct Disk::Handle : sqlite3_file {
  Disk* disk;
  File* file;

  static Handle& of(sqlite3_file* base) { return *static_cast<Handle*>(base); }

  static int read(sqlite3_file* base, void* out, int size, sqlite3_int64 offset) {
    const std::string& content = of(base).file->cached;
    const size_t count = content.copy(static_cast<char*>(out), size, std::min<size_t>(offset, content.size()));
    std::memset(static_cast<char*>(out) + count, 0, size - count);
    return count == static_cast<size_t>(size) ? SQLITE_OK : SQLITE_IOERR_SHORT_READ;
  }

  static int map(sqlite3_file* base, int index, int size, int extend, void volatile** out) {
    auto& regions = of(base).file->shared_memory;
    while (extend && std::ssize(regions) <= index) regions.emplace_back(size);
    *out = index < std::ssize(regions) ? regions[index].data() : nullptr;
    return SQLITE_OK;
  }

  static const sqlite3_io_methods* methods() {
    static const sqlite3_io_methods table{
        .iVersion = 2,
        .xClose = [](sqlite3_file*) { return SQLITE_OK; },
        .xRead = read,
        .xWrite =
            [](sqlite3_file* base, const void* data, int size, sqlite3_int64 offset) {
              return of(base).disk->change(
                  *of(base).file, {static_cast<size_t>(offset), std::string(static_cast<const char*>(data), size)});
            },
        .xTruncate =
            [](sqlite3_file* base, sqlite3_int64 size) {
              return of(base).disk->change(*of(base).file, {static_cast<size_t>(size)});
            },
        .xSync = [](sqlite3_file* base, int) { return of(base).disk->sync(*of(base).file); },
        .xFileSize =
            [](sqlite3_file* base, sqlite3_int64* size) {
              *size = std::ssize(of(base).file->cached);
              return SQLITE_OK;
            },
        .xLock = [](sqlite3_file*, int) { return SQLITE_OK; },
        .xUnlock = [](sqlite3_file*, int) { return SQLITE_OK; },
        .xCheckReservedLock = [](sqlite3_file*, int* reserved) { return *reserved = SQLITE_OK; },
        .xFileControl = [](sqlite3_file*, int, void*) { return SQLITE_NOTFOUND; },
        .xSectorSize = [](sqlite3_file*) { return 4096; },
        .xDeviceCharacteristics = [](sqlite3_file*) { return SQLITE_IOCAP_POWERSAFE_OVERWRITE; },
        .xShmMap = map,
        .xShmLock = [](sqlite3_file*, int, int, int) { return SQLITE_OK; },
        .xShmBarrier = [](sqlite3_file*) {},
        .xShmUnmap =
            [](sqlite3_file* base, int) {
              of(base).file->shared_memory.clear();
              return SQLITE_OK;
            }};
    return &table;
  }
};

Disk::Disk() : vfs_(*sqlite3_vfs_find(nullptr)) {
  static int serial = 0;
  name_ = "disk" + std::to_string(++serial);
  vfs_.zName = name_.c_str();
  vfs_.szOsFile = sizeof(Handle);
  vfs_.pAppData = this;
  vfs_.xOpen = [](sqlite3_vfs* vfs, const char* path, sqlite3_file* base, int flags, int* granted) {
    Handle& handle = Handle::of(base);
    handle.pMethods = Handle::methods();
    handle.disk = static_cast<Disk*>(vfs->pAppData);
    handle.file = &handle.disk->files_[path ? path : "temporary"];
    if (granted) *granted = flags;
    return SQLITE_OK;
  };
  vfs_.xDelete = [](sqlite3_vfs* vfs, const char* path, int) {
    Disk& disk = *static_cast<Disk*>(vfs->pAppData);
    if (!disk.operate()) return SQLITE_IOERR_DELETE;
    disk.files_[path] = {};
    return SQLITE_OK;
  };
  // SQLite takes an empty file for none.
  vfs_.xAccess = [](sqlite3_vfs* vfs, const char* path, int, int* exists) {
    *exists = !static_cast<Disk*>(vfs->pAppData)->files_[path].cached.empty();
    return SQLITE_OK;
  };
  vfs_.xFullPathname = [](sqlite3_vfs*, const char* path, int size, char* out) {
    sqlite3_snprintf(size, out, "%s", path);
    return SQLITE_OK;
  };
  sqlite3_vfs_register(&vfs_, 0);
}

Disk::~Disk() { sqlite3_vfs_unregister(&vfs_); }

void Disk::Change::apply(std::string& content) const {
  if (data.empty() || offset + data.size() > content.size()) content.resize(offset + data.size());
  data.copy(content.data() + offset, data.size());
}

bool Disk::operate() {
  errno = operations_left == 0 ? EIO : 0;
  if (operations_left == 0) return false;
  if (operations_left > 0) --operations_left;
  return true;
}

int Disk::change(File& file, Change change) {
  if (!operate()) return SQLITE_IOERR_WRITE;
  const size_t end = change.offset + change.data.size();
  if (end > file.cached.size() && size() + end - file.cached.size() > capacity) return SQLITE_FULL;
  change.apply(file.cached);
  file.unsynced.push_back(std::move(change));
  return SQLITE_OK;
}

int Disk::sync(File& file) {
  if (!operate()) return SQLITE_IOERR_FSYNC;
  if (ignores_sync) return SQLITE_OK;
  for (const auto& change : file.unsynced) change.apply(file.durable);
  file.unsynced.clear();
  return SQLITE_OK;
}

void Disk::restore_power(const std::function<bool()>& survives) {
  for (auto& [path, file] : files_) {
    for (const auto& change : file.unsynced) {
      if (survives()) change.apply(file.durable);
    }
    file.unsynced.clear();
    file.cached = file.durable;
  }
  thaw();
}

size_t Disk::size() const {
  size_t total = 0;
  for (const auto& [path, file] : files_) total += file.cached.size();
  return total;
}

bool Disk::contains(std::string_view text) const {
  for (const auto& [path, file] : files_) {
    if (file.cached.find(text) != std::string::npos) return true;
  }
  return false;
}

}  // namespace receiptd::sim
