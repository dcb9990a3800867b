#pragma once
#include <deque>

#include "drivers/dialect/star/dialect.h"
#include "drivers/emulator/engine.h"
#include "drivers/grammar/parser.h"

namespace receiptd::emulator {

/// Star's raster mode, in which the host sends rows of dots and chooses what the end of a page does.
class StarRaster {
 public:
  StarRaster(Engine& engine, const StarTraits& traits) : engine_(engine), traits_(traits) {}

  /// Returns false for a command that is not its own.
  bool execute(const grammar::Command& command);
  bool is_cut(const grammar::Command& command) const;
  bool is_on() const { return state_.on; }
  /// Returns false if no row was waiting.
  bool print_held();
  void reset() { state_ = {}; }

 private:
  /// A row, or with no dots a skip.
  struct Row {
    graphics::Bitmap dots;
    int x = 0;
    int feed = 0;
  };

  void hold(Row row);
  void print_oldest();
  void end_page(const grammar::Command& command);
  /// Settings and the drawer command are ignored while rows wait for the end of their page.
  bool takes_setting(const grammar::Command& command);
  /// The number of the action with which this command ends a page that has rows, or else 0.
  int ending(const grammar::Command& command) const;

  static constexpr int kPartialCut = 13;

  Engine& engine_;
  const StarTraits& traits_;
  struct {
    bool on = false;
    /// The page has rows, whether or not they are still held. Skips do not count.
    bool has_rows = false;
    std::deque<Row> held;
    int left_margin = 0;
    int at_form_feed = kPartialCut;
    int at_end = kPartialCut;
    int at_end_of_medium = kPartialCut;
  } state_;
};

}  // namespace receiptd::emulator
