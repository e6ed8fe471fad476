// Diagnostics as a compiler prints them. Everything quoted comes from users' files, so nothing in it may steer the
// terminal: control characters, direction overrides and bytes that are not UTF-8 are shown as escapes.
#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "lathe/error.hpp"
#include "tree/text/characters.hpp"

namespace lathe {
namespace {

constexpr std::size_t window_width = 120;  // Characters of a source line that are shown.
constexpr std::size_t window_lead = 80;    // How many of them may precede the place.
constexpr std::size_t tab_stop = 4;
constexpr std::size_t gutter_width = 5;

constexpr std::string_view bold = "\033[1m";
constexpr std::string_view red = "\033[1;31m";
constexpr std::string_view green = "\033[1;32m";
constexpr std::string_view magenta = "\033[1;35m";
constexpr std::string_view cyan = "\033[1;36m";
constexpr std::string_view plain = "\033[0m";

struct Range {
    char32_t first;
    char32_t last;
};
constexpr auto unsafe = std::to_array<Range>({{0, 0x1F}, {0x7F, 0x9F}, {0x2028, 0x202E}, {0x2066, 0x2069}});
constexpr auto zero_width = std::to_array<Range>({{0x300, 0x36F}, {0x200B, 0x200F}, {0xFE00, 0xFE0F}});
constexpr auto double_width = std::to_array<Range>({{0x1100, 0x115F},
                                                    {0x2E80, 0xA4CF},
                                                    {0xAC00, 0xD7A3},
                                                    {0xF900, 0xFAFF},
                                                    {0xFE30, 0xFE6F},
                                                    {0xFF01, 0xFF60},
                                                    {0x1F300, 0x1FAFF},
                                                    {0x20000, 0x3FFFD}});

template <std::size_t count>
bool contains(const std::array<Range, count>& ranges, char32_t c) {
    return std::ranges::any_of(ranges, [c](Range range) { return c >= range.first && c <= range.last; });
}

// The length of the well-formed UTF-8 sequence that `text` starts with, or 0.
std::size_t sequence_length(std::string_view text) {
    const auto lead = static_cast<unsigned char>(text.front());
    if (lead < 0x80) return 1;
    const std::size_t length = lead < 0xE0 ? 2 : (lead < 0xF0 ? 3 : 4);
    if (length > text.size()) return 0;
    const char* at = text.data();
    const char32_t c = tree::decode_utf8(at);
    if (c > 0x10FFFF || (c >= 0xD800 && c <= 0xDFFF)) return 0;
    std::array<char, 4> canonical{};
    return text.substr(0, length) == std::string_view(canonical.data(), tree::encode_utf8(c, canonical.data())) ? length
                                                                                                                : 0;
}

std::size_t append_escape(char32_t c, std::string& out) {
    const std::size_t digits = c < 0x100 ? 2 : 4;
    out += digits == 2 ? "\\x" : "\\u";
    for (std::size_t i = digits; i-- > 0;) out += "0123456789ABCDEF"[(c >> (4 * i)) & 15];
    return digits + 2;
}

// Moves the first character of `text` to `out` in a harmless form, and returns how many columns it takes.
std::size_t show_character(std::string_view& text, std::string& out) {
    const std::size_t length = sequence_length(text);
    const char* at = text.data();
    text.remove_prefix(std::max<std::size_t>(length, 1));
    if (length == 0) return append_escape(static_cast<unsigned char>(*at), out);
    const std::string_view bytes(at, length);
    const char32_t c = tree::decode_utf8(at);
    if (contains(unsafe, c)) return append_escape(c, out);
    out += bytes;
    if (contains(zero_width, c)) return 0;
    return contains(double_width, c) ? 2 : 1;
}

std::string harmless(std::string_view text, std::string_view kept = {}) {
    std::string out;
    while (!text.empty()) {
        if (kept.find(text.front()) == std::string_view::npos) {
            show_character(text, out);
        } else {
            out += text.front();
            text.remove_prefix(1);
        }
    }
    return out;
}

struct Excerpt {
    std::string line;
    std::size_t indent = 0;     // Columns before the place.
    std::size_t underline = 0;  // Columns of the place.
};

Excerpt lay_out(const Location& location) {
    std::string_view text = location.excerpt;
    std::size_t place = std::max<std::size_t>(location.excerpt_column, 1) - 1;
    Excerpt excerpt;
    if (place > window_lead && tree::count_characters(text) > window_width) {
        text.remove_prefix(tree::skip_characters(text, place - window_lead));
        place = window_lead;
        excerpt.line = "...";
        excerpt.indent = excerpt.line.size();
    }
    std::size_t column = excerpt.indent;
    for (std::size_t shown = 0; shown < window_width && !text.empty(); ++shown) {
        std::size_t width = 0;
        if (tree::is_space(text.front())) {
            width = text.front() == '\t' ? tab_stop - column % tab_stop : 1;
            excerpt.line.append(width, ' ');
            text.remove_prefix(1);
        } else {
            width = show_character(text, excerpt.line);
        }
        column += width;
        if (shown < place) {
            excerpt.indent += width;
        } else if (shown - place < location.width) {
            excerpt.underline += width;
        }
    }
    if (!text.empty()) excerpt.line += "...";
    return excerpt;
}

class Renderer {
public:
    explicit Renderer(bool colour) : colour_(colour) {}

    void entry(std::string_view label, std::string_view style, std::string_view message, const Location& location) {
        place(location);
        styled(style, label);
        out_ += ' ';
        out_ += harmless(message, "\n\t");
        if (out_.back() != '\n') out_ += '\n';
        if (!location.excerpt.empty()) excerpt(location);
    }
    std::string take() { return std::move(out_); }

private:
    void styled(std::string_view style, std::string_view text) {
        if (colour_) out_ += style;
        out_ += text;
        if (colour_) out_ += plain;
    }

    void place(const Location& location) {
        if (location.file.empty() && location.line == 0) return;
        std::string text = location.file.empty() ? "<input>" : harmless(location.file);
        text += ':';
        if (location.line != 0) text += std::to_string(location.line) + ':';
        if (location.line != 0 && location.column != 0) text += std::to_string(location.column) + ':';
        styled(bold, text);
        out_ += ' ';
    }

    void excerpt(const Location& location) {
        const Excerpt shown = lay_out(location);
        const std::string number = location.line != 0 ? std::to_string(location.line) : std::string();
        const std::size_t gutter = std::max(gutter_width, number.size());
        out_.append(gutter - number.size(), ' ').append(number).append(" | ").append(shown.line) += '\n';
        if (location.excerpt_column == 0) return;
        out_.append(gutter, ' ').append(" | ").append(shown.indent, ' ');
        std::string marks(std::max<std::size_t>(shown.underline, 1), '~');
        marks.front() = '^';
        styled(green, marks);
        out_ += '\n';
    }

    bool colour_;
    std::string out_;
};

}  // namespace

std::string render(const Diagnostic& diagnostic, bool colour) {
    Renderer renderer(colour);
    const bool is_error = diagnostic.severity == Severity::error;
    std::string label = is_error ? "error" : "warning";
    if (!diagnostic.w3c_code.empty()) label += "[" + harmless(diagnostic.w3c_code) + "]";
    renderer.entry(label + ":", is_error ? red : magenta, diagnostic.message, diagnostic.location);
    for (const Note& note : diagnostic.notes) renderer.entry("note:", cyan, note.message, note.location);
    return renderer.take();
}

}  // namespace lathe
