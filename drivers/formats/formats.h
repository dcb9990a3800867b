#pragma once
#include "drivers/receipt/document.h"

/// The forms in which a job can arrive. The queue keeps a job's format by name, so a name never changes.
namespace receiptd::formats {

inline constexpr const char* kJson = "json";
/// Bytes in the printer's own language.
inline constexpr const char* kRaw = "raw";

/// Turns a body as it was sent into the bytes that the queue keeps. Throws Problem.
std::string normalize(std::string_view format, std::string body, const std::string& charset);

/// Reads what `normalize` gave. Throws Problem.
receipt::Document read(std::string_view format, std::string_view bytes);

}  // namespace receiptd::formats
