#include "api/epos/order.h"

#include <algorithm>

#include "api/epos/marks.h"
#include "config/catalog.h"
#include "drivers/profile/dialect.h"
#include "drivers/recording/recorder.h"
#include "support/text.h"

namespace receiptd::epos {
namespace {

using emulator::Engine;

constexpr int kWidestImage = 4096;

/// An 80 mm Epson, or one as wide as the widest picture. What it prints is then fitted to the target.
Profile posed_model(const Element& document, const Profile& target) {
  static const Profile epson = config::Catalog().resolve({"epson-tm-m30"});
  const auto is_command = [](const Element& element) { return element.name == "command"; };
  // Raw commands were written for the printer that the caller knows, if that is like an Epson at all.
  const bool is_alike = target.dialect == epson.dialect && target.paper == epson.paper;
  if (is_alike && std::all_of(document.children.begin(), document.children.end(), is_command)) return target;
  Profile posed = epson;
  if (target.font_b.width > 0 && !target.impact) posed.font_b = target.font_b;
  for (const Element& element : document.children) {
    if (element.name == "image") posed.dots = std::max(posed.dots, element.required_number("width", 1, kWidestImage));
  }
  return posed;
}

/// Sets the mechanism of an emulated printer to work, one element at a time.
class Player {
 public:
  Player(const Profile& profile, bool may_be_raw)
      : recorder_(profile), engine_(recorder_.engine()), may_be_raw_(may_be_raw) {}

  recording::Recording run(const Element& document) {
    document.allow_only("force");
    for (const Element& element : document.children) play(element);
    if (!raw_.empty()) refuse("the data of `command` ends inside a command");
    recorder_.flush();
    while (!uprights_.empty()) end_upright(uprights_.begin()->first);
    if (turned_from_) refuse("`rotate-begin` has no `rotate-end`");
    recording::Recording recording = recorder_.finish();
    if (!only_raw_) recording.bytes.clear();
    recording.in_reading_order = !has_raw_;
    return recording;
  }

 private:
  void play(const Element& element) {
    using Action = void (Player::*)(const Element&);
    static const std::map<std::string, Action> anywhere{{"text", &Player::text},
                                                        {"feed", &Player::feed},
                                                        {"command", &Player::command},
                                                        {"image", &Player::block<print_image>},
                                                        {"logo", &Player::block<print_logo>},
                                                        {"barcode", &Player::block<print_barcode>},
                                                        {"symbol", &Player::block<print_symbol>}};
    static const std::map<std::string, Action> on_page{{"area", &Player::area},
                                                       {"direction", &Player::direction},
                                                       {"position", &Player::position},
                                                       {"line", &Player::shape},
                                                       {"rectangle", &Player::shape}};
    static const std::map<std::string, Action> on_roll{
        {"hline", &Player::rule},
        {"vline-begin", &Player::upright},
        {"vline-end", &Player::upright},
        {"page", &Player::page},
        {"cut", &Player::cut},
        {"pulse", &Player::pulse},
        {"sound", &Player::sound},
        {"layout", &Player::layout},
        {"reset", &Player::reset},
        {"rotate-begin", &Player::turn},
        {"rotate-end", &Player::turn},
        // A job is printed as a whole anyway, and the gateway asks for the recovery.
        {"batch-begin", nullptr},
        {"batch-end", nullptr},
        {"recovery", nullptr}};
    const auto& actions = anywhere.contains(element.name) ? anywhere : in_page_ ? on_page : on_roll;
    const auto action = actions.find(element.name);
    if (action == actions.end()) refuse("the element " + quote(element.name) + " is unknown, or cannot stand here");
    if (!element.children.empty() && element.name != "page") refuse(quote(element.name) + " cannot hold elements");
    only_raw_ = only_raw_ && element.name == "command";
    if (action->second) (this->*action->second)(element);
  }

  void align(const Element& element) {
    const int wanted = element.choice<int>("align", {{"left", 0}, {"center", 1}, {"right", 2}}, engine_.modes.align);
    if (engine_.at_line_start()) engine_.modes.align = wanted;
  }

  void space_lines(const Element& element) {
    if (element.has("linespc")) engine_.modes.line_pitch = element.required_number("linespc", 0, 255);
  }

  void move(const Element& element) {
    if (element.has("y") && !in_page_) element.refuse_value("y");
    if (element.has("y")) engine_.set_page_baseline(element.required_number("y", 0, 65535));
    if (element.has("x")) engine_.move_to(element.required_number("x", 0, engine_.line_width()));
  }

