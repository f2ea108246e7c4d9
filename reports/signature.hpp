#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

// Computes the SHA-256 checksums and Ed25519 signatures of bundles.

// OpenSSL's own names.
struct evp_md_ctx_st;
struct evp_pkey_st;

namespace mbconform {

class Sha256 {
 public:
  Sha256();
  void add(std::string_view bytes);
  /// In lower-case hex.
  std::string finish();

 private:
  std::shared_ptr<evp_md_ctx_st> context_;
};

/// An Ed25519 key. Reading one throws InputError.
class SigningKey {
 public:
  /// An encrypted one is opened with the environment's MBCONFORM_KEY_PASSPHRASE.
  static SigningKey read_private(const std::filesystem::path& pem);
  static SigningKey read_public(const std::filesystem::path& pem);

  /// The 64 bytes that `openssl pkeyutl -sign -rawin` gives.
  std::string sign(std::string_view message) const;
  bool has_signed(std::string_view message, std::string_view signature) const;

 private:
  SigningKey(evp_pkey_st* key, const std::filesystem::path& pem, const char* what_is_needed);

  std::shared_ptr<evp_pkey_st> key_;
};

}  // namespace mbconform
