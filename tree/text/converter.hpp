// Conversion between UTF-8 and the encoding that a label names.
//
// A label means what it means to the C library's iconv, as it does in xsltproc. ICU serves the labels that iconv does
// not know. It cannot come first, since it opens a vendor's variant for many standard names.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "tree/memory/buffer.hpp"

namespace lathe::tree {

// Converts one stream in one direction, and keeps its state from call to call.
class Converter {
public:
    enum class Direction : std::uint8_t { decode, encode };

    Converter() = default;
    Converter(const Converter&) = delete;
    Converter& operator=(const Converter&) = delete;
    virtual ~Converter() = default;

    // Takes whole characters from `input` and appends them to `out`. Returns false at the first that it cannot convert,
    // and `input` then begins after that character, or after one or more of the bytes that fail to be one.
    // An encoder may put another character for one that the encoding lacks, or drop it; ask a Repertoire first.
    virtual bool convert(std::string_view& input, TextBuffer& out) = 0;
    // Writes a character that was kept in case the next would combine with it, and returns to the initial state.
    virtual void finish(TextBuffer& out) = 0;

    // A whole stream, up to its first fault.
    bool convert_all(std::string_view input, TextBuffer& out) {
        const bool is_done = convert(input, out);
        finish(out);
        return is_done;
    }
};

// Null if the label is unknown. Any text is safe to give.
std::unique_ptr<Converter> open_converter(std::string_view label, Converter::Direction direction);
// Windows adds characters to some encodings and keeps their labels. Null for the others.
std::unique_ptr<Converter> open_windows_decoder(std::string_view label);

// The letters and digits of a label, in lower case.
std::string label_key(std::string_view label);

// The two sources of open_converter(), for names that it has checked.
std::unique_ptr<Converter> open_iconv_converter(const std::string& name, Converter::Direction direction);
std::unique_ptr<Converter> open_icu_converter(const std::string& name, Converter::Direction direction);

}  // namespace lathe::tree
