#pragma once
#include "drivers/emulator/printer.h"
#include "drivers/recording/recording.h"

namespace receiptd::recording {

/// Plays the printer that a sender believes it has, and hands over what that would print. Modes and stored images last
/// from one recording to the next, as they do in a printer. It draws, so it must not run on the loop.
class Recorder {
 public:
  enum class Role {
    /// It goes into the recording.
    paper,
    /// It asks how the printer is, or sets how it answers.
    request,
    /// It is to be answered once all that came before it has printed.
    confirmation,
  };

  struct Taken {
    /// With `missing` bytes, it was not taken.
    grammar::Command command;
    Role role = Role::paper;
  };

  explicit Recorder(const Profile& profile);

  /// Takes the command at the start of `data`.
  Taken take(std::string_view data);
  /// For a sender that has no bytes, but sets the mechanism to work itself.
  emulator::Engine& engine() { return printer_.engine(); }
  /// No line or page is half done.
  bool is_at_rest();
  size_t size() const { return bytes_.size(); }
  /// Prints what a printer would still hold, since nothing may be lost.
  void flush();
  /// Throws Problem, and starts afresh all the same.
  Recording finish();
  /// Keeps only what a printer keeps without power.
  void switch_off_and_on();

 private:
  void end_line();

  const Profile profile_;
  emulator::Printer printer_;
  grammar::Parser parser_;
  std::string bytes_;
  bool after_mangled_pulse_ = false;
};

}  // namespace receiptd::recording
