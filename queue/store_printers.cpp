#include "queue/store.h"
#include "support/crypto.h"

namespace receiptd::queue {

PrinterRecord Store::open_printer(const std::string& name, const std::string& identity) {
  database_.run(
      "INSERT INTO printers (name, identity, paused, answered, confirmed, unsettled) VALUES (?1, ?2, 0, 0, 0, 0) "
      "ON CONFLICT DO UPDATE SET identity = ?2, answered = 0, confirmed = 0, habits = '' WHERE identity <> ?2",
      name, identity);
  if (database_.changes() > 0) database_.run("DELETE FROM printer_logos WHERE printer = ?", name);
  Rows row = database_.query(
      "SELECT paused, answered, confirmed, unsettled, habits, longest_command FROM printers WHERE name = ?", name);
  row.next();
  return {row.number(0) != 0, row.number(1) != 0, row.number(2) != 0, static_cast<Unsettled>(row.number(3)),
          row.text(4),        row.number(5)};
}

void Store::save_printer(const std::string& name, const PrinterRecord& record) {
  database_.run(
      "UPDATE printers SET answered = ?, confirmed = ?, unsettled = ?, habits = ?, longest_command = ? WHERE name = ?",
      record.answered, record.confirmed, static_cast<int64_t>(record.unsettled), record.habits, record.longest_command,
      name);
}

std::string Store::paper_log(const std::string& name) {
  Rows row = database_.query("SELECT paper_log FROM printers WHERE name = ?", name);
  return row.next() ? row.text(0) : "";
}

void Store::save_paper_log(const std::string& name, const std::string& text) {
  database_.run("UPDATE printers SET paper_log = ? WHERE name = ?", text, name);
}

void Store::pause_printer(const std::string& name, bool paused) {
  database_.run("UPDATE printers SET paused = ? WHERE name = ?", paused, name);
}

void Store::unsettle_printer(const std::string& name, Unsettled unsettled) {
  database_.run("UPDATE printers SET unsettled = max(unsettled, ?) WHERE name = ?", static_cast<int64_t>(unsettled),
                name);
}

std::string Store::logo_stamp(const std::string& printer, int slot) {
  Rows row = database_.query("SELECT stamp FROM printer_logos WHERE printer = ? AND slot = ?", printer, slot);
  return row.next() ? row.text(0) : "";
}

void Store::set_logo_stamp(const std::string& printer, int slot, const std::string& stamp) {
  database_.run("REPLACE INTO printer_logos VALUES (?, ?, ?)", printer, slot, stamp);
}

std::vector<SetupEntry> Store::setup() {
  std::vector<SetupEntry> entries;
  for (Rows rows = database_.query("SELECT kind, name, json FROM setup ORDER BY rowid"); rows.next();)
    entries.push_back({rows.text(0), rows.text(1), rows.text(2)});
  return entries;
}

void Store::put_setup(const SetupEntry& entry) {
  if (entry.json.empty())
    database_.run("DELETE FROM setup WHERE kind = ? AND name = ?", entry.kind, entry.name);
  else
    database_.run("INSERT INTO setup VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET json = excluded.json", entry.kind,
                  entry.name, entry.json);
}

bool Store::put_logo(const std::string& name, const std::string& file) {
  constexpr int kMostLogos = 200;
  const bool is_new = database_.number("SELECT count(*) FROM logos WHERE name = ?", name) == 0;
  if (is_new && database_.number("SELECT count(*) FROM logos") >= kMostLogos)
    throw Problem("too_many_logos", "there are " + std::to_string(kMostLogos) + " logos already; delete one");
  const std::string hash = sha256_hex(file);
  database_.run("INSERT OR IGNORE INTO images VALUES (?, ?)", hash, Blob{file});
  database_.run("REPLACE INTO logos VALUES (?, ?)", name, hash);
  drop_unused_images();
  return is_new;
}

std::optional<std::string> Store::logo(const std::string& name) {
  Rows row = database_.query("SELECT file FROM logos JOIN images USING (hash) WHERE name = ?", name);
  return row.next() ? std::optional(row.text(0)) : std::nullopt;
}

bool Store::delete_logo(const std::string& name) {
  database_.run("DELETE FROM logos WHERE name = ?", name);
  if (database_.changes() == 0) return false;
  drop_unused_images();
  return true;
}

std::vector<std::string> Store::logo_names() {
  std::vector<std::string> names;
  for (Rows rows = database_.query("SELECT name FROM logos ORDER BY name"); rows.next();) names.push_back(rows.text(0));
  return names;
}

}  // namespace receiptd::queue
