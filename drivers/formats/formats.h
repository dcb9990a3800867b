#pragma once
#include "drivers/receipt/document.h"

/// The forms in which a job can arrive. The queue keeps a job's format by name, so a name never changes.
namespace receiptd::formats {

inline constexpr const char* kJson = "json";
/// Bytes in the printer's own language.
inline constexpr const char* kRaw = "raw";
/// What was meant for another printer: see drivers/recording.
inline constexpr const char* kRecording = "recording";
/// A picture or a document. It is not kept as it is, but as the JSON that `file_to_json` makes of it.
inline constexpr const char* kFile = "file";

struct FileOptions {
  std::string title;
  /// JSON, or empty.
  std::string metadata;
  int copies = 1;
};

/// It begins like a PNG, a JPEG or a PDF.
bool is_picture_or_pdf(std::string_view file);

/// A job that prints one of those, PWG or Apple raster, or plain text. Pages are drawn for this model. Throws Problem.
std::string file_to_json(std::string_view file, const Profile& profile, const FileOptions& options = {});

/// A job that prints this UTF-8, with a cut at each form feed. Throws Problem for what is not text.
std::string text_to_json(std::string_view text, const FileOptions& options = {});

/// Turns a body as it was sent into the bytes that the queue keeps. Throws Problem.
std::string normalize(std::string_view format, std::string body, const std::string& charset);

/// Reads what `normalize` gave. Throws Problem.
receipt::Document read(std::string_view format, std::string_view bytes);

}  // namespace receiptd::formats
