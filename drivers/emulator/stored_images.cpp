#include "drivers/emulator/stored_images.h"

#include <fmt/core.h>

#include <utility>

namespace receiptd::emulator {

using grammar::Command;
using graphics::Bitmap;

void StoredImages::reset() { downloaded_ = buffered_ = {}; }

void StoredImages::print(const Bitmap& dots, const Command& command, int mode) {
  if (dots.empty())
    return engine_.report(Report::Kind::no_image, fmt::format("{} has no image to print", command.name));
  if (engine_.in_range(command.name, mode, 0, 3)) engine_.block(dots.scaled(1 + (mode & 1), 1 + (mode >> 1)));
}

void StoredImages::download(const Command& command) { downloaded_ = from_columns(command.from(2), command.at(1)); }

void StoredImages::define_numbered(const Command& command) {
  in_flash_.clear();
  ++flash_writes_;
  for (size_t i = 1, at = 1; i <= static_cast<size_t>(command.at(0)); ++i) {
    const int across = command.word(at);
    const int down = command.word(at + 2);
    if (!engine_.in_range(command.name, across, 1, 1023) || !engine_.in_range(command.name, down, 1, 288)) break;
    const size_t size = size_t{8} * across * down;
    in_flash_[fmt::format("number {}", i)] = from_columns(command.from(at + 4).substr(0, size), down);
    at += 4 + size;
  }
}

void StoredImages::print_numbered(const Command& command) {
  print(in_flash_[fmt::format("number {}", command.at(0))], command, command.small(1));
}

/// A width and a height, and then the dots of each colour. Stored images name the colour before its dots.
Bitmap StoredImages::read_planes(const Command& command, size_t size_at, int planes, bool columns) {
  const int width = command.word(size_at);
  const int height = command.word(size_at + 2);
  if (!engine_.in_range(command.name, width, 1, 8192) || !engine_.in_range(command.name, height, 1, 2304)) return {};
  const size_t size = columns ? width * ((height + 7) / 8) : (width + 7) / 8 * height;
  const size_t header = planes > 0 ? 1 : 0;
  Bitmap dots;
  for (int plane = 0; plane < std::max(planes, 1); ++plane) {
    const std::string_view data = command.from(size_at + 4 + plane * (size + header) + header).substr(0, size);
    Bitmap layer = columns ? from_columns(data, (height + 7) / 8) : from_rows(data, width, height);
    if (plane == 0)
      dots = std::move(layer);
    else
      dots.paste(layer, 0, 0);
    if (data.size() == size) continue;
    engine_.report(Report::Kind::bad_parameter, "GS ( L has too little data");
    break;
  }
  return dots;
}

void StoredImages::run_graphics_function(const Command& command) {
  const size_t at = command.name.ends_with("8 L") ? 6 : 4;
  const int function = command.at(at - 1);
  const auto key = [&](size_t index) { return std::string(command.from(index).substr(0, 2)); };
  if (function == 2 || function == 50) return print(std::exchange(buffered_, {}), command, 0);
  if (function == 112 || function == 113) {
    if (!engine_.in_range(command.name, command.at(at + 1), 1, 2) ||
        !engine_.in_range(command.name, command.at(at + 2), 1, 2))
      return;
    Bitmap dots = read_planes(command, at + 4, 0, function == 113).scaled(command.at(at + 1), command.at(at + 2));
    // A second colour is laid over the first.
    if (command.at(at + 3) > '1') dots.paste(buffered_, 0, 0);
    buffered_ = std::move(dots);
    return;
  }
  // The functions for the working memory are those for the flash memory, plus 16.
  const bool flash = function < 80;
  auto& images = flash ? in_flash_ : in_memory_;
  const int action = flash ? function : function - 16;
  if (action == 65) {
    images.clear();
  } else if (action == 66) {
    images.erase(key(at));
  } else if (action == 67 || action == 68) {
    flash_writes_ += flash;
    images[key(at + 1)] = read_planes(command, at + 4, std::max(1, command.at(at + 3)), action == 68);
  } else if (action == 69) {
    print(images[key(at)], command, (command.at(at + 2) == 2) | (command.at(at + 3) == 2) << 1);
  }
}

Bitmap from_rows(std::string_view data, int width, int height) {
  const size_t stride = (width + 7) / 8;
  Bitmap dots(width, stride == 0 ? 0 : static_cast<int>(std::min<size_t>(height, data.size() / stride)));
  for (int y = 0; y < dots.height(); ++y) {
    for (int x = 0; x < width; ++x) dots.row(y)[x] = static_cast<uint8_t>(data[y * stride + x / 8]) >> (7 - x % 8) & 1;
  }
  return dots;
}

Bitmap from_columns(std::string_view data, int bytes_high) {
  Bitmap dots(bytes_high == 0 ? 0 : static_cast<int>(data.size()) / bytes_high, bytes_high * 8);
  for (int y = 0; y < dots.height(); ++y) {
    for (int x = 0; x < dots.width(); ++x)
      dots.row(y)[x] = static_cast<uint8_t>(data[static_cast<size_t>(x) * bytes_high + y / 8]) >> (7 - y % 8) & 1;
  }
  return dots;
}

Bitmap spread(const Bitmap& dots) {
  Bitmap out = dots.scaled(2, 1);
  for (int x = 1; x < out.width(); x += 2) out.fill(x, 0, 1, out.height(), graphics::kBlank);
  return out;
}

}  // namespace receiptd::emulator
