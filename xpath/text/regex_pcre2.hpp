// PCRE2 under Lathe's limits. Its library for UTF-8 holds 64 KiB of compiled pattern, which is nearly always enough. A
// larger pattern is "wide": the library for UTF-32 interprets it, on a copy of the text.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "tree/memory/blocks.hpp"
#include "xpath/text/regex_writer.hpp"

namespace lathe::xpath {

using WideText = std::vector<char32_t, tree::BlockAllocator<char32_t>>;
WideText widen(std::string_view text);

[[noreturn]] void refuse_regex_steps();

class Pcre2Code {
public:
    explicit Pcre2Code(const WrittenRegex& written);
    ~Pcre2Code();

    bool is_wide() const { return is_wide_; }
    std::size_t memory_size() const;

private:
    friend class Pcre2Matcher;
    struct Compiled;
    std::unique_ptr<Compiled> compiled_;
    bool is_wide_ = false;
};

class Pcre2Matcher {
public:
    Pcre2Matcher();
    ~Pcre2Matcher();

    // Where each group begins and ends, in units of the text, up to the last that is set; empty if there is no match.
    // They last until the next call. The text is wide if the code is.
    using Offsets = std::span<const std::size_t>;
    Offsets match(const Pcre2Code& code, std::string_view text, std::size_t from, std::int64_t& steps_left);
    Offsets match(const Pcre2Code& code, const WideText& text, std::size_t from, std::int64_t& steps_left);
    // Gives back the memory of a match that needed much.
    void shrink();

private:
    struct Memory;
    std::unique_ptr<Memory> memory_;
};

}  // namespace lathe::xpath
