#include "support/overloaded.h"
#include "tests/fleet/till.h"

namespace receiptd::sim {
namespace {

std::string spell(const dialect::Status& status) {
  std::string words;
  for (const auto& [set, word] : {std::pair{status.offline, " offline"},
                                  {status.paper_low, " low"},
                                  {status.paper_out, " out"},
                                  {status.cover_open, " cover"},
                                  {status.feeding, " feeding"},
                                  {status.cutter_error, " cutter"},
                                  {status.mechanism_error, " mechanism"},
                                  {status.unrecoverable_error, " unrecoverable"},
                                  {status.transient_error, " transient"},
                                  {status.awaiting_recovery, " awaiting"},
                                  {status.drawer_signal.value_or(false), " drawer"}})
    words += set ? word : "";
  return words;
}

std::string spell(const dialect::Reply& reply) {
  return std::visit(Overloaded{[](const dialect::Answer& answer) { return "answer" + spell(answer.status); },
                               [](const dialect::Notice& notice) { return "notice" + spell(notice.status); },
                               [](const dialect::Marker& marker) { return "marker" + marker.id; },
                               [](const dialect::Identity& fact) { return fact.key + "=" + fact.value; },
                               [](const dialect::Restarted&) { return std::string("restarted"); },
                               [](const dialect::Surplus&) { return std::string("surplus"); }},
                    reply);
}

struct Listener {
  std::shared_ptr<const Profile> profile;
  int questions = 1;
  bool identifies = false;

  /// What the bytes mean. They must mean the same however they are cut into three reads.
  std::string operator()(std::initializer_list<int> values, const std::string& tail = "") const {
    const std::string data = bytes(values) + tail;
    std::set<std::string> meanings;
    for (size_t first = 0; first <= data.size(); ++first) {
      for (size_t second = first; second <= data.size(); ++second)
        meanings.insert(read({data.substr(0, first), data.substr(first, second - first), data.substr(second)}));
    }
    return join({meanings.begin(), meanings.end()}, " OR ");
  }

