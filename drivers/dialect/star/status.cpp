#include <algorithm>

#include "drivers/dialect/encoder.h"
#include "drivers/dialect/status.h"
#include "support/text.h"

namespace receiptd::dialect {
namespace {

constexpr int kEnq = 0x05;
constexpr int kEot = 0x04;
constexpr int kEtb = 0x17;

/// Star packs small numbers into bits 1 to 3, 5 and 6.
int unpack(uint8_t byte) { return (byte >> 1 & 0x07) | (byte >> 2 & 0x18); }

/// Automatic status stays off and every status is asked for, since Star forbids doing both.
class StarStatus final : public StatusProtocol {
 public:
  StarStatus(const Profile& profile, std::string terminator)
      : profile_(profile), terminator_(std::move(terminator)), frames_(profile.status_method == "star_frame") {}

  std::string question(unsigned) override {
    ++questions_;
    return frames_ ? bytes({kEsc, 0x06, 0x01}) : bytes({kEnq, kEot});
  }

  void forget_questions() override {
    questions_ = 0;
    enq_reply_.reset();
  }

  std::string marker(const std::string&) override {
    ++markers_;
    return bytes({kEtb});
  }
  std::string confirmation(bool) const override { return "etb"; }
  bool markers_need_questions() const override { return true; }
  bool counts_markers() const override { return has_counter_; }
  /// A restarted counter ends at `markers` or below, so the true one has to start above zero and not wrap.
  int leading_markers(int markers) const override {
    const int counter = counter_.value_or(0);
    return counter > 0 && counter + markers < 32 ? 0 : (33 - counter) % 32;
  }
  std::string greeting() const override { return frames_ ? bytes({kEsc, kRs, 'a', 0}) : ""; }
  std::string terminator() const override { return terminator_; }

  void read(std::string_view data, std::vector<Reply>& replies) override {
    for (const unsigned char byte : data) {
      if (extension_left_ > 0)
        read_extension(byte, replies);
      else if (byte != 0x11 && byte != 0x13)
        read_byte(byte, replies);
    }
  }

 private:
  void read_byte(uint8_t byte, std::vector<Reply>& replies) {
    const bool header = (byte & 0x91) == 0x01 && (unpack(byte) & 0x0F) >= 7;
    // Only the order of the questions tells an ENQ reply from a frame's header.
    if (header && (frames_ || frame_.empty()))
      frame_.clear();
    else if (frame_.empty())
      return frames_ ? void() : read_short_reply(byte, replies);
    frame_.push_back(byte);
    if (frame_.size() < static_cast<size_t>(unpack(frame_[0]) & 0x0F)) return;
    // Network cards follow each frame with a length of two bytes and that much data.
    if (frame_[1] & 0x80) {
      extension_left_ = 2;
      extension_.clear();
    }
    if (frames_) read_frame(replies);
    frame_.clear();
  }

  void read_extension(uint8_t byte, std::vector<Reply>& replies) {
    extension_.push_back(byte);
    --extension_left_;
    if (extension_.size() == 2) {
      // The byte order is not documented, but only one order gives a length within the limit of 512.
      const int first = extension_[0];
      extension_left_ = std::min({first << 8 | byte, byte << 8 | first, 512});
    }
    // "01" or "02", ':', 'B', a count of two bytes, the status, ';'.
    if (extension_left_ == 0 && extension_.size() == 10 && !frames_) read_short_reply(extension_[8], replies);
  }

  void read_short_reply(uint8_t byte, std::vector<Reply>& replies) {
    if (questions_ == 0) {
      replies.emplace_back(Surplus{});
    } else if ((byte & 0x10) == 0) {
      enq_reply_ = byte;
    } else if (enq_reply_) {
      Status status;
      status.mechanism_error = *enq_reply_ & 0x04;
      status.paper_out = (*enq_reply_ & 0x08) || (byte & 0x08);
      status.paper_low = byte & 0x04;
      status.drawer_signal = (*enq_reply_ & 0x80) != 0;
      enq_reply_.reset();
      --questions_;
      replies.emplace_back(Answer{status});
    }
  }

  void read_frame(std::vector<Reply>& replies) {
    Status status;
    status.offline = frame_[2] & 0x08;
    status.cover_open = profile_.cover_sensor && (frame_[2] & 0x20);
    status.drawer_signal = (frame_[2] & 0x04) != 0;
    status.transient_error = frame_[3] & 0x40;
    status.unrecoverable_error = frame_[3] & 0x20;
    status.cutter_error = frame_[3] & 0x08;
    status.mechanism_error = (frame_[3] & 0x04) || (frame_[4] & 0x0A);
    status.paper_out = frame_[5] & 0x08;
    status.paper_low = frame_[5] & 0x04;
    if (questions_ > 0) {
      --questions_;
      replies.emplace_back(Answer{status});
    } else {
      replies.emplace_back(Notice{status});
    }
    read_markers(replies);
  }

  void read_markers(std::vector<Reply>& replies) {
    const bool executed = frame_[2] & 0x02;
    has_counter_ = frame_.size() >= 8;
    int passed = executed;
    if (has_counter_) {
      const int counter = unpack(frame_[7]);
      passed = counter_ ? (counter - *counter_ + 32) % 32 : 0;
      counter_ = counter;
      // A counter that moved further than the markers sent was reset. The executed bit alone cannot tell, since
      // another reader of the status may have taken it.
      if (passed > markers_ && !executed && (counter == 0 || markers_ == 0)) {
        replies.emplace_back(Restarted{});
        return;
      }
    }
    markers_ = std::max(0, markers_ - passed);
    replies.insert(replies.end(), passed, Marker{});
  }

  const Profile& profile_;
  std::string terminator_;
  bool frames_;
  int questions_ = 0;
  int markers_ = 0;
  std::vector<uint8_t> frame_;
  std::vector<uint8_t> extension_;
  int extension_left_ = 0;
  std::optional<uint8_t> enq_reply_;
  std::optional<int> counter_;
  bool has_counter_ = true;
};

}  // namespace

std::unique_ptr<StatusProtocol> make_star_status(const Profile& profile, std::string terminator) {
  return std::make_unique<StarStatus>(profile, std::move(terminator));
}

}  // namespace receiptd::dialect
