#include "support/crypto.h"

#include <openssl/evp.h>
#include <openssl/hmac.h>
#include <openssl/rand.h>
#include <openssl/sha.h>

#include <algorithm>
#include <stdexcept>

#include "support/text.h"

namespace receiptd {
namespace {

const unsigned char* input(std::string_view data) { return reinterpret_cast<const unsigned char*>(data.data()); }
unsigned char* output(std::string& data) { return reinterpret_cast<unsigned char*>(data.data()); }

}  // namespace

std::string sha256_hex(std::string_view data) {
  std::string digest(SHA256_DIGEST_LENGTH, 0);
  SHA256(input(data), data.size(), output(digest));
  return to_hex(digest);
}

std::string hmac_sha256_hex(std::string_view key, std::string_view data) {
  std::string digest(SHA256_DIGEST_LENGTH, 0);
  HMAC(EVP_sha256(), key.data(), static_cast<int>(key.size()), input(data), data.size(), output(digest), nullptr);
  return to_hex(digest);
}

std::string random_hex(size_t byte_count) {
  std::string data(byte_count, 0);
  if (RAND_bytes(output(data), static_cast<int>(byte_count)) != 1) throw std::runtime_error("no source of randomness");
  return to_hex(data);
}

std::string base64_encode(std::string_view data) {
  std::string text((data.size() + 2) / 3 * 4 + 1, 0);
  text.resize(EVP_EncodeBlock(output(text), input(data), static_cast<int>(data.size())));
  return text;
}

std::optional<std::string> base64_decode(std::string_view text) {
  std::string clean;
  clean.reserve(text.size() + 3);
  clean.append(text);
  // Searching is much quicker than rewriting, and most base64 has none of these.
  for (const char space : {' ', '\n', '\r', '\t'}) {
    if (clean.find(space) != std::string::npos) std::erase(clean, space);
  }
  for (const auto& [url_safe, usual] : {std::pair{'-', '+'}, {'_', '/'}}) {
    if (clean.find(url_safe) != std::string::npos) std::replace(clean.begin(), clean.end(), url_safe, usual);
  }
  while (clean.ends_with('=')) clean.pop_back();
  if (clean.size() % 4 == 1 || clean.find('=') != std::string::npos) return std::nullopt;
  const size_t size = clean.size() * 3 / 4;
  clean.append((4 - clean.size() % 4) % 4, '=');
  std::string data(clean.size() / 4 * 3, 0);
  if (EVP_DecodeBlock(output(data), input(clean), static_cast<int>(clean.size())) < static_cast<int>(size))
    return std::nullopt;
  data.resize(size);
  return data;
}

}  // namespace receiptd
