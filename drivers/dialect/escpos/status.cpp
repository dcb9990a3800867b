#include <array>
#include <bit>
#include <deque>
#include <utility>

#include "drivers/dialect/encoder.h"
#include "drivers/dialect/status.h"
#include "support/text.h"

namespace receiptd::dialect {
namespace {

constexpr size_t kLongestBlock = 96;
/// A question is DLE EOT 1 to 4.
constexpr int kParts = 4;

class EscposStatus final : public StatusProtocol {
 public:
  explicit EscposStatus(const Profile& profile) : profile_(profile) {}

  std::string question(unsigned parts) override {
    asked_.push_back(parts);
    std::string requests;
    for (int part = 0; part < kParts; ++part) requests += parts >> part & 1 ? bytes({kDle, 4, part + 1}) : "";
    return requests;
  }
  int parts() const override { return kParts; }
  int parts_heard() const override { return std::popcount(heard_); }

  void forget_questions() override {
    asked_.clear();
    heard_ = 0;
    answer_ = {};
    copy_is_next_ = false;
  }
  void skip_copies(bool skip) override { skips_copies_ = skip; }

  bool has_marker_ids() const override { return profile_.confirm == "process_id"; }
  std::string confirmation(bool by_id) const override { return by_id ? "process_id" : "gs_r"; }
  std::string marker(const std::string& id) override {
    return id.empty() ? bytes({kGs, 'r', 1}) : bytes({kGs, '(', 'H', 6, 0, 48, 48}) + id;
  }

  std::string automatic_status(bool on) const override { return profile_.asb ? bytes({kGs, 'a', on ? 0x0F : 0}) : ""; }

  std::string identify() override {
    if (profile_.identity == IdentityMethod::id_byte) {
      wants_id_byte_ = true;
      return bytes({kGs, 'I', 1});
    }
    if (profile_.identity != IdentityMethod::text) return {};
    identity_keys_ = {"vendor", "model", "firmware"};
    const std::string paper_width = profile_.reports_settings ? bytes({kGs, '(', 'E', 2, 0, 6, 3}) : "";
    return bytes({kGs, 'I', 66, kGs, 'I', 67, kGs, 'I', 65}) + paper_width;
  }

  std::string recover() const override {
    if (profile_.recovery == RecoveryMethod::none) return {};
    return bytes({kDle, 5, profile_.recovery == RecoveryMethod::resume ? 1 : 2});
  }

  void read(std::string_view data, std::vector<Reply>& replies) override {
    for (const unsigned char byte : data) {
      // XON and XOFF may land inside anything.
      if (byte != 0x11 && byte != 0x13) read_byte(byte, replies);
    }
  }

 private:
  void read_byte(uint8_t byte, std::vector<Reply>& replies) {
    if (!block_.empty()) {
      if (byte == 0) return read_block(std::exchange(block_, {}), replies);
      if ((byte >= 0x1F) && block_.size() < kLongestBlock) return block_.push_back(static_cast<char>(byte));
      // No block holds this byte, so its header was noise.
      block_.clear();
    }
    if (!frame_.empty()) {
      if ((byte & 0x90) == 0) {
        frame_.push_back(byte);
        if (frame_.size() == 4) replies.emplace_back(Notice{from_frame(std::exchange(frame_, {}))});
        return;
      }
      frame_.clear();
    }
    if (byte == 0x35 || byte == 0x37 || byte == 0x3B || byte == 0x3D || byte == 0x5F) {
      block_.push_back(static_cast<char>(byte));
    } else if ((byte & 0x93) == 0x12) {
      read_answer(byte, replies);
    } else if ((byte & 0x93) == 0x10) {
      frame_.push_back(byte);
    } else if ((byte & 0x90) == 0) {
      read_queued_reply(byte, replies);
    }
  }

  void read_queued_reply(uint8_t byte, std::vector<Reply>& replies) {
    // A reply that says "no paper" confirms nothing.
    const bool paper_status = (byte & 0x0C) == 0;
    if (wants_id_byte_ && byte > 3) {
      replies.emplace_back(Identity{"model_id", to_hex(bytes({byte}))});
    } else if (paper_status) {
      replies.emplace_back(Marker{});
    }
    wants_id_byte_ = false;
  }

