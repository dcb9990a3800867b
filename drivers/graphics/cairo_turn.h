#pragma once

namespace receiptd::graphics {

/// Before 1.18, cairo can deadlock when one thread evicts glyphs while another draws. With such a cairo, threads take
/// turns while this exists, in the order in which they came, so a receipt waits for a line of a report and no more.
class CairoTurn {
 public:
  CairoTurn();
  ~CairoTurn();
  CairoTurn(const CairoTurn&) = delete;
  CairoTurn& operator=(const CairoTurn&) = delete;
};

}  // namespace receiptd::graphics