  void style(const Element& element) {
    emulator::Letter& letter = engine_.modes.letter;
    if (element.has("font"))
      letter.cell = engine_.profile.font(element.choice<bool>("font",
                                                              {{"font_a", false},
                                                               {"special_a", false},
                                                               {"font_b", true},
                                                               {"special_b", true},
                                                               {"font_c", true},
                                                               {"font_d", true},
                                                               {"font_e", true}},
                                                              false));
    if (element.has("dw")) letter.times_x = 1 + element.flag("dw", false);
    if (element.has("dh")) letter.times_y = 1 + element.flag("dh", false);
    engine_.modes.kanji_times_x = letter.times_x = element.number("width", 1, 8, letter.times_x);
    engine_.modes.kanji_times_y = letter.times_y = element.number("height", 1, 8, letter.times_y);
    engine_.modes.kanji_underline = letter.underline = element.flag("ul", letter.underline);
    letter.invert = element.flag("reverse", letter.invert);
    letter.bold = element.flag("em", letter.bold);
    letter.red = is_red(element, letter.red);
    if (engine_.at_line_start()) letter.upside_down = element.flag("rotate", letter.upside_down);
  }

  /// The text is Unicode whatever its `lang`, and how smooth it looks is up to the real printer.
  void text(const Element& element) {
    element.allow_only("lang font smooth dw dh width height reverse ul em color x y align rotate linespc");
    style(element);
    align(element);
    space_lines(element);
    move(element);
    for (const char32_t character : to_utf32(element.text)) {
      if (character == '\n')
        engine_.feed_lines(1);
      else if (character == '\t')
        engine_.tab();
      else if (character >= ' ')
        engine_.put_letter({character, is_wide(character)});
    }
  }

  void feed(const Element& element) {
    // Without `pos`, which moves to a mark on label paper.
    element.allow_only("unit line linespc");
    space_lines(element);
    if (element.has("unit")) engine_.feed(element.required_number("unit", 0, 255));
    if (element.has("line") || element.attributes.empty()) engine_.feed_lines(element.number("line", 0, 255, 1));
  }

  /// What the printer would refuse in a picture or a symbol, it would leave out.
  template <void (*print)(const Element&, Engine&)>
  void block(const Element& element) {
    if (!in_page_) recorder_.flush();
    align(element);
    auto& reports = engine_.paper.reports;
    reports.clear();
    print(element, engine_);
    for (const emulator::Report& report : reports) {
      if (report.kind != emulator::Report::Kind::not_on_this_model) refuse(report.detail);
    }
  }

  void command(const Element& element) {
    if (!may_be_raw_) refuse("`command` holds printer bytes; to accept it, set raw = true under [epos]");
    element.allow_only("");
    has_raw_ = true;
    raw_ += from_hex(element.text);
    size_t used = 0;
    for (grammar::Command next; (next = recorder_.take(std::string_view(raw_).substr(used)).command).missing == 0;)
      used += next.bytes.size();
    raw_.erase(0, used);
  }

  void rule(const Element& element) {
    element.allow_only("x1 x2 style");
    const int one = std::min(element.required_number("x1", 0, 65535), engine_.profile.dots - 1);
    const int other = std::min(element.required_number("x2", 0, 65535), engine_.profile.dots - 1);
    recorder_.flush();
    const graphics::Bitmap dots = stroke(element, std::abs(one - other) + 1);
    engine_.place(dots, std::min(one, other), engine_.paper.length);
    engine_.paper.length += dots.height();
  }

  void upright(const Element& element) {
    element.allow_only("x style");
    const int x = std::min(element.required_number("x", 0, 65535), engine_.profile.dots - 1);
    end_upright(x);
    if (element.name == "vline-begin") uprights_[x] = {&element, engine_.paper.length};
  }

  void end_upright(int x) {
    const auto open = uprights_.extract(x);
    if (!open) return;
    const auto [element, top] = open.mapped();
    const graphics::Bitmap dots = stroke(*element, static_cast<int>(engine_.paper.length - top)).rotated(90);
    engine_.place(dots, std::min(x, engine_.profile.dots - dots.width()), top);
  }

  void page(const Element& element) {
    element.allow_only("");
    recorder_.flush();
    engine_.begin_page();
    in_page_ = true;
    for (const Element& item : element.children) play(item);
    in_page_ = false;
    engine_.print_page();
    engine_.end_page();
  }

  void area(const Element& element) {
    element.allow_only("x y width height");
    const Profile& paper = engine_.profile;
    engine_.set_page_area(
        element.required_number("x", 0, paper.dots - 1), element.required_number("y", 0, paper.page_mode_dots - 1),
        element.required_number("width", 1, 65535), element.required_number("height", 1, paper.page_mode_dots));
  }

