#pragma once
#include <functional>
#include <string>
#include <vector>

#include "daemon/printer/machine.h"

namespace receiptd::printer {

/// One line of a conversation between a machine and its surroundings.
struct Step {
  /// What happens: `start`, `opened`, `drained`, `job`, `fetched`, `claimed`, `refused`, `hang up`, `wait MS` or
  /// `hear HEX`.
  std::string event;
  /// What the machine does about it. Bytes go by name: Q is a question, q1 to q4 its parts, M a marker.
  std::string actions;
  /// The state that it is then in.
  std::string state;
  /// The actions and the state, with `|` between them, if the link breaks after this step. It is empty for no link.
  std::string if_broken;
};

struct Script {
  /// Names the state of the machine under test.
  std::function<std::string(const Machine&)> state;
  queue::PrinterRecord record;
  config::Policy policy;
  std::string uri = "tcp://printer";

  /// Plays the steps whole, and then once for each step with the link breaking after it.
  void replay(const std::vector<Step>& steps) const;
};

/// The name of an enum's value, from a list in the enum's order.
template <class Enum>
std::string name_of(Enum value, std::initializer_list<const char*> names) {
  return std::vector(names).at(static_cast<size_t>(value));
}

}  // namespace receiptd::printer
