#pragma once
#include <exception>
#include <optional>
#include <string>
#include <utility>

namespace receiptd {

/// Why something was refused: a stable code, how to mend it, and a JSON Pointer where there is one.
struct Problem : std::exception {
  Problem(std::string code, std::string detail, std::optional<std::string> pointer = {})
      : code(std::move(code)), detail(std::move(detail)), pointer(std::move(pointer)) {}
  const char* what() const noexcept override { return detail.c_str(); }

  std::string code;
  std::string detail;
  std::optional<std::string> pointer;
};

/// Something that went ahead, but not quite as asked.
struct Warning {
  std::string code;
  std::string detail;
  std::string pointer;
  bool operator==(const Warning&) const = default;
};

/// Runs `work` and returns what it threw, for handing across threads and callbacks.
template <class Work>
std::optional<Problem> attempt(Work&& work) {
  try {
    work();
    return std::nullopt;
  } catch (const Problem& problem) {
    return problem;
  } catch (const std::exception& error) {
    return Problem("internal_error", error.what());
  }
}

}  // namespace receiptd
