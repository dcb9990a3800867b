#pragma once
#include <deque>
#include <map>
#include <utility>

#include "drivers/emulator/language.h"
#include "support/time.h"

namespace receiptd::emulator {

struct Faults {
  bool paper_low = false;
  bool paper_out = false;
  bool cover_open = false;
  /// The FEED button is held.
  bool feeding = false;
  bool head_hot = false;
  /// Offline with no cause given.
  bool low_voltage = false;
  /// These three raise an error at once. It stays after the cause is gone, until a recovery or a power cycle.
  bool cutter_error = false;
  bool mechanism_error = false;
  bool unrecoverable_error = false;
  /// The next cut raises a cutter error.
  bool cutter_jam = false;
  bool drawer_open = false;
  /// Prints, but sends nothing.
  bool mute = false;
  /// Answers status questions, but never confirms.
  bool no_confirm = false;
  bool power_off = false;
  /// The printer keeps its buffer and its place, but nothing reaches it.
  bool unplugged = false;

  static const std::map<std::string, bool Faults::*>& by_name();
};

struct PrinterOptions {
  Paper::Keep keep = Paper::Keep::text;
  /// 0 prints in no time.
  int speed_mm_per_s = 0;
  /// 0 takes the profile's.
  size_t buffer_bytes = 0;
  bool xon_xoff = false;
  /// Star's network cards frame their replies.
  bool network = false;
};

/// A printer with a finite buffer, a print speed and faults. It does no I/O, and time is an argument.
class Printer : private Device {
 public:
  explicit Printer(Profile profile, PrinterOptions options = {});

  /// How much `receive` can take now. A printer that is off takes anything.
  size_t room() const;
  /// What does not fit is lost, and reported.
  void receive(std::string_view data, Instant now);
  void advance(Instant now);
  /// When `advance` next has something to do.
  Instant next_step() const;
  std::string take_replies() { return std::exchange(replies_, {}); }

  const Faults& faults() const { return faults_; }
  void set_faults(const Faults& faults, Instant now);
  /// Changes the named faults; `power_cycle` switches it off and on. Throws Problem for an unknown name.
  void change_faults(const std::map<std::string, bool>& changes, Instant now);
  bool reachable() const { return !faults_.power_off && !faults_.unplugged; }
  /// Goes up whenever a connection to it would have broken.
  int outages() const { return outages_; }

  Condition condition() const override;
  Paper& paper() { return engine_.paper; }
  int nv_writes() const { return language_->nv_writes; }
  /// Reports a command or a line that the data left unfinished.
  void finish();

 private:
  /// A command that waits for its turn.
  struct Buffered {
    std::string_view name;
    std::string bytes;
    size_t prefix;
    Command command() const { return {name, bytes, prefix}; }
  };

  void reply(const std::string& bytes) override;
  void confirm(const std::string& bytes) override;
  bool confirms() const override { return !faults_.no_confirm; }
  void recover(bool clear) override;
  void clear_buffer() override;
  bool on_network() const override { return options_.network; }

  void parse(std::string_view piece, Instant now);
  void take_command(const Command& command);
  void announce_changes();
  size_t held_bytes() const;

  Profile profile_;
  PrinterOptions options_;
  Engine engine_;
  grammar::Parser parser_;
  std::unique_ptr<Language> language_;
  Faults faults_;
  struct {
    bool cutter = false, mechanism = false, unrecoverable = false, cover = false;
  } errors_;
  Condition announced_;
  std::string partial_;
  std::deque<Buffered> waiting_;
  size_t waiting_bytes_ = 0;
  std::string replies_;
  double busy_until_ms_ = 0;
  bool sent_xoff_ = false;
  int outages_ = 0;
  int taken_singly_ = 0;
};

/// What a healthy printer makes of these bytes.
Paper decode(std::string_view data, const Profile& profile, Paper::Keep keep);
/// One line for each command: its offset, name and parameters.
std::string list_commands(std::string_view data, const Profile& profile);

}  // namespace receiptd::emulator