  void read_answer(uint8_t byte, std::vector<Reply>& replies) {
    if (std::exchange(copy_is_next_, false) && byte == last_reply_) return;
    if (asked_.empty()) {
      replies.emplace_back(Surplus{});
      return;
    }
    copy_is_next_ = skips_copies_;
    last_reply_ = byte;
    // The replies all look alike, so only their order tells them apart.
    const unsigned awaited = asked_.front() & ((1U << kParts) - 1) & ~heard_;
    const int part = std::countr_zero(awaited);
    answer_.at(part) = byte;
    heard_ |= 1U << part;
    if (!std::has_single_bit(awaited)) return;
    replies.emplace_back(Answer{from_answer(answer_), asked_.front()});
    asked_.pop_front();
    heard_ = 0;
  }

  void read_block(const std::string& block, std::vector<Reply>& replies) {
    if (block.starts_with("\x37\x22") && block.size() == 6) {
      replies.emplace_back(Marker{block.substr(2)});
    } else if (block == "\x3B\x31") {
      replies.emplace_back(Restarted{});
    } else if (block.starts_with("\x37\x27\x33\x1F")) {
      static const std::map<std::string, std::string> widths{
          {"2", "58mm"}, {"4", "69.5mm"}, {"5", "76mm"}, {"6", "80mm"}};
      const auto width = widths.find(block.substr(4));
      if (width != widths.end())
        replies.emplace_back(Identity{"paper", width->first == "2" && profile_.impact ? "57.5mm" : width->second});
    } else if (block[0] == 0x5F && !identity_keys_.empty()) {
      replies.emplace_back(Identity{identity_keys_.front(), to_utf8(to_utf32(block.substr(1)))});
      identity_keys_.pop_front();
    }
  }

  Status from_answer(const std::array<uint8_t, kParts>& answer) const {
    Status status;
    // A part that the printer does not answer stays 0. Without the first, a cause or an error shows that it is offline.
    status.offline = answer[0] != 0 ? answer[0] & 0x08 : answer[1] != 0 ? answer[1] & 0x68 : answer[2] & 0x68;
    status.awaiting_recovery = profile_.cover_needs_recovery && (answer[0] & 0x20);
    status.cover_open = profile_.cover_sensor && (answer[1] & 0x04);
    status.feeding = answer[1] & 0x08;
    status.paper_out = (answer[1] & 0x20) || (answer[3] & 0x60) == 0x60;
    status.paper_low = (answer[3] & 0x0C) == 0x0C;
    // A stop that has another cause, and no error flag, is no error whatever an undefined bit may say.
    const bool explained = status.paper_out || status.cover_open || status.feeding;
    read_errors(explained && answer[1] != 0 && !(answer[1] & 0x40) ? answer[2] & 0x40 : answer[2], status);
    if (profile_.drawer && answer[0] != 0) status.drawer_signal = (answer[0] & 0x04) != 0;
    return status;
  }

  Status from_frame(const std::vector<uint8_t>& frame) const {
    Status status;
    status.offline = frame[0] & 0x08;
    status.awaiting_recovery = profile_.cover_needs_recovery && (frame[1] & 0x01);
    status.cover_open = profile_.cover_sensor && (frame[0] & 0x20);
    status.feeding = frame[0] & 0x40;
    status.paper_low = frame[2] & 0x03;
    status.paper_out = frame[2] & 0x0C;
    read_errors(frame[1], status);
    if (profile_.drawer) status.drawer_signal = (frame[0] & 0x04) != 0;
    return status;
  }

  /// Some models leave some of these bits undefined, but a real error always takes the printer offline.
  static void read_errors(uint8_t byte, Status& status) {
    if (!status.offline) return;
    status.mechanism_error = byte & 0x04;
    status.cutter_error = byte & 0x08;
    status.unrecoverable_error = byte & 0x20;
    status.transient_error = byte & 0x40;
  }

  const Profile& profile_;
  /// The parts of each open question, oldest first, and those of the oldest that have been answered.
  std::deque<unsigned> asked_;
  unsigned heard_ = 0;
  std::array<uint8_t, kParts> answer_{};
  bool skips_copies_ = false;
  bool copy_is_next_ = false;
  uint8_t last_reply_ = 0;
  std::vector<uint8_t> frame_;
  std::string block_;
  std::deque<std::string> identity_keys_;
  bool wants_id_byte_ = false;
};

}  // namespace

std::unique_ptr<StatusProtocol> make_escpos_status(const Profile& profile) {
  return std::make_unique<EscposStatus>(profile);
}

}  // namespace receiptd::dialect
