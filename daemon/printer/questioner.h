#pragma once
#include "daemon/printer/context.h"

namespace receiptd::printer {

/// Spells a status question so that this printer answers it. A question has parts, which go out together. If only
/// some replies come back, a survey finds the parts that the printer does answer, and from then on they go out singly.
class Questioner {
 public:
  enum class State {
    idle,
    /// All the parts were asked for at once.
    whole,
    /// The parts that it is known to answer are being asked one after another.
    in_turn,
    /// Each part is being tried alone.
    surveying,
    /// The whole question is asked once more, since a bad moment on the line looks like a habit too.
    verifying,
  };

  explicit Questioner(Context& context) : context_(context), likely_parts_(context.habits.single_parts) {}

  /// Gives the bytes that start a question. An `idle` printer is tried with a whole one now and then.
  std::string ask(bool idle);
  /// True if this reply ends a question. Otherwise it asks for the next part.
  bool on_answer(unsigned parts);
  /// A reply came that nobody asked for.
  void on_surplus();
  /// Bytes came, or are still leaving, so no reply is overdue.
  void on_activity() { heard_at_ = context_.now; }
  /// Acts on replies that have not come. Only an idle printer's silence means that it never will.
  void step(bool idle);
  void forget();

  State state() const { return state_; }
  /// Some of a question was answered, and the rest is being looked into.
  bool is_learning() const;

 private:
  std::string request(State state, unsigned parts);
  void survey_after(unsigned part);

  Context& context_;
  State state_ = State::idle;
  Instant heard_at_{0};
  Instant next_whole_question_ = kNever;
  unsigned surveyed_part_ = 0;
  /// The parts that were answered singly when they were last tried.
  unsigned likely_parts_;
  /// The replies too many to the latest question, and to the run of questions that each drew some.
  int surplus_ = 0;
  int surplus_in_run_ = 0;
};

}  // namespace receiptd::printer
