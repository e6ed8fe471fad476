// Reading and writing of every encoding, beside the C library's iconv, which is what xsltproc uses.
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "testsuite/support/catch.hpp"
#include "testsuite/support/random_text.hpp"
#include "tree/load/text_decoding.hpp"
#include "tree/node.hpp"
#include "tree/parse/encoding.hpp"
#include "tree/serialize/serializer.hpp"
#include "tree/text/characters.hpp"
#include "tree/text/converter.hpp"

namespace lathe::tree {
namespace {

using namespace std::string_literals;

// A whole text through iconv, in one call.
std::optional<std::string> by_iconv(const std::string& to, const std::string& from, std::string text) {
    const std::unique_ptr<void, int (*)(iconv_t)> converter(iconv_open(to.c_str(), from.c_str()), &iconv_close);
    std::string result(6 * text.size() + 64, '\0');
    char* source = text.data();
    char* target = result.data();
    std::size_t left = text.size();
    std::size_t room = result.size();
    iconv(converter.get(), &source, &left, &target, &room);
    iconv(converter.get(), nullptr, nullptr, &target, &room);
    result.resize(result.size() - room);
    return left == 0 ? std::optional(result) : std::nullopt;
}

std::string utf8_of(char32_t c) {
    std::array<char, 4> bytes{};
    return {bytes.data(), encode_utf8(c, bytes.data())};
}

std::string output_of(const std::string& command) {
    // NOLINTNEXTLINE(cert-env33-c): the command is the test's own.
    const std::unique_ptr<FILE, int (*)(FILE*)> pipe(popen(command.c_str(), "r"), &pclose);
    std::string text;
    for (int c = 0; (c = std::fgetc(pipe.get())) != EOF;) text += static_cast<char>(c);
    return text;
}

// The labels that iconv has and an XML declaration can hold.
std::vector<std::string> all_labels() {
    std::vector<std::string> labels;
    for_each_token(output_of("iconv -l"), [&](std::string_view name) {
        while (name.ends_with('/')) name.remove_suffix(1);
        if (!is_digit(name.front()) && name.find_first_of(":/(") == std::string_view::npos) labels.emplace_back(name);
    });
    return labels;
}

// Every character that XML allows, in the planes that any legacy encoding reaches.
std::u32string all_characters(char32_t step) {
    std::u32string all;
    for (char32_t c = 0; c < 0x30000; c += c < 0x3100 ? 1 : step) {
        if (is_xml_character(c)) all += c;
    }
    return all;
}

// Those of `characters` that iconv writes without complaint.
std::u32string written_by_iconv(const std::string& label, std::u32string characters) {
    const std::unique_ptr<void, int (*)(iconv_t)> converter(iconv_open(label.c_str(), "WCHAR_T"), &iconv_close);
    std::u32string written;
    std::array<char, 64> bytes{};
    for (char32_t& c : characters) {
        char* source = reinterpret_cast<char*>(&c);
        char* target = bytes.data();
        std::size_t left = sizeof c;
        std::size_t room = bytes.size();
        iconv(converter.get(), &source, &left, &target, &room);
        if (left == 0) written.push_back(c);
    }
    return written;
}

struct StringSink final : ByteSink {
    void write(std::string_view more) override { bytes += more; }
    std::string bytes;
};

std::string write(const std::string& label, const char* method, bool compat, std::string_view text) {
    const OutputSettings settings{.method = ExpandedName{"", method},
                                  .encoding = label,
                                  .omit_xml_declaration = true,
                                  .indent = false,
                                  .compat = compat};
    StringSink sink;
    const auto serializer = make_serializer(settings, sink);
    serializer->text(text);
    serializer->end_document();
    return sink.bytes;
}

std::string read(const std::string& label, std::string_view bytes) {
    TextBuffer text;
    return convert_to_utf8(bytes, label, text) == Conversion::done ? std::string(text.view()) : "(not read)";
}

std::string string_in(std::string_view document, const ParseSettings& settings = {}) {
    return string_value({parse_xml({"d.xml", TextBuffer(document)}, settings).get(), 0});
}

// Catch would print both texts whole.
std::string difference(std::string_view found, std::string_view expected) {
    if (found == expected) return {};
    const auto at = static_cast<std::size_t>(std::ranges::mismatch(found, expected).in1 - found.begin());
    return "at byte " + std::to_string(at) + ": " + std::string(found.substr(at, 20)) + " for " +
           std::string(expected.substr(at, 20));
}

void compare_with_iconv(const std::string& label, const std::u32string& characters) {
    CAPTURE(label);
    const std::u32string written = written_by_iconv(label, characters);
    // Line feeds keep neighbours from combining.
    const std::string separator = by_iconv(label, "UTF-8", "\n") ? "\n" : "";
    std::string text;
    for (const char32_t c : written) {
        // iconv writes these as bytes that it cannot read.
        const bool is_faulty = label.find("932") != std::string::npos || label.find("CN") != std::string::npos;
        if (is_faulty && c < 0x3100 && !by_iconv("UTF-8", label, by_iconv(label, "UTF-8", utf8_of(c)).value_or("")))
            continue;
        text.append(utf8_of(c)).append(separator);
    }
    const std::string bytes = by_iconv(label, "UTF-8", text).value_or("(not written)");
    CHECK(difference(write(label, "text", true, text), bytes) == "");
    CHECK(difference(read(label, bytes), by_iconv("UTF-8", label, bytes).value_or("(not read by iconv)")) == "");
}

// With references for the rest, any text comes back whole from iconv and a parser.
void check_round_trip(const std::string& label, const std::u32string& characters) {
    CAPTURE(label);
    std::string text;
    for (const char32_t c : characters) {
        if (c != '\\' && c != '~') text.append(utf8_of(c)).append(" ");
    }
    const auto markup = by_iconv("UTF-8", label, write(label, "xml", false, text));
    CHECK(difference(string_in("<a>" + markup.value_or("(not read by iconv)") + "</a>"), text) == "");
}

// One label for each encoding that is not built in. Two name the same if they treat some telling samples alike.
std::vector<std::string> distinct_encodings(const std::vector<std::string>& labels) {
    std::u32string sample = U"¥¢€‾〜−①가똠中國丂𠀋ḿ";
    for (const char32_t c : all_characters(37)) {
        if (c < 0x480 || c % 5 == 0) sample += c;
    }
    std::map<std::string, std::string> by_behaviour;
    for (const std::string& label : labels) {
        if (encoding_named(label) != Encoding::other) continue;
        std::string text;
        for (const char32_t c : written_by_iconv(label, sample)) text += utf8_of(c);
        const std::string bytes = by_iconv(label, "UTF-8", text).value_or("");
        by_behaviour.emplace(text + bytes + by_iconv("UTF-8", label, bytes).value_or(""), label);
    }
    std::vector<std::string> distinct;
    distinct.reserve(by_behaviour.size());
    for (const auto& [behaviour, label] : by_behaviour) distinct.push_back(label);
    return distinct;
}

// Every character, or with LATHE_TEST_SCALE below 1 that share of those beyond U+3100.
char32_t step() { return static_cast<char32_t>(std::max<std::size_t>(1, 100 / testing::seeds(100).size())); }

TEST_CASE("every label is read and written as iconv does") {
    const std::vector<std::string> labels = all_labels();
    REQUIRE(labels.size() > 100);
    const std::u32string sample = all_characters(0x30000).substr(0, 250) + U"Ωжאبก€‾〜−①あ가똠中國丂𠀋";
    for (const std::string& label : labels) {
        if (encoding_named(label) == Encoding::other) compare_with_iconv(label, sample);
    }
}

TEST_CASE("every character of every encoding is read and written as iconv does") {
    const std::u32string characters = all_characters(step());
    const std::vector<std::string> encodings = distinct_encodings(all_labels());
    REQUIRE(encodings.size() > 50);
    for (const std::string& label : encodings) compare_with_iconv(label, characters);
}

TEST_CASE("markup holds no byte that its encoding lacks, and loses no character") {
    const std::u32string characters = all_characters(4 * step() + 1) + U"\U000E0041\U0010FFFF";
    for (const char* label : {"Shift_JIS",      "CP932",   "EUC-JP",      "ISO-2022-JP", "ISO-2022-JP-2", "ISO-2022-KR",
                              "ISO-2022-CN",    "EUC-KR",  "CP949",       "BIG5",        "BIG5-HKSCS",    "GB18030",
                              "SHIFT_JISX0213", "TIS-620", "IBM850",      "IBM939",      "IBM1140",       "ISO646-DE",
                              "CP1258",         "CP1255",  "ISO-8859-16", "UTF-7",       "UCS-2"})
        check_round_trip(label, characters);
}

TEST_CASE("standard labels do not mean a vendor's variant") {
    struct Row {
        std::string label, text, bytes;
    };
    for (const auto& [label, text, bytes] : {
             Row{"CP949", "\\갂", "\\\x81\x41"},
             Row{"cp-949", "\\갂", "\\\x81\x41"},
             Row{"UHC", "갂", "\x81\x41"},
             Row{"CP950", "€", "\xA3\xE1"},
             Row{"CP874", "€", "\x80"},
             Row{"Shift_JIS", "〜−¢", "\x81\x60\x81\x7C\x81\x91"},
             Row{"EUC-JP", "〜", "\xA1\xC1"},
             Row{"ISO-2022-JP", "〜", "\x1B$B!A\x1B(B"},
             Row{"IBM850", "\x7F", "\x7F"},
             Row{"ISO-8859-16", "Ș€", "\xAA\xA4"},
             Row{"ISO-LATIN-2", "Ł", "\xA3"},
             // Pairs that have one code.
             Row{"Shift_JISX0213", "か\u309Aか", "\x82\xF5\x82\xA9"},
             Row{"Big5-HKSCS", "Ê\u0304Ê", "\x88\x62\x88\x66"},
             // Labels that only ICU has.
             Row{"MS949", "갂", "\x81\x41"},
             Row{"x-MacRoman", "é", "\x8E"},
             Row{"HZ-GB-2312", "a中a", "~}a~{VP~}a"},
             Row{"CESU-8", "𝄞", "\xED\xA0\xB4\xED\xB4\x9E"},
         }) {
        CAPTURE(label);
        CHECK(write(label, "xml", false, text) == bytes);
        CHECK(write(label, "text", false, text) == bytes);
        CHECK(decode_included_text({"t", TextBuffer(bytes)}, label).view() == text);
        CHECK(string_in("<?xml version='1.0' encoding='" + label + "'?><a>" + bytes + "</a>") == text);
    }
}

TEST_CASE("states, pairs and long characters survive the ends of buffers") {
    const std::pair<std::string, std::string> rows[] = {
        {"ISO-2022-JP-3", "か\u309Aa漢"}, {"EUC-JISX0213", "aか\u309A"}, {"GB18030", "a𠀋"}, {"UTF-7", "𝄞𝄞a"}};
    for (const auto& [label, unit] : rows) {
        CAPTURE(label);
        std::string text;
        while (text.size() < 300'000) text += unit;
        const std::string bytes = write(label, "xml", false, text);
        CHECK(difference(bytes, by_iconv(label, "UTF-8", text).value_or("")) == "");
        CHECK(difference(read(label, bytes), text) == "");
    }
    std::string clefs;
    while (clefs.size() < 100'000) clefs += "𝄞a";
    CHECK(difference(read("CESU-8", write("CESU-8", "text", false, clefs)), clefs) == "");
}

TEST_CASE("a character that would read back as another is a reference in markup") {
    CHECK(write("EUC-JP", "xml", false, "¥") == "&#165;");
    CHECK(write("EUC-JP", "xml", true, "¥") == "\\");
    CHECK(write("EUC-JP", "text", false, "¥") == "\\");
    CHECK(write("Shift_JIS", "xml", false, "\\~") == "\\~");
    CHECK(write("EUC-JISX0213", "xml", false, "a\u309A") == "a&#12442;");
    CHECK(write("ISO-2022-JP", "xml", false, "あé") == "\x1B$B$\"\x1B(B&#233;");
    CHECK(write("TIS-620", "xml", true, "€") == "&#8364;");
    CHECK(write("x-MacRoman", "xml", false, "\u200B") == "&#8203;");
    CHECK_THROWS_WITH(write("IBM939", "text", false, "\u00A0"), Catch::Contains("U+00A0"));
    CHECK_THROWS_WITH(write("ISO646-DE", "text", false, "["), Catch::Contains("U+005B"));
    CHECK_THROWS_WITH(write("ISO646-GB", "xml", false, "é"), Catch::Contains("no character reference"));
}

TEST_CASE("bytes that Windows adds to an encoding are read with a warning, and others are refused") {
    int warnings = 0;
    const WarningHandler count = [&](const Diagnostic& /*warning*/) { ++warnings; };
    const auto declared = [&](const std::string& label, const std::string& bytes) {
        return string_in("<?xml version='1.0' encoding='" + label + "'?><a>" + bytes + "</a>", {.on_warning = &count});
    };
    CHECK(declared("Shift_JIS", "\x81\x60") == "〜");
    CHECK(warnings == 0);
    CHECK(declared("Shift_JIS", "\x81\x60\x87\x40") == "～①");
    CHECK(declared("windows-1252", "\x80\x81") == "€\u0081");
    CHECK(warnings == 2);
    CHECK_THROWS_WITH(declared("ISO-8859-3", "ab\xA5"), Catch::Contains("d.xml:1:49"));
    CHECK(read("CP949", "\xB0") == "(not read)");
    CHECK(read("MS949", "\xB0") == "(not read)");
}

TEST_CASE("a label cannot bring options, a path or the locale") {
    for (const std::string& label : {""s, " "s, "$"s, "ASCII//TRANSLIT"s, "ASCII//"s, "../cp949"s, "KOI8-R\0x"s})
        CHECK(open_converter(label, Converter::Direction::encode) == nullptr);
}

}  // namespace
}  // namespace lathe::tree
