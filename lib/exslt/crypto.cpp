// libexslt's crypto functions. The digests need libmd, and are not available in a build without it.
#include <array>
#include <cstdint>
#include <numeric>

#include "lib/exslt/charset.hpp"
#include "lib/exslt/modules.hpp"
#include "tree/load/text_decoding.hpp"

#ifdef LATHE_HAS_LIBMD
#include <md4.h>
#include <md5.h>
#include <sha1.h>
#endif

namespace lathe::exslt {
namespace {

#ifdef LATHE_HAS_LIBMD
template <auto write_digest>
Value digest(const Call& call) {
    const std::string_view text = call.string(0);
    if (text.empty() && follows_libexslt(call.env())) return Value::of_string({});
    char* digits = call.env().scratch.allocate_array<char>(SHA1_DIGEST_STRING_LENGTH);
    const char* bytes = text.empty() ? "" : text.data();
    return Value::of_string(write_digest(reinterpret_cast<const std::uint8_t*>(bytes), text.size(), digits));
}
#endif

// Encrypts or decrypts in place. As in libexslt, the key is padded with zeros to 128 bytes.
void apply_rc4(const Call& call, std::string_view key, tree::TextBuffer& bytes) {
    std::array<char, 128> padded{};
    if (key.size() > padded.size()) call.site.fail("an RC4 key may have at most 128 bytes");
    key.copy(padded.data(), key.size());

    std::array<std::uint8_t, 256> state;
    std::iota(state.begin(), state.end(), 0);
    std::uint8_t j = 0;
    for (std::size_t i = 0; i < state.size(); ++i) {
        j += state[i] + static_cast<std::uint8_t>(padded[i % padded.size()]);
        std::swap(state[i], state[j]);
    }
    std::uint8_t i = j = 0;
    for (char& byte : bytes) {
        j += state[++i];
        std::swap(state[i], state[j]);
        byte = static_cast<char>(byte ^ state[static_cast<std::uint8_t>(state[i] + state[j])]);
    }
}

Value rc4_encrypt(const Call& call) {
    const std::string_view key = call.string(0);
    tree::TextBuffer bytes(call.string(1));
    if (key.empty()) return Value::of_string({});
    apply_rc4(call, key, bytes);
    constexpr std::string_view digits = "0123456789abcdef";
    xpath::TextBuilder hex(call.env());
    for (const char byte : bytes) {
        hex.buffer().push_back(digits[static_cast<unsigned char>(byte) >> 4]);
        hex.buffer().push_back(digits[static_cast<unsigned char>(byte) & 15]);
    }
    return Value::of_string(hex.finish());
}

Value rc4_decrypt(const Call& call) {
    const std::string_view key = call.string(0);
    std::string_view hex = call.string(1);
    if (key.empty()) return Value::of_string({});
    tree::TextBuffer bytes;
    for (; !hex.empty(); hex.remove_prefix(2)) {
        const std::optional<char> byte = read_hex_byte(hex);
        if (!byte) call.site.fail("crypto:rc4_decrypt() needs pairs of hexadecimal digits");
        bytes.push_back(*byte);
    }
    apply_rc4(call, key, bytes);
    if (!tree::is_utf8(bytes.view()) || bytes.view().find('\0') != std::string_view::npos) {
        call.site.fail("the decrypted bytes are not UTF-8 text; is the key right?");
    }
    return Value::of_string(call.env().scratch.copy(bytes.view()));
}

constexpr std::string_view crypto_uri = "http://exslt.org/crypto";
constexpr std::array crypto_functions{
    Function{crypto_uri, "rc4_decrypt", "ss", Type::string, rc4_decrypt, property::may_fail},
    Function{crypto_uri, "rc4_encrypt", "ss", Type::string, rc4_encrypt, property::may_fail},
#ifdef LATHE_HAS_LIBMD
    Function{crypto_uri, "md4", "s", Type::string, digest<MD4Data>},
    Function{crypto_uri, "md5", "s", Type::string, digest<MD5Data>},
    Function{crypto_uri, "sha1", "s", Type::string, digest<SHA1Data>},
#endif
};

}  // namespace

Module crypto_module() { return crypto_functions; }

}  // namespace lathe::exslt
