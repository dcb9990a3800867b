#pragma once
#include <memory>
#include <string>

struct z_stream_s;

namespace receiptd::api {

/// Inflates a gzip body piece by piece as it arrives. Throws Problem `bad_request` for one that is damaged.
class GzipReader {
 public:
  GzipReader();
  ~GzipReader();

  /// Appends what `piece` holds to `out`, but stops soon after `out` has grown beyond `limit`.
  void read(std::string_view piece, std::string& out, size_t limit);
  /// Checks that the body did not end early.
  void finish() const;

 private:
  std::unique_ptr<z_stream_s> stream_;
  bool at_end_ = false;
};

}  // namespace receiptd::api
