#include "reports/signature.hpp"

#include <fmt/core.h>
#include <openssl/evp.h>
#include <openssl/pem.h>

#include <array>
#include <cstdlib>

#include "harness/input/files.hpp"
#include "harness/input/input_error.hpp"

namespace mbconform {
namespace {

constexpr std::size_t signature_size = 64;

void check(int status) {
  if (status != 1) throw std::runtime_error("OpenSSL failed to hash or sign");
}

const unsigned char* unsigned_data(std::string_view text) {
  return reinterpret_cast<const unsigned char*>(text.data());
}

std::shared_ptr<EVP_MD_CTX> new_context() {
  return {EVP_MD_CTX_new(), EVP_MD_CTX_free};
}

/// With a passphrase always given, OpenSSL never asks on the terminal.
template <class Reader>
EVP_PKEY* read_pem(const std::filesystem::path& file, Reader reader) {
  const std::string text = read_text_file(file);
  const std::shared_ptr<BIO> input{BIO_new_mem_buf(text.data(), static_cast<int>(text.size())), BIO_free};
  const char* given = std::getenv("MBCONFORM_KEY_PASSPHRASE");
  std::string passphrase = given != nullptr ? given : "";
  return reader(input.get(), nullptr, nullptr, passphrase.data());
}

}  // namespace

Sha256::Sha256() : context_(new_context()) {
  check(EVP_DigestInit_ex(context_.get(), EVP_sha256(), nullptr));
}

void Sha256::add(std::string_view bytes) {
  check(EVP_DigestUpdate(context_.get(), bytes.data(), bytes.size()));
}

std::string Sha256::finish() {
  std::array<unsigned char, 32> digest{};
  check(EVP_DigestFinal_ex(context_.get(), digest.data(), nullptr));
  std::string hex;
  for (const unsigned char byte : digest) hex += fmt::format("{:02x}", byte);
  return hex;
}

SigningKey::SigningKey(EVP_PKEY* key, const std::filesystem::path& pem, const char* what_is_needed)
    : key_(key, EVP_PKEY_free) {
  if (key == nullptr || EVP_PKEY_is_a(key, "ED25519") != 1)
    throw InputError(fmt::format("{}: this is not a {}", pem.string(), what_is_needed));
}

SigningKey SigningKey::read_private(const std::filesystem::path& pem) {
  return {read_pem(pem, PEM_read_bio_PrivateKey), pem,
          "private Ed25519 key in PEM, or it is encrypted and MBCONFORM_KEY_PASSPHRASE does not open it; "
          "'openssl genpkey -algorithm ed25519 -out key.pem' makes one"};
}

SigningKey SigningKey::read_public(const std::filesystem::path& pem) {
  return {read_pem(pem, PEM_read_bio_PUBKEY), pem,
          "public Ed25519 key in PEM; 'openssl pkey -in key.pem -pubout -out public.pem' makes one from the "
          "private key"};
}

std::string SigningKey::sign(std::string_view message) const {
  const auto context = new_context();
  std::array<unsigned char, signature_size> signature{};
  std::size_t size = signature.size();
  check(EVP_DigestSignInit(context.get(), nullptr, nullptr, nullptr, key_.get()));
  check(EVP_DigestSign(context.get(), signature.data(), &size, unsigned_data(message), message.size()));
  return {signature.begin(), signature.end()};
}

bool SigningKey::has_signed(std::string_view message, std::string_view signature) const {
  const auto context = new_context();
  check(EVP_DigestVerifyInit(context.get(), nullptr, nullptr, nullptr, key_.get()));
  return EVP_DigestVerify(context.get(), unsigned_data(signature), signature.size(), unsigned_data(message),
                          message.size()) == 1;
}

}  // namespace mbconform
