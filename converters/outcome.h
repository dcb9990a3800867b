#pragma once

/// The programs that read foreign files for the daemon, each from standard input to standard output.
namespace receiptd::converters {

/// A converter's exit status. Any but the first comes with a line on standard error.
enum class Outcome { converted = 0, failed = 1, damaged = 65, too_large = 66 };

}  // namespace receiptd::converters
