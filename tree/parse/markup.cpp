#include "tree/parse/markup.hpp"

#include <algorithm>

#include "tree/parse/scan.hpp"

namespace lathe::tree {
namespace {

constexpr char32_t beyond_unicode = 0x110000;

// 16 or more if `c` is no hexadecimal digit.
char32_t digit_value(char c) {
    if (is_digit(c)) return static_cast<char32_t>(c - '0');
    const auto letter = static_cast<unsigned char>((c | 0x20) - 'a');
    return letter + 10U;
}

[[noreturn]] void refuse_reserved_target(const Reader& reader, const char* at, std::string_view target) {
    const std::string_view markup = between(at, target.data() + target.size());
    const EntityFile& file = reader.file();
    if (target != "xml")
        reader.fail(markup, {"the XML declaration is written in lower case, and its name is reserved"});
    const std::string_view before = file.text.substr(0, reader.offset_in_file(at));
    reader.fail(markup, {"the XML declaration must be at the very start of the file; remove ",
                         is_blank(before) ? "the blank lines or spaces before it" : "it, or what comes before it"});
}

// Returns the position to go on from, which is in the entity if one was opened.
const char* expand_in_value(Reader& reader, const char* at, TextBuffer& out) {
    if (const char* next = append_simple_reference(reader, at, out)) return next;
    const std::string_view reference = read_reference(reader, at);
    const Entity* entity = reader.general_entity(reference);
    if (entity == nullptr) return at + reference.size();
    if (entity->external != nullptr) {
        reader.fail(reference, {"entity ", reference, " is external, and so cannot be used in an attribute value"});
    }
    return reader.enter(*entity, reference);
}

}  // namespace

std::string_view read_name(const Reader& reader, const char* at, std::string_view what) {
    const std::string_view name = scan_name(at);
    if (name.empty()) reader.expected(at, {"the name of ", what});
    return name;
}

std::string_view read_colonless_name(Reader& reader, const char* at, std::string_view what) {
    const std::string_view name = read_name(reader, at, what);
    if (name.find(':') != std::string_view::npos) reader.tolerate(name, {"the name of ", what, " cannot hold a colon"});
    return name;
}

std::string_view read_reference(const Reader& reader, const char* at) {
    const std::string_view name = scan_name(at + 1);
    const std::string_view unclosed(at, name.size() + 1);
    if (!name.empty() && at[unclosed.size()] == ';') return {at, unclosed.size() + 1};
    const std::string_view remedy = *at == '&' ? "write &amp; for a plain '&'" : "write &#37; for a plain '%'";
    if (name.empty()) reader.fail(at, {"'", unclosed, "' begins a reference; ", remedy});
    reader.fail(unclosed, {"the reference ", unclosed, " lacks its ';'; ", remedy});
}

const char* append_character_reference(const Reader& reader, const char* at, TextBuffer& out) {
    const char32_t base = at[2] == 'x' ? 16 : 10;
    const char* const digits = at + (base == 16 ? 3 : 2);
    const char* end = digits;
    char32_t c = 0;
    for (; digit_value(*end) < base; ++end) c = std::min<char32_t>(c * base + digit_value(*end), beyond_unicode);
    if (end == digits || *end != ';') {
        reader.fail(between(at, end), {"a character reference is written like &#233; or &#xE9;"});
    }
    if (!is_xml_character(c)) {
        const std::string_view reference = between(at, end + 1);
        const bool is_surrogate = c >= 0xD800 && c <= 0xDFFF;
        reader.fail(reference, {reference, " is not a character that XML 1.0 allows; ",
                                is_surrogate ? "write one reference for the whole surrogate pair" : "remove it"});
    }
    out.commit(encode_utf8(c, out.spare(4)));
    return end + 1;
}

const char* append_simple_reference(const Reader& reader, const char* at, TextBuffer& out) {
    if (at[1] == '#') return append_character_reference(reader, at, out);
    const auto take = [&](std::string_view reference, char c) {
        if (!starts_with(at, reference)) return false;
        out.push_back(c);
        at += reference.size();
        return true;
    };
    const bool is_predefined =
        take("&lt;", '<') || take("&gt;", '>') || take("&amp;", '&') || take("&quot;", '"') || take("&apos;", '\'');
    return is_predefined ? at : nullptr;
}

std::string_view read_comment(const Reader& reader, const char* at) {
    const char* const begin = at + 4;
    const char* end = find_double_hyphen(begin);
    if (*end == 0) reader.suspend_if_unfinished();
    if (*end == 0) reader.fail(between(at, begin), {"this comment is never closed with '-->'"});
    if (end[2] != '>') reader.fail(between(end, end + 2), {"a comment cannot hold '--'; write '- -'"});
    return between(begin, end);
}

ProcessingInstruction read_processing_instruction(Reader& reader, const char* at) {
    const std::string_view target = read_colonless_name(reader, at + 2, "a processing instruction");
    if (equal_ignoring_ascii_case(target, "xml")) refuse_reserved_target(reader, at, target);
    const char* const target_end = target.data() + target.size();
    const char* const begin = skip_space(target_end);
    if (begin == target_end && !starts_with(begin, "?>")) reader.expected(begin, {"a space or '?>' after <?", target});
    const char* end = find_any<'?'>(begin);
    while (*end != 0 && end[1] != '>') end = find_any<'?'>(end + 1);
    if (*end == 0) reader.suspend_if_unfinished();
    if (*end == 0) reader.fail(between(at, target_end), {"this processing instruction is never closed with '?>'"});
    return {target, between(begin, end)};
}

const char* append_attribute_value(Reader& reader, const char* at, TextBuffer& out) {
    const char* const quote = at++;
    const std::size_t depth = reader.depth();
    while (true) {
        const char* const end = find_value_end(at, reader.depth() == depth ? *quote : '<');
        out.append(between(at, end));
        switch (*end) {
        case '&': at = expand_in_value(reader, end, out); break;
        case '<':
            reader.fail(end, {"an attribute value cannot hold '<'; write &lt;, or add the missing closing quote"});
        case 0:
            reader.suspend_if_unfinished();
            if (reader.depth() == depth) reader.fail(quote, {"this attribute value has no closing quote"});
            at = reader.leave();
            break;
        default:
            if (*end == *quote) return end + 1;
            out.push_back(' ');
            at = end + 1;
        }
    }
}

std::size_t collapse_spaces(std::span<char> value) {
    std::size_t length = 0;
    for (const char c : value) {
        if (c != ' ' || (length != 0 && value[length - 1] != ' ')) value[length++] = c;
    }
    return length != 0 && value[length - 1] == ' ' ? length - 1 : length;
}

}  // namespace lathe::tree