  std::string read(std::initializer_list<std::string> pieces) const {
    const auto protocol = dialect::StatusProtocol::create(*profile);
    for (int i = 0; i < questions; ++i) protocol->question();
    protocol->marker("");
    if (identifies) protocol->identify();
    std::vector<dialect::Reply> replies;
    for (const auto& piece : pieces) protocol->read(piece, replies);
    std::vector<std::string> words;
    words.reserve(replies.size());
    for (const auto& reply : replies) words.push_back(spell(reply));
    return join(words);
  }
};

}  // namespace

TEST_CASE("requests are spelled as in the manuals") {
  const auto t88 = model("epson-tm-t88");
  const auto escpos = dialect::StatusProtocol::create(*t88);
  CHECK(to_hex(escpos->question()) == "100401100402100403100404");
  CHECK(to_hex(escpos->marker("")) == "1d7201");
  CHECK(to_hex(escpos->marker("abcd")) == "1d28480600303061626364");
  CHECK(to_hex(escpos->automatic_status(true)) == "1d610f");
  const auto tsp = model("star-tsp650");
  const auto star = dialect::StatusProtocol::create(*tsp);
  CHECK(to_hex(star->question()) == "1b0601");
  CHECK(to_hex(star->marker("")) == "17");
  CHECK(to_hex(star->greeting()) == "1b1e6100");
}

TEST_CASE("DLE EOT replies") {
  const Listener srp275{model("bixolon-srp-275")};
  CHECK(srp275({0x12, 0x12, 0x12, 0x12}) == "answer");
  CHECK(srp275({0x16, 0x12, 0x12, 0x1E}) == "answer low drawer");
  CHECK(srp275({0x1A, 0x32, 0x12, 0x7E}) == "answer offline low out");
  CHECK(srp275({0x1A, 0x16, 0x12, 0x12}) == "answer offline cover");
  CHECK(srp275({0x1A, 0x1A, 0x12, 0x12}) == "answer offline feeding");
  CHECK(srp275({0x1A, 0x52, 0x16, 0x12}) == "answer offline mechanism");
  CHECK(srp275({0x1A, 0x52, 0x1A, 0x12}) == "answer offline cutter");
  CHECK(srp275({0x1A, 0x52, 0x32, 0x12}) == "answer offline unrecoverable");
  CHECK(srp275({0x1A, 0x52, 0x52, 0x12}) == "answer offline transient");
  CHECK(srp275({0x12, 0x12, 0x12, 0x12, 0x12}) == "answer, surplus");

  const Listener kp310{model("sat-kp310")};
  CHECK(kp310({0x16, 0x12, 0x12, 0x12}) == "answer");
  CHECK(kp310({0x3E, 0x52, 0x52, 0x12}) == "answer offline transient awaiting");
  CHECK(kp310({0x5E, 0x1A, 0x12, 0x12}) == "answer offline feeding");
}

TEST_CASE("bits that a manual leaves undefined mean nothing") {
  CHECK(Listener{model("bixolon-srp-270")}({0x52, 0x16, 0x1A, 0x12}) == "answer");
  const Listener si300{model("sweda-si-300")};
  CHECK(si300({0x72, 0x12, 0x16, 0x12}) == "answer");
  CHECK(si300({0x7A, 0x32, 0x16, 0x72}) == "answer offline out");
  CHECK(si300({0x60, 0x63}) == "marker, marker");
}

TEST_CASE("automatic status, with the SI-300 manual's example") {
  const Listener si300{model("sweda-si-300")};
  CHECK(si300({0x10, 0x00, 0x00, 0x0F}) == "notice");
  CHECK(si300({0x38, 0x00, 0x03, 0x0F, 0x10, 0x00, 0x03, 0x0F}) == "notice offline low cover, notice low");
  CHECK(si300({0x5C, 0x00, 0x0C, 0x0F}) == "notice offline out feeding drawer");
  CHECK(si300({0x18, 0x6C, 0x00, 0x0F}) == "notice offline cutter mechanism unrecoverable transient");
}

TEST_CASE("all kinds of reply in one stream, with XON and XOFF inside them") {
  CHECK(Listener{model("epson-tm-t88")}({0x12, 0x10, 0x13, 0x00, 0x00, 0x0F, 0x12, 0x03, 0x11, 0x12, 0x37,
                                         0x22, 'a',  0x13, 'b',  'c',  'd',  0x00, 0x12, 0x3B, 0x31, 0x00}) ==
        "notice, marker, markerabcd, answer, restarted");
}

TEST_CASE("GS r confirms only with paper present") {
  CHECK(Listener{model("bixolon-srp-270")}({0x00, 0x01, 0x02, 0x03}) == "marker, marker, marker, marker");
  CHECK(Listener{model("bixolon-srp-270")}({0x0C, 0x0F}) == "");
}

TEST_CASE("identity replies are not taken for confirmations") {
  using namespace std::string_literals;
  CHECK(Listener{model("bixolon-srp-270"), 0, true}({0x0D, 0x00}) == "model_id=0d, marker");
  CHECK(Listener{model("sweda-si-300"), 0, true}({}, "_Sweda\0_SI-300S\0_1.0\0"s) ==
        "vendor=Sweda, model=SI-300S, firmware=1.0");
  CHECK(Listener{model("bixolon-srp-275"), 0, true}({0x37, 0x27, '3', 0x1F, '5', 0x00}) == "paper=76mm");
}

TEST_CASE("Star frames") {
  const Listener star{model("star-tsp650"), 2};
  CHECK(star({0x23, 0x06, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00}) == "answer");
  CHECK(star({0x23, 0x06, 0x2C, 0x13, 0x00, 0x00, 0x0C, 0x00, 0x00, 0x00}) == "answer offline low out cover drawer");
  CHECK(star({0x23, 0x06, 0x08, 0x6C, 0, 0, 0, 0, 0}) == "answer offline cutter mechanism unrecoverable transient");
  // The counter goes from 31 to 1.
  CHECK(star({0x23, 0x06, 0, 0, 0, 0, 0, 0x6E, 0, 0x23, 0x06, 0x02, 0, 0, 0, 0, 0x02, 0}) ==
        "answer, answer, marker, marker");
  // It goes from 5 to 0 with no ETB.
  CHECK(star({0x23, 0x06, 0, 0, 0, 0, 0, 0x0A, 0, 0x23, 0x06, 0, 0, 0, 0, 0, 0, 0}) == "answer, answer, restarted");
  // Seven bytes have no counter.
  CHECK(star({0x0F, 0x02, 0x02, 0, 0, 0, 0}) == "answer, marker");
  CHECK(star({0x23, 0x86, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x23, 0x86, 0x08, 0, 0, 0x08, 0, 0, 0, 0, 0}) ==
        "answer, answer offline out");
}

TEST_CASE("Star ENQ and EOT replies, bare and from a network card in either byte order") {
  const Listener star{model("sweda-si-300", "star")};
  CHECK(star({0x20, 0x10}) == "answer");
  CHECK(star({0x88, 0x1C}) == "answer low out drawer");
  CHECK(star({0x24, 0x10}) == "answer mechanism");
  CHECK(star({0x23, 0x86, 0, 0, 0, 0, 0, 0, 0, 0, 8, '0', '1', ':', 'B', 0, 1, 0x28, ';',
              0x23, 0x86, 0, 0, 0, 0, 0, 0, 0, 8, 0, '0', '2', ':', 'B', 1, 0, 0x18, ';'}) == "answer out");
}

}  // namespace receiptd::sim
