#pragma once
#include "drivers/recording/recorder.h"

namespace receiptd::recording {

/// What a stream asks of whoever poses as its printer.
struct Step {
  enum class Kind {
    /// `data` is a stored recording.
    receipt,
    /// The same for one that only opens a drawer or beeps.
    signal,
    /// `data` is the command, for these two.
    request,
    confirmation,
    /// The stream cannot be followed any further, for the reason in `problem`.
    refusal,
    /// It is a browser, not a till. Nothing of it may print.
    stranger,
  };
  Kind kind;
  std::string data;
  std::optional<Problem> problem;
};

/// Finds the jobs and the requests in a stream that has no framing. Like a Recorder, it must not run on the loop.
class Splitter {
 public:
  using Steps = std::vector<Step>;
  explicit Splitter(const Profile& profile) : profile_(profile), recorder_(profile) {}
  bool plays(const Profile& profile) const { return profile == profile_; }

  /// Begins a connection, whose jobs may have this many bytes each.
  void open(size_t most_bytes);
  /// Each of these three gives what is now due. A job ends at its cut, and where the sender waits for a confirmation.
  Steps take(std::string_view data);
  /// A short silence ends a job only between two lines, and a long one anywhere but inside a command.
  Steps on_silence(bool is_long);
  Steps close();
  /// A silence could still end a job.
  bool has_open_job() const { return !stopped_ && (recorder_.size() > 0 || !input_.empty()); }

 private:
  template <class Work>
  Steps run(size_t input_bytes, Work work);
  bool screen(bool no_more);
  void parse();
  void end_job();

  const Profile profile_;
  Recorder recorder_;
  size_t most_bytes_ = 0;
  std::string input_;
  Steps steps_;
  /// These follow the job that is being received.
  Steps confirmations_;
  bool screened_ = false;
  bool stopped_ = false;
  /// Something has been printed since the last cut, so a feed or a cut by itself has a purpose.
  bool uncut_ = false;
};

}  // namespace receiptd::recording