  void direction(const Element& element) {
    element.allow_only("dir");
    engine_.set_page_direction(element.choice<int>(
        "dir", {{"left_to_right", 0}, {"bottom_to_top", 1}, {"right_to_left", 2}, {"top_to_bottom", 3}}, 0));
  }

  void position(const Element& element) {
    element.allow_only("x y");
    move(element);
  }

  void shape(const Element& element) { draw_on_page(element, engine_); }

  /// Every cut feeds to the blade first, since the real printer's blade may lie elsewhere.
  void cut(const Element& element) {
    element.allow_only("type");
    const bool full = element.choice<bool>("type",
                                           {{"feed", false},
                                            {"no_feed", false},
                                            {"reserve", false},
                                            {"feed_fullcut", true},
                                            {"no_feed_fullcut", true},
                                            {"reserve_fullcut", true}},
                                           false);
    if (turned_from_) refuse("`cut` cannot stand between `rotate-begin` and `rotate-end`");
    recorder_.flush();
    engine_.cut(full ? "GS V 65" : "GS V 66");
  }

  void pulse(const Element& element) {
    element.allow_only("drawer time");
    engine_.pulse(
        element.choice<int>("drawer", {{"drawer_1", 2}, {"drawer_2", 5}}, 2),
        element.choice<int>(
            "time",
            {{"pulse_100", 100}, {"pulse_200", 200}, {"pulse_300", 300}, {"pulse_400", 400}, {"pulse_500", 500}}, 100));
  }

  /// Each buzzer has its own one sound, which ends by itself.
  void sound(const Element& element) {
    element.allow_only("pattern repeat cycle");
    const bool stops = element.has("pattern") && element.attributes.at("pattern") == "none";
    const int times = std::max(1, element.number("repeat", 0, 255, 1));
    engine_.paper.beeps += stops ? 0 : times;
  }

  void layout(const Element& element) {
    if (!element.has("type") || element.attributes.at("type") != "receipt") element.refuse_value("type");
  }

  void reset(const Element&) {
    recorder_.flush();
    engine_.reset();
  }

  void turn(const Element& element) {
    if (turned_from_.has_value() == (element.name == "rotate-begin")) refuse(quote(element.name) + " is out of place");
    recorder_.flush();
    emulator::Paper& paper = engine_.paper;
    if (!turned_from_) return void(turned_from_ = paper.length);
    for (emulator::Mark& mark : paper.marks) {
      if (mark.y < *turned_from_) continue;
      mark.x = engine_.profile.dots - mark.x - mark.width();
      mark.y = *turned_from_ + paper.length - mark.y - mark.height();
      if (auto* letter = std::get_if<emulator::Letter>(&mark.content))
        letter->upside_down = !letter->upside_down;
      else
        mark.content = std::get<graphics::Bitmap>(mark.content).rotated(180);
    }
    turned_from_.reset();
  }

  recording::Recorder recorder_;
  Engine& engine_;
  const bool may_be_raw_;
  /// The start of a command that the next `command` may complete.
  std::string raw_;
  bool has_raw_ = false;
  bool only_raw_ = true;
  bool in_page_ = false;
  /// The element and the top of each open line, by its place across the paper.
  std::map<int, std::pair<const Element*, double>> uprights_;
  std::optional<double> turned_from_;
};

}  // namespace

Envelope open_envelope(std::string_view xml) {
  Element root = parse_xml(xml);
  const Element* body = root.name == "Envelope" ? root.child("Body") : nullptr;
  if (root.name == "epos-print") return {.document = std::move(root)};
  if (!body || body->children.size() != 1 || !body->child("epos-print"))
    refuse("the body must be a SOAP envelope around one `epos-print`");
  Envelope envelope{.document = body->children.front()};
  const Element* header = root.child("Header");
  const Element* parameters = header ? header->child("parameter") : nullptr;
  const auto parameter = [&](const char* name) {
    const Element* found = parameters ? parameters->child(name) : nullptr;
    return std::string(found ? trim(found->text) : "");
  };
  envelope.device = parameter("devid");
  envelope.job_id = parameter("printjobid");
  constexpr size_t kLongestId = 255;
  if (envelope.job_id.size() > kLongestId) refuse("`printjobid` is over 255 characters");
  if (const auto timeout = parse_number<int64_t>(parameter("timeout"))) envelope.timeout = Millis(*timeout);
  return envelope;
}

recording::Recording play(const Element& document, const Profile& target, bool may_be_raw) {
  if (!trim(document.text).empty()) refuse("text must stand in a `text` element");
  recording::Recording recording;
  emulator::limit_drawing(0, [&] { recording = Player(posed_model(document, target), may_be_raw).run(document); });
  return recording;
}

}  // namespace receiptd::epos
