// What the fuzz targets share. Each defines fuzz(), which may throw lathe::Error and nothing else.
//
// An input is plain text, so that the tests' strings can be seeds. Where a target needs several texts, a form feed
// separates them, and its options come from the input's length. No target can reach a file.
#pragma once

#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

#include "lathe/lathe.hpp"

namespace lathe::fuzzing {

void fuzz(const std::string& input);

inline constexpr Limits limits{.max_element_depth = 2000,
                               .max_entity_expansion = 100'000,
                               .max_template_depth = 200,
                               .max_tail_calls = 200,
                               .max_time = std::chrono::milliseconds(300),
                               .max_memory = 64 << 20,
                               .max_output = 1 << 20};

inline constexpr std::string_view extension_namespaces =
    " xmlns:exsl='http://exslt.org/common' xmlns:crypto='http://exslt.org/crypto' xmlns:math='http://exslt.org/math'"
    " xmlns:date='http://exslt.org/dates-and-times' xmlns:dyn='http://exslt.org/dynamic' "
    "xmlns:set='http://exslt.org/sets'"
    " xmlns:str='http://exslt.org/strings' xmlns:regexp='http://exslt.org/regular-expressions'"
    " xmlns:func='http://exslt.org/functions' xmlns:saxon='http://icl.com/saxon' xmlns:p='urn:p'";

// It has every kind of node, and is large enough for indexes to be built.
inline std::string sample_text() {
    std::string text =
        "<!DOCTYPE r [<!ATTLIST b id ID #IMPLIED>]><?i d?><r xmlns:p='urn:p' xml:lang='en'><a k='1' p:k='2'><b "
        "id='x'>1</b>"
        "<c>2.5<!--é--></c></a> <div xmlns='urn:d'><e xmlns=''/></div><p:b>x 𝒴</p:b><l>";
    for (int number = 0; number < 90; ++number)
        text += "<i n='" + std::to_string(number % 7) + "'>" + std::to_string(number) + "</i>";
    return text + "</l></r>";
}

inline const Document& sample() {
    static const Document document = Document::parse_string(sample_text());
    return document;
}

// At least `least` texts.
inline std::vector<std::string> split(const std::string& input, std::size_t least) {
    std::vector<std::string> parts(1);
    for (const char c : input) c == '\f' ? parts.emplace_back() : parts.back() += c;
    if (parts.size() < least) parts.resize(least);
    return parts;
}

// Every reference leads to one of the parts after the first.
inline Resources other_parts(const std::vector<std::string>& parts) {
    return Resources({.catalogs = std::vector<std::string>{},
                      .access = {.stylesheet_reads = {}, .write_files = false},
                      .resolver = [&parts](const std::string& uri) {
                          return std::optional(parts[1 + uri.size() % (parts.size() - 1)]);
                      }});
}

inline void render_warning(const Diagnostic& warning) { render(warning); }

inline void require_same(const std::string& left, const std::string& right, const char* what) {
    if (left == right) return;
    std::fprintf(stderr, "%s:\n%.2000s\n%.2000s\n", what, left.c_str(), right.c_str());
    std::abort();
}

// Whether two runs of this text may rightly differ.
inline bool is_unrepeatable(const std::string& text) {
    return text.find("random") != std::string::npos || text.find("date:") != std::string::npos ||
           text.find("generate-id") != std::string::npos;
}

}  // namespace lathe::fuzzing
