#pragma once
#include <deque>
#include <map>
#include <optional>
#include <utility>

#include "drivers/emulator/language.h"
#include "drivers/grammar/drawn_text.h"
#include "support/time.h"

namespace receiptd::emulator {

struct PrinterOptions {
  Paper::Keep keep = Paper::Keep::text;
  /// At 0 it prints without delay.
  int speed_mm_per_s = 0;
  /// At 0 the profile gives the size.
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
  /// For a caller that has split the stream itself. Nothing inside the command's data acts as a real-time command.
  void receive_whole(const Command& command);
  void advance(Instant now);
  /// When `advance` next has something to do.
  Instant next_step() const;
  std::string take_replies();
  /// It holds a half-received command.
  bool inside_command() const { return !partial_.empty(); }
  bool inside_drawer_command() const;

  /// A link calls this when the printer accepts a connection. A serial line never does, so nothing hangs up on it.
  void connected(Instant now);
  /// True once when the printer closes the connection; until it is taken, what arrives is lost. Pass on the replies
  /// first, since they were sent before.
  bool take_hang_up();

  const Faults& faults() const override { return faults_; }
  void set_faults(const Faults& faults, Instant now);
  /// Changes the named faults; `power_cycle` switches it off and on. Throws Problem for an unknown name.
  void change_faults(const std::map<std::string, bool>& changes, Instant now);
  /// Like `set_faults`, but an error ends with its fault, and nothing stops it from answering. This shows the state of
  /// another printer.
  void mirror(const Faults& faults);
  bool reachable() const { return !faults_.power_off && !faults_.unplugged; }
  /// Goes up whenever a connection to it would have broken.
  int outages() const { return outages_; }

  Condition condition() const override;
  Engine& engine() { return engine_; }
  Paper& paper() { return engine_.paper; }
  int nv_writes() const { return language_->nv_writes(); }
  /// Takes the image commands of text that was drawn, and puts its words in the paper's text.
  void receive_drawn(std::string_view data, std::string_view words, Instant now);
  /// Prints the rows that wait for the command that ends their page. Returns false if there were none.
  bool print_held() { return language_->print_held(); }
  /// Reports a command or a line that the data left unfinished.
  void finish();

 private:
  void reply(const std::string& bytes) override;
  bool will_answer() override;
  bool will_confirm() override;
  void recover(bool clear) override;
  void clear_buffer() override;
  bool on_network() const override { return options_.network; }

  void parse(std::string_view piece, Instant now);
  void take_command(const Command& command);
  void run_next();
  Instant busy_until() const;
  Instant hang_up_time() const;
  void send_changes();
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
  Condition last_sent_;
  std::string partial_;
  std::deque<grammar::StoredCommand> waiting_;
  size_t waiting_bytes_ = 0;
  std::string replies_;
  double busy_until_ms_ = 0;
  bool sent_xoff_ = false;
  bool is_mirror_ = false;
  int outages_ = 0;
  /// How many more bytes may belong to a real-time command, and so are parsed one at a time.
  int bytewise_left_ = 0;
  enum class Connection { none, open, hanging_up } connection_ = Connection::none;
  Instant idle_since_{0};
  /// A status question in the latest packet was answered.
  bool answered_ = false;
  /// How many commands have begun since a confirmation that the host has not taken yet.
  std::optional<size_t> since_confirmation_;
};

/// What a healthy printer makes of these bytes. Throws Problem `too_complex`.
Paper decode(std::string_view data, const Profile& profile, Paper::Keep keep,
             const std::vector<grammar::DrawnText>& drawn_texts = {});
/// One line for each command: its offset, name and parameters.
std::string list_commands(std::string_view data, const Profile& profile);

}  // namespace receiptd::emulator
