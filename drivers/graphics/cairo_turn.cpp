#include "drivers/graphics/cairo_turn.h"

#include <cairo.h>

#include <condition_variable>
#include <mutex>

#include "support/budget.h"

namespace receiptd::graphics {
namespace {

std::mutex turn_mutex;
std::condition_variable turn_ended;
unsigned next_turn = 0;
unsigned present_turn = 0;

bool needs_turns() { return cairo_version() < CAIRO_VERSION_ENCODE(1, 18, 0); }

}  // namespace

CairoTurn::CairoTurn() {
  require_pool();
  if (!needs_turns()) return;
  std::unique_lock lock(turn_mutex);
  turn_ended.wait(lock, [own = next_turn++] { return present_turn == own; });
}

CairoTurn::~CairoTurn() {
  if (!needs_turns()) return;
  const std::lock_guard lock(turn_mutex);
  ++present_turn;
  turn_ended.notify_all();
}

}  // namespace receiptd::graphics
