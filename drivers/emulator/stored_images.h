#pragma once
#include <map>

#include "drivers/emulator/engine.h"
#include "drivers/grammar/parser.h"

namespace receiptd::emulator {

/// The images that a printer holds until it is told to print them. ESC/POS and Star lay these commands out alike.
class StoredImages {
 public:
  explicit StoredImages(Engine& engine) : engine_(engine) {}

  /// Prints an image at once. The bits of `mode` double its width and its height.
  void print(const graphics::Bitmap& dots, const grammar::Command& command, int mode);

  /// GS * and GS /.
  void download(const grammar::Command& command);
  void print_downloaded(const grammar::Command& command) { print(downloaded_, command, command.small()); }
  /// FS q and FS p.
  void define_numbered(const grammar::Command& command);
  void print_numbered(const grammar::Command& command);
  /// GS ( L and GS 8 L.
  void run_graphics_function(const grammar::Command& command);

  /// Forgets what is not in flash memory.
  void reset();
  int flash_writes() const { return flash_writes_; }

 private:
  graphics::Bitmap read_planes(const grammar::Command& command, size_t size_at, int planes, bool columns);

  Engine& engine_;
  graphics::Bitmap downloaded_;
  graphics::Bitmap buffered_;
  std::map<std::string, graphics::Bitmap> in_flash_;
  std::map<std::string, graphics::Bitmap> in_memory_;
  int flash_writes_ = 0;
};

/// Reads rows of bytes, in which the highest bit is the leftmost dot.
graphics::Bitmap from_rows(std::string_view data, int width, int height);
/// Reads columns of `bytes_high` bytes, in which the highest bit is the top dot.
graphics::Bitmap from_columns(std::string_view data, int bytes_high);
/// Puts a dot at every second half dot, which is an impact head's single density.
graphics::Bitmap spread(const graphics::Bitmap& dots);

}  // namespace receiptd::emulator
