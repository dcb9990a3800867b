#pragma once
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "drivers/profile/profile.h"

namespace receiptd::dialect {

/// A printer's condition, whichever language it came in.
struct Status {
  bool offline = false;
  bool paper_low = false;
  bool paper_out = false;
  bool cover_open = false;
  bool feeding = false;
  bool cutter_error = false;
  bool mechanism_error = false;
  bool unrecoverable_error = false;
  /// An error that ends by itself: a hot head, or on some models a cover opened while printing.
  bool transient_error = false;
  bool awaiting_recovery = false;
  /// The drawer's switch, whose sense depends on the drawer.
  std::optional<bool> drawer_signal;

  bool has_error() const { return cutter_error || mechanism_error || unrecoverable_error || transient_error; }
  bool can_print() const { return !(offline || paper_out || cover_open || feeding || has_error()); }
  bool operator==(const Status&) const = default;
};

/// A question may have several parts, each a request of its own. A set of them has one bit for each.
inline constexpr unsigned kWholeQuestion = ~0U;

/// The answer to one `question()`. Where only some parts were asked, the others are as they were last answered.
struct Answer {
  Status status;
  unsigned parts = kWholeQuestion;
};
/// A status that the printer sent by itself.
struct Notice {
  Status status;
};
/// The printer got past a marker.
struct Marker {
  /// Empty for methods whose replies are all alike.
  std::string id;
};
struct Identity {
  std::string key;
  std::string value;
};
/// The printer was switched on, or otherwise lost what it held.
struct Restarted {};
/// An answer that nobody asked for: recent answers may have been matched to the wrong questions.
struct Surplus {};

using Reply = std::variant<Answer, Notice, Marker, Identity, Restarted, Surplus>;

/// The status conversation on one link. It does no I/O: it spells requests and reads replies split anywhere.
class StatusProtocol {
 public:
  /// Null for a mode that has no status.
  static std::unique_ptr<StatusProtocol> create(const Profile& profile);
  virtual ~StatusProtocol() = default;

  /// Answered on arrival, even by a printer in trouble. The protocol counts each call as sent.
  virtual std::string question(unsigned parts = kWholeQuestion) = 0;
  virtual int parts() const { return 1; }
  /// How many replies have come to the oldest question that is still open.
  virtual int parts_heard() const { return 0; }
  virtual void forget_questions() = 0;
  /// Where only their order tells replies apart, a printer that sends each one twice needs the copies skipped.
  virtual void skip_copies(bool /*skip*/) {}
  /// Answered only when all before it is printed. `id` has four characters, or none for the plain method.
  virtual std::string marker(const std::string& id) = 0;
  virtual bool has_marker_ids() const { return false; }
  /// What a job's `confirmed_by` says.
  virtual std::string confirmation(bool by_id) const = 0;
  /// Markers show only in answers, so a job's end has to be polled for.
  virtual bool markers_need_questions() const { return false; }
  /// False once it is clear that several markers may be reported as one.
  virtual bool counts_markers() const { return true; }
  /// Where a counter reports markers: how many to send ahead of `markers` more, so that the counter of a printer that
  /// restarts among those cannot end on the expected value.
  virtual int leading_markers(int /*markers*/) const { return 0; }

  /// Sent once on each new link.
  virtual std::string greeting() const { return {}; }
  virtual std::string automatic_status(bool) const { return {}; }
  virtual std::string identify() { return {}; }
  virtual std::string recover() const { return {}; }
  /// Ends a command that NULs alone do not complete.
  virtual std::string terminator() const { return {}; }

  virtual void read(std::string_view data, std::vector<Reply>& replies) = 0;
};

}  // namespace receiptd::dialect
