#include "tree/serialize/html_attributes.hpp"

#include "tree/placeholder.hpp"
#include "tree/serialize/html_names.hpp"
#include "tree/serialize/markup.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

constexpr std::size_t absent = std::string_view::npos;

// The bytes that libxml2 percent-encodes in a URI. The Recommendation asks only for those that are not ASCII.
struct UnsafeInUri {
    static auto has(auto c) {
        return (c <= ' ') | (c == '"') | (c == '$') | ((c >= '[') & (c <= '^')) | (c == '`') |
               ((c >= '{') & (c != '~'));
    }
};
struct UriAttribute {
    static auto has(auto c) { return UnsafeInUri::has(c) | HtmlText::has(c); }
};

// Writes a value that needs more than copying.
class ValueWriter {
public:
    ValueWriter(OutputBuffer& out, bool is_uri, bool encodes_quotes, bool compat)
        : out_(out), is_uri_(is_uri), encodes_quotes_(encodes_quotes), compat_(compat) {}

    void write(std::string_view value) {
        if (is_uri_ && compat_) {
            while (!value.empty() && is_space(value.front())) value.remove_prefix(1);
        } else if (!encodes_quotes_ && value.find('"') != absent && value.find('\'') == absent) {
            quote_ = '\'';
        }
        last_comment_end_ = value.rfind("-->");
        last_brace_ = value.rfind('}');
        out_.append('=');
        out_.append(quote_);
        for (std::size_t at = 0; at < value.size(); ++at) {
            const std::string_view rest = value.substr(at);
            const std::size_t plain = is_uri_ ? length_before<UriAttribute>(rest) : length_before<HtmlAttribute>(rest);
            out_.append(rest.substr(0, plain));
            at += plain;
            if (at < value.size()) write_special(value, at);
        }
        out_.append(quote_);
    }

private:
    // xsltproc leaves markup alone inside a server-side include, <!--...-->, and a script macro, &{...}.
    void find_embedded_code(std::string_view value, std::size_t at) {
        const std::string_view rest = value.substr(at);
        if (rest.starts_with("<!--") && last_comment_end_ != absent && last_comment_end_ > at) {
            code_end_ = value.find("-->", at) + 3;
        } else if (rest.starts_with("&{") && last_brace_ != absent && last_brace_ > at) {
            code_end_ = value.find('}', at) + 1;
        }
    }

    void write_special(std::string_view value, std::size_t at) {
        const char c = value[at];
        const auto byte = static_cast<signed char>(c);
        if (is_uri_ && (compat_ ? UnsafeInUri::has(byte) != 0 : NonAscii::has(byte) || (encodes_quotes_ && c == '"'))) {
            constexpr std::string_view digits = "0123456789ABCDEF";
            const auto bits = static_cast<unsigned char>(c);
            write_tag(out_, "%", digits.substr(bits >> 4, 1), digits.substr(bits & 15, 1));
            return;
        }
        if (at >= code_end_) find_embedded_code(value, at);
        const bool in_code = at < code_end_;
        bool escape = false;
        switch (c) {
        case '"': escape = quote_ == '"'; break;
        case '&': escape = compat_ ? !in_code : !value.substr(at).starts_with("&{"); break;
        case '<': escape = compat_ && !in_code; break;
        case '>': escape = !in_code; break;
        default: break;
        }
        out_.append(escape ? reference_for(c) : value.substr(at, 1));
    }

    OutputBuffer& out_;
    bool is_uri_;
    bool encodes_quotes_;
    bool compat_;
    char quote_ = '"';
    std::size_t code_end_ = 0;
    std::size_t last_comment_end_ = absent;
    std::size_t last_brace_ = absent;
};

[[gnu::noinline]] void write_escaped(OutputBuffer& out, const Attribute& attribute, bool is_uri, bool compat) {
    write_tag(out, " ", attribute.name->qualified, "");
    // A quotation mark needs escaping in some way, and §16.2 leaves xsltproc's way open.
    const bool encodes_quotes = is_uri && html_attribute_kind(attribute.name->local) != HtmlAttributeKind::rare_uri;
    ValueWriter(out, is_uri, encodes_quotes, compat).write(attribute.value);
}

[[gnu::always_inline]] inline bool holds_uri(HtmlAttributeKind kind, const Name& element, const Name& attribute,
                                             bool compat) {
    if (!element.uri.empty() || !attribute.uri.empty()) return false;
    switch (kind) {
    case HtmlAttributeKind::uri: return true;
    case HtmlAttributeKind::anchor_name: return element.local == "a" || element.local == "A";
    case HtmlAttributeKind::rare_uri: return !compat;
    default: return false;
    }
}

// libxml2 drops the value whatever it is.
bool is_minimized(const Attribute& attribute, bool compat) {
    return compat || equal_ignoring_ascii_case(attribute.name->qualified, attribute.value);
}

}  // namespace

bool is_uri_attribute(std::string_view element, const Name& attribute) {
    return holds_uri(html_attribute_kind(attribute.local), {.local = element}, attribute, false);
}

std::string percent_encode_for_html(std::string_view uri, bool keeps_controls) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    std::string encoded;
    for (const char c : uri) {
        const auto byte = static_cast<unsigned char>(c);
        if (keeps_controls ? byte < 0x80 : byte >= ' ' && byte <= '~') {
            encoded += c;
        } else {
            encoded += {'%', digits[byte >> 4], digits[byte & 15]};
        }
    }
    return encoded;
}

void write_html_attributes(OutputBuffer& out, const Name& element, std::span<const Attribute> attributes, bool compat) {
    for (const Attribute& attribute : attributes) {
        const std::string_view name = attribute.name->qualified;
        const HtmlAttributeKind kind = html_attribute_kind(attribute.name->local);
        if ((kind == HtmlAttributeKind::boolean && is_minimized(attribute, compat)) ||
            is_placeholder(attribute.value)) {
            write_tag(out, " ", name, "");
        } else if (kind != HtmlAttributeKind::plain && holds_uri(kind, element, *attribute.name, compat)) {
            if (!write_plain_attribute<UriAttribute>(out, name, attribute.value))
                write_escaped(out, attribute, true, compat);
        } else if (!write_plain_attribute<HtmlAttribute>(out, name, attribute.value)) {
            write_escaped(out, attribute, false, compat);
        }
    }
}

}  // namespace lathe::tree
