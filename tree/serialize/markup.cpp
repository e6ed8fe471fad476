#include "tree/serialize/markup.hpp"

#include <algorithm>
#include <bit>
#include <string>

#include "tree/placeholder.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

struct XmlAttributeAscii {
    static auto has(auto c) { return HtmlAttribute::has(c) | ((c >= 0) & (c < ' ')); }
};

void write_xml_value(OutputBuffer& out, std::string_view value, bool ascii_only) {
    out.append("=\"");
    while (true) {
        const std::size_t plain =
            ascii_only ? length_before<XmlAttribute>(value) : length_before<XmlAttributeAscii>(value);
        out.append(value.substr(0, plain));
        if (plain == value.size()) break;
        const char* at = value.data() + plain;
        const std::string_view reference = reference_for(*at);
        const char32_t c = decode_utf8(at);
        if (reference.empty()) {
            write_hexadecimal_reference(out, c);
        } else {
            out.append(reference);
        }
        value.remove_prefix(static_cast<std::size_t>(at - value.data()));
    }
    out.append('"');
}

void write_literal(OutputBuffer& out, std::string_view text) {
    const char quote = text.find('"') == std::string_view::npos ? '"' : '\'';
    if (text.find(quote) != std::string_view::npos) {
        throw Error(ErrorCode::output_method, "the document type identifier " + std::string(text) +
                                                  " has both kinds of quotation mark; remove one kind");
    }
    out.require_encodable(text, "a document type declaration");
    out.append(' ');
    out.append(quote);
    out.append(text);
    out.append(quote);
}

}  // namespace

void write_hexadecimal_reference(OutputBuffer& out, std::uint32_t c) {
    out.append("&#x");
    for (auto digit = (std::bit_width(c) + 3) / 4; digit > 0; --digit)
        out.append("0123456789ABCDEF"[(c >> (4 * (digit - 1))) & 15]);
    out.append(';');
}

void write_line_break(OutputBuffer& out, std::size_t spaces) {
    constexpr std::size_t most_spaces = 120;
    spaces = std::min(spaces, most_spaces);
    char* const to = out.reserve(spaces + 1);
    *to = '\n';
    out.advance_to(std::fill_n(to + 1, spaces, ' '));
}

std::string_view reference_for(char c) {
    switch (c) {
    case '&': return "&amp;";
    case '<': return "&lt;";
    case '>': return "&gt;";
    case '"': return "&quot;";
    case '\t': return "&#9;";
    case '\n': return "&#10;";
    case '\r': return "&#13;";
    default: return {};
    }
}

void write_xml_attribute(OutputBuffer& out, std::string_view name, std::string_view value, bool ascii_only) {
    write_tag(out, " ", name, "");
    write_xml_value(out, value, ascii_only);
}

void write_namespaces(OutputBuffer& out, std::span<const NamespaceBinding> namespaces) {
    for (const NamespaceBinding& binding : namespaces) {
        if (binding.prefix == "xml") continue;
        out.require_encodable(binding.prefix, "a name");
        write_tag(out, binding.prefix.empty() ? " xmlns" : " xmlns:", binding.prefix, "");
        write_xml_value(out, binding.uri, false);
    }
}

void write_comment(OutputBuffer& out, std::string_view text) {
    if (is_placeholder(text)) return;
    out.require_encodable(text, "a comment");
    out.append("<!--");
    // A comment copied from an HTML page may hold hyphens that XML forbids.
    for (std::size_t at = 0; !out.follows_libxslt() && (at = text.find("--")) != std::string_view::npos;) {
        out.append(text.substr(0, at + 1));
        out.append(' ');
        text.remove_prefix(at + 1);
    }
    out.append(text);
    out.append(text.ends_with('-') && !out.follows_libxslt() ? " -->" : "-->");
}

void write_processing_instruction(OutputBuffer& out, std::string_view target, std::string_view data,
                                  std::string_view close) {
    out.require_encodable(target, "a name");
    out.require_encodable(data, "a processing instruction");
    write_tag(out, "<?", target, data.empty() && !is_placeholder(data) ? "" : " ");
    out.append(data);
    out.append(close);
}

void require_encodable_names(const OutputBuffer& out, const Name& name, std::span<const Attribute> attributes) {
    out.require_encodable(name.qualified, "a name");
    for (const Attribute& attribute : attributes) out.require_encodable(attribute.name->qualified, "a name");
}

void write_doctype(OutputBuffer& out, std::string_view name, const ExternalId& id) {
    write_tag(out, "<!DOCTYPE ", name, "");
    if (id.public_id) {
        out.append(" PUBLIC");
        write_literal(out, *id.public_id);
    } else if (id.system_id) {
        out.append(" SYSTEM");
    }
    if (id.system_id) write_literal(out, *id.system_id);
    out.append('>');
}

}  // namespace lathe::tree
