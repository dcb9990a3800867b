#pragma once
#include <string>

namespace receiptd::commands {

/// A file as a body for the daemon: a picture or a PDF as it is, and else JSON, which plain text is turned into. With
/// no `charset`, the encoding of plain text is guessed. Throws Problem.
std::string read_job_file(const std::string& path, const std::string& charset);

}  // namespace receiptd::commands
