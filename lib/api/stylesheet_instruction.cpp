#include "lib/api/stylesheet_instruction.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "tree/text/characters.hpp"

namespace lathe::api {
namespace {

constexpr std::array<std::string_view, 4> xslt_types{"text/xsl", "application/xslt+xml", "text/xml", "application/xml"};
constexpr std::array<std::pair<std::string_view, std::string_view>, 5> predefined_entities{
    {{"amp", "&"}, {"lt", "<"}, {"gt", ">"}, {"quot", "\""}, {"apos", "'"}}};

// `name` is what stands between `&` and `;`.
bool append_reference(std::string_view name, tree::TextBuffer& out) {
    for (const auto& [entity, replacement] : predefined_entities) {
        if (name != entity) continue;
        out.append(replacement);
        return true;
    }
    if (!name.starts_with('#')) return false;
    const bool hexadecimal = name.starts_with("#x");
    name.remove_prefix(hexadecimal ? 2 : 1);
    std::uint32_t code = 0;
    const char* last = name.data() + name.size();
    const auto [end, failure] = std::from_chars(name.data(), last, code, hexadecimal ? 16 : 10);
    if (failure != std::errc() || end != last || !tree::is_xml_character(code)) return false;
    out.commit(tree::encode_utf8(code, out.spare(4)));
    return true;
}

// An ampersand that begins no reference stays, as people write it so in query strings.
std::string expand_references(std::string_view value) {
    constexpr std::size_t longest_reference = 16;
    tree::TextBuffer expanded;
    while (!value.empty()) {
        const std::size_t end = value.starts_with('&') ? value.substr(0, longest_reference).find(';') : value.npos;
        if (end != value.npos && append_reference(value.substr(1, end - 1), expanded)) {
            value.remove_prefix(end + 1);
        } else {
            expanded.push_back(value.front());
            value.remove_prefix(1);
        }
    }
    return std::string(expanded.view());
}

std::optional<std::string> pseudo_attribute(std::string_view data, std::string_view wanted) {
    for (std::size_t equals = data.find('='); equals != data.npos; equals = data.find('=')) {
        const std::string_view name = tree::trim(data.substr(0, equals));
        data = tree::trim(data.substr(equals + 1));
        if (!data.starts_with('"') && !data.starts_with('\'')) break;
        const std::size_t close = data.find(data.front(), 1);
        if (close == data.npos) break;
        if (name == wanted) return expand_references(data.substr(1, close - 1));
        data.remove_prefix(close + 1);
    }
    return std::nullopt;
}

bool has_xslt_type(std::string_view data) {
    const std::string type = pseudo_attribute(data, "type").value_or("");
    const std::string_view media_type = tree::trim(std::string_view(type).substr(0, type.find(';')));
    return std::ranges::find(xslt_types, media_type) != xslt_types.end();
}

}  // namespace

std::optional<StylesheetInstruction> find_stylesheet_instruction(const tree::Document& document) {
    std::optional<StylesheetInstruction> alternate;
    for (auto node = tree::Node{&document}.first_child(); node && !node.is_element(); node = node.next_sibling()) {
        if (node.name().local != "xml-stylesheet" || !has_xslt_type(node.text())) continue;
        std::optional<std::string> href = pseudo_attribute(node.text(), "href");
        if (!href) continue;
        if (pseudo_attribute(node.text(), "alternate") != "yes") return StylesheetInstruction{node, std::move(*href)};
        if (!alternate) alternate = StylesheetInstruction{node, std::move(*href)};
    }
    return alternate;
}

}  // namespace lathe::api
