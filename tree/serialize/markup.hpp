// The pieces of markup that the xml and html methods share. The inline paths copy text that needs no escaping in one
// pass; everything else goes out of line.
#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "lathe/receiver.hpp"
#include "tree/serialize/byte_scan.hpp"
#include "tree/serialize/output_buffer.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {

// The bytes to escape in each context.
struct HtmlText {
    static auto has(auto c) { return (c == '&') | ((c | 2) == '>'); }  // '<' and '>' differ in one bit.
};
struct XmlText {
    static auto has(auto c) { return HtmlText::has(c) | (c == '\r'); }
};
struct HtmlAttribute {
    static auto has(auto c) { return HtmlText::has(c) | (c == '"'); }
};
// Includes all that is not ASCII, which some settings escape.
struct XmlAttribute {
    static auto has(auto c) { return HtmlAttribute::has(c) | (c < ' '); }
};

// The reference for one of the seven characters that XML output escapes; empty for any other.
std::string_view reference_for(char c);

template <class Class>
[[gnu::noinline]] void write_with_references(OutputBuffer& out, std::string_view text) {
    while (true) {
        const std::size_t plain = length_before<Class>(text);
        out.append(text.substr(0, plain));
        if (plain == text.size()) return;
        out.append(reference_for(text[plain]));
        text.remove_prefix(plain + 1);
    }
}

template <class Class>
[[gnu::always_inline]] inline void write_text(OutputBuffer& out, std::string_view text) {
    char* const to = out.end();
    if (out.has_room(text.size()) && copy_if_free_of<Class>(to, text)) [[likely]] {
        out.advance_to(to + text.size());
        return;
    }
    write_with_references<Class>(out, text);
}

// Copies the text, but has `special` write each character whose first byte is in the class. It is given that as a code
// point and as a view of `text`.
template <class Class, class Special>
void write_specially(OutputBuffer& out, std::string_view text, const Special& special) {
    if (out.has_room(text.size()) && copy_if_free_of<Class>(out.end(), text)) [[likely]]
        return out.advance_to(out.end() + text.size());
    const char* const end = text.data() + text.size();
    for (const char* at = text.data();;) {
        const char* const found = at + length_before<Class>({at, end});
        out.append({at, found});
        if (found == end) return;
        at = found;
        const char32_t c = decode_utf8(at);
        special(c, std::string_view(found, at));
    }
}

// Writes ` name="value"`, or nothing if the value may need escaping or room.
template <class Class>
[[gnu::always_inline]] inline bool write_plain_attribute(OutputBuffer& out, std::string_view name,
                                                         std::string_view value) {
    if (!out.has_room(name.size() + value.size() + 4)) return false;
    char* to = out.end();
    *to++ = ' ';
    to = put(put(to, name), "=\"");
    if (!copy_if_free_of<Class>(to, value)) return false;
    out.advance_to(put(to + value.size(), "\""));
    return true;
}

// Writes `open`, the name and `close` with one test for room.
[[gnu::always_inline]] inline void write_tag(OutputBuffer& out, std::string_view open, std::string_view name,
                                             std::string_view close) {
    out.advance_to(put(put(put(out.reserve(open.size() + name.size() + close.size()), open), name), close));
}

// Whether write_quick_tag() may be used, which makes no call. A function that tests this and otherwise only jumps
// elsewhere saves no registers, which is much of an event's cost.
inline bool is_quick_tag(const OutputBuffer& out, std::string_view name) {
    constexpr std::size_t longest_inline_copy = 16;
    return name.size() <= longest_inline_copy && out.has_room(name.size() + 3);
}
[[gnu::always_inline]] inline void write_quick_tag(OutputBuffer& out, std::string_view open, std::string_view name) {
    out.advance_to(put(put(put(out.end(), open), name), ">"));
}

void write_hexadecimal_reference(OutputBuffer& out, std::uint32_t c);
// The spaces are limited, so that deep nesting does not make the output quadratic.
void write_line_break(OutputBuffer& out, std::size_t spaces);
// With `ascii_only`, other characters become hexadecimal references.
void write_xml_attribute(OutputBuffer& out, std::string_view name, std::string_view value, bool ascii_only = false);
void write_namespaces(OutputBuffer& out, std::span<const NamespaceBinding> namespaces);
void write_comment(OutputBuffer& out, std::string_view text);
void write_processing_instruction(OutputBuffer& out, std::string_view target, std::string_view data,
                                  std::string_view close);
// Throws if the encoding lacks a character of the tag's names.
void require_encodable_names(const OutputBuffer& out, const Name& name, std::span<const Attribute> attributes);

struct ExternalId {
    std::optional<std::string_view> public_id{};
    std::optional<std::string_view> system_id{};
};
void write_doctype(OutputBuffer& out, std::string_view name, const ExternalId& id);

}  // namespace lathe::tree
