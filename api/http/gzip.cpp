#include "api/http/gzip.h"

#define ZLIB_CONST
#include <zlib.h>

#include <array>

#include "support/problem.h"

namespace receiptd::api {

GzipReader::GzipReader() : stream_(std::make_unique<z_stream>()) {
  constexpr int kGzipOnly = 16;
  if (inflateInit2(stream_.get(), MAX_WBITS + kGzipOnly) != Z_OK) throw std::bad_alloc();
}

GzipReader::~GzipReader() { inflateEnd(stream_.get()); }

void GzipReader::read(std::string_view piece, std::string& out, size_t limit) {
  stream_->next_in = reinterpret_cast<const Bytef*>(piece.data());
  stream_->avail_in = piece.size();
  std::array<char, 16 << 10> buffer;
  // Output that zlib holds back comes with the next piece, since the checksum is always still to be read.
  while (stream_->avail_in > 0 && out.size() <= limit) {
    // Several gzip members in a row make one body.
    if (at_end_) inflateReset(stream_.get());
    stream_->next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream_->avail_out = buffer.size();
    const int status = inflate(stream_.get(), Z_NO_FLUSH);
    at_end_ = status == Z_STREAM_END;
    if (status != Z_OK && !at_end_)
      throw Problem("bad_request", "the body is not valid gzip, though its `Content-Encoding` says so");
    out.append(buffer.data(), buffer.size() - stream_->avail_out);
  }
}

void GzipReader::finish() const {
  if (!at_end_) throw Problem("bad_request", "the body ends in the middle of its gzip data");
}

}  // namespace receiptd::api
