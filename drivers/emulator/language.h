#pragma once
#include <memory>

#include "drivers/emulator/engine.h"
#include "drivers/emulator/faults.h"
#include "drivers/emulator/stored_images.h"

namespace receiptd::emulator {

using grammar::Command;
using grammar::kText;

/// Gives one field of a status byte.
inline int bit(bool set, int mask) { return set ? mask : 0; }

/// What the printer's sensors and error latches say.
struct Condition {
  bool offline = false;
  bool paper_low = false;
  bool paper_out = false;
  bool cover_open = false;
  bool feeding = false;
  bool cutter_error = false;
  bool mechanism_error = false;
  bool unrecoverable_error = false;
  bool head_hot = false;
  /// The cover was opened while printing.
  bool cover_error = false;
  /// The level of the drawer's sense pin.
  bool drawer_signal = false;
  bool buffer_empty = true;
  bool operator==(const Condition&) const = default;
};

/// The parts of the printer that a language's commands reach, beyond the engine.
class Device {
 public:
  virtual ~Device() = default;
  virtual Condition condition() const = 0;
  virtual void reply(const std::string& bytes) = 0;
  virtual const Faults& faults() const = 0;
  /// Asked once for each real-time status question.
  virtual bool will_answer() = 0;
  /// Asked once for each request whose reply shows how far printing has got.
  virtual bool will_confirm() = 0;
  /// Leaves a recoverable error, with or without the data that waits.
  virtual void recover(bool clear) = 0;
  virtual void clear_buffer() = 0;
  virtual bool on_network() const = 0;
};

/// Carries out one language's commands. It follows the manuals, and shares no code with the encoders.
class Language {
 public:
  virtual ~Language() = default;

  /// Sees every byte as it arrives, whatever command it is part of.
  virtual void scan_for_realtime(std::string_view) {}
  /// Runs a command that acts on arrival and says so; other commands wait their turn for `execute`.
  virtual bool execute_on_arrival(const Command& command) = 0;
  virtual void execute(const Command& command) = 0;
  virtual bool is_cut(const Command& command) const = 0;
  /// Prints the rows that wait for the command that ends their page. Returns false if there were none.
  virtual bool print_held() { return false; }
  virtual void on_connected() {}
  /// Sends automatic status, if that is on.
  virtual void condition_changed() {}
  virtual void power_on() = 0;

  /// How often the flash memory was written.
  int nv_writes() const { return images_.flash_writes(); }

 protected:
  Language(Engine& engine, Device& device)
      : engine_(engine), device_(device), profile_(engine.profile), images_(engine) {}

  /// `stored_national_set` is the one that the fault of that name selects.
  void reset_engine(int stored_national_set = TextDecoder::kBritain);
  bool in_range(const Command& command, int value, int least, int most) {
    return engine_.in_range(command.name, value, least, most);
  }
  void set_in_range(int& setting, const Command& command, int value, int least, int most);
  void select_code_page(const Command& command);
  /// The profile's, or else `likely` with a report: a stream that asks for one was written for a unit that has it.
  std::string double_byte_encoding(const std::string& likely);
  void set_tabs(const Command& command);

  Engine& engine_;
  Device& device_;
  const Profile& profile_;
  StoredImages images_;

 private:
  std::string assumed_encoding_;
};

}  // namespace receiptd::emulator
