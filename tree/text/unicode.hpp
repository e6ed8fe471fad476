// Unicode's case mappings and normalization forms, on UTF-8. ICU sees only text that is not all ASCII.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "tree/memory/buffer.hpp"

namespace lathe::tree {

enum class Case : std::uint8_t { lower, upper };
// The full mappings, for no language in particular.
void append_in_case(std::string_view text, Case to, TextBuffer& out);

enum class NormalForm : std::uint8_t { nfc, nfd, nfkc, nfkd, fully_normalized };
// The case of `name` does not count.
std::optional<NormalForm> find_normal_form(std::string_view name);
void append_normalized(std::string_view text, NormalForm form, TextBuffer& out);

}  // namespace lathe::tree
