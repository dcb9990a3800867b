#pragma once
#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "drivers/profile/profile.h"

/// Where each command of a printer language begins and ends.
namespace receiptd::grammar {

class Grammar;
struct Command;

/// A command can declare more bytes than a 32-bit machine can count.
using Length = uint64_t;

/// The bytes after a command's name. Those that have not arrived are read as NULs.
class Parameters {
 public:
  Parameters(std::string_view data, const Profile& profile) : profile(profile), data_(data) {}

  Length at(Length index);
  Length word(Length index) { return at(index) | at(index + 1) << 8; }
  Length long_word(Length index) { return word(index) | word(index + 2) << 16; }
  /// The length up to and including the first `end` from `start`, which must come within `most` bytes.
  Length until(char end, Length start, Length most = 512);

  const Profile& profile;
  /// How many bytes were looked at.
  Length needed = 0;
  /// The byte that `until` looked for in vain.
  char terminator = 0;

 private:
  std::string_view data_;
};

/// Measures that several languages share.
Length counted(Parameters& p);
Length long_counted(Parameters& p);
Length tab_stops(Parameters& p);
Length downloaded_image(Parameters& p);
Length nv_images(Parameters& p);

/// A command as the manuals spell it ("ESC !"), with the length of its parameters: `fixed`, or else measured.
struct Form {
  std::string name;
  Length fixed = 0;
  Length (*measure)(Parameters&) = nullptr;
  /// The grammar of what follows, if the command changes it.
  const Grammar& (*enters)(const Command&) = nullptr;
};

/// Adds the family whose names are `prefix` and a letter, and whose parameters are `counted`.
void add_counted_family(std::vector<Form>& forms, const std::string& prefix);

/// What a command does that matters beyond its own job.
enum class Effect {
  none,
  drawer,
  cut,
  /// The very request by which a job is confirmed.
  marker,
  /// Another command whose reply could be taken for a marker's.
  request,
  /// It asks for status, or sets how the printer answers or recovers. It is meant for the printer, not for the paper.
  control,
  /// The printer ignores what it is sent from `deselect` until `select`.
  deselect,
  select,
  /// Starts a macro's definition, or ends the open one.
  toggle_macro,
  abort_macro,
};

/// What has to be known of a language in order to pass on another program's bytes.
struct RawRules {
  Effect (*effect_of)(const Command&);
  /// The commands that select the printer, end a macro's definition, and return to the usual grammar.
  std::string select;
  std::string end_macro;
  std::string leave_mode;
  /// Where a pulse acts even inside other commands: the offset of the first one's function byte, or npos.
  size_t (*find_realtime_pulse)(std::string_view) = nullptr;
};

/// The commands of one language. No form's bytes may begin another's.
class Grammar {
 public:
  Grammar(std::vector<Form> forms, RawRules rules);

  const RawRules rules;

 private:
  friend class Parser;
  /// A tree of the forms' leading bytes. A positive entry is the next node, and a negative one is ~index of a form.
  std::vector<std::array<int16_t, 256>> nodes_{1};
  std::vector<Form> forms_;
};

}  // namespace receiptd::grammar
