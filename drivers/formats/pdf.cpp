#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <sstream>

#include "drivers/formats/pages.h"
#include "support/child.h"
#include "support/problem.h"
#include "support/text.h"

namespace receiptd::formats {
namespace {

constexpr ChildLimits kPdfLimits{.cpu_s = 20, .time = Millis(40'000), .memory = 512 << 20, .output = 96 << 20};

std::string find_pdftoppm() {
  const char* path = std::getenv("PATH");
  for (const std::string& folder : split(path ? path : "/usr/bin", ':')) {
    if (folder.starts_with('/') && access((folder + "/pdftoppm").c_str(), X_OK) == 0) return folder + "/pdftoppm";
  }
  throw Problem("pdf_unsupported", "printing a PDF needs the program `pdftoppm`; install the package poppler-utils");
}

std::vector<GreyPage> read_pgms(std::string_view data) {
  std::vector<GreyPage> pages;
  while (!data.empty()) {
    std::istringstream head{std::string(data.substr(0, 64))};
    std::string magic;
    int width = 0;
    int height = 0;
    int white = 0;
    head >> magic >> width >> height >> white;
    const size_t start = static_cast<size_t>(head.tellg()) + 1;
    const auto size = static_cast<uint64_t>(width) * height;
    if (!head || magic != "P5" || width < 1 || height < 1 || start + size > data.size())
      throw Problem("invalid_document", "the PDF has a page that cannot be drawn");
    const std::string_view shades = data.substr(start, size);
    std::transform(shades.begin(), shades.end(), pages.emplace_back(width, height).row(0),
                   [](uint8_t shade) { return 255 - shade; });
    data.remove_prefix(start + size);
  }
  return pages;
}

std::vector<GreyPage> draw_pages(std::string_view file, double dpi, std::vector<std::string> arguments) {
  arguments.insert(arguments.end(),
                   {"-gray", "-cropbox", "-r", fmt::format("{:.3f}", dpi), "-l", std::to_string(kMostPages + 1), "-"});
  const ChildResult result = run_child(find_pdftoppm(), arguments, file, kPdfLimits);
  if (!result.status)
    throw Problem("too_complex",
                  fmt::format("the PDF could not be drawn within {} s and {} MB; send fewer or simpler pages",
                              kPdfLimits.cpu_s, kPdfLimits.memory >> 20));
  if (*result.status != 0 || result.output.empty())
    throw Problem("invalid_document", "the PDF cannot be read: " + result.complaint);
  return read_pgms(result.output);
}

}  // namespace

Pages draw_pdf(std::string_view file, const Profile& profile) {
  // A coarse first look finds the margins, so that the second can draw each letter at the size at which it prints.
  constexpr double kCoarseDpi = 50;
  const std::vector<GreyPage> coarse = draw_pages(file, kCoarseDpi, {});
  if (coarse.size() > kMostPages)
    throw Problem("too_long", fmt::format("the PDF has over {} pages; send fewer at a time", kMostPages));
  graphics::Box ink{INT32_MAX, INT32_MAX, 0, 0};
  for (const GreyPage& page : coarse) {
    const graphics::Box own = page.ink();
    if (own.width() > 0)
      ink = {std::min(ink.left, own.left), std::min(ink.top, own.top), std::max(ink.right, own.right),
             std::max(ink.bottom, own.bottom)};
  }
  if (ink.right == 0) return {};

  // Hinting moves an edge by up to a coarse dot. Only the ink, and not that slack, has to fit the paper.
  const double dpi = std::min<double>(profile.dpi_x, kCoarseDpi * profile.line_dots() / (ink.width() + 1));
  const auto fine = [&](int dots) { return std::to_string(std::lround(std::max(0, dots) * dpi / kCoarseDpi)); };
  return {draw_pages(file, dpi,
                     {"-x", fine(ink.left - 2), "-y", fine(ink.top - 2), "-W", fine(ink.width() + 4), "-H",
                      fine(ink.height() + 4)}),
          profile.dpi_x};
}

}  // namespace receiptd::formats
