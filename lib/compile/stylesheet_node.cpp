#include "lib/compile/stylesheet_node.hpp"

#include <cstring>

#include "lib/compile/standard_attributes.hpp"
#include "tree/axes.hpp"
#include "tree/text/characters.hpp"
#include "xpath/context/namespaces.hpp"
#include "xpath/text/numbers.hpp"

namespace lathe::engine {
namespace {

const UriList* add_prefixes(const UriList* list, Node attribute, bool knows_all, tree::Arena& arena) {
    tree::for_each_token(attribute.text(), [&](std::string_view prefix) {
        if (prefix == "#all" && knows_all) {
            tree::for_each_namespace_node(attribute.parent(), [&](Node node) {
                list = arena.make<UriList>(node.text(), list, node.namespace_binding().prefix);
                return true;
            });
        }
        if (prefix == "#default") prefix = {};
        const auto uri = attribute.document->namespace_uri(attribute.parent().index, prefix);
        if (uri && !uri->empty()) list = arena.make<UriList>(*uri, list, prefix);
    });
    return list;
}

std::string_view joined(std::string_view first, std::string_view second, tree::Arena& arena) {
    if (first.empty()) return second;
    char* const text = arena.allocate_array<char>(first.size() + second.size());
    second.copy(text + first.copy(text, first.size()), second.size());
    return {text, first.size() + second.size()};
}

// As tree::is_blank, but a word at a time: nearly all the text of a stylesheet is indentation. XML has no other
// characters up to the space.
bool is_indentation(std::string_view text) {
    const auto is_blank_at = [&]<class Word>(Word word, std::size_t at) {
        constexpr Word ones = static_cast<Word>(~Word{0}) / 0xFF;
        std::memcpy(&word, text.data() + at, sizeof word);
        return (((word + ones * (0x7F - ' ')) | word) & ones * 0x80) == 0;
    };
    const std::size_t size = text.size();
    if (size < 4)
        return size == 0 || (tree::is_space(text[0]) && tree::is_space(text[size / 2]) && tree::is_space(text.back()));
    if (size < 8) return is_blank_at(std::uint32_t{}, 0) && is_blank_at(std::uint32_t{}, size - 4);
    for (std::size_t at = 0; at + 8 < size; at += 8) {
        if (!is_blank_at(std::uint64_t{}, at)) return false;
    }
    return is_blank_at(std::uint64_t{}, size - 8);
}

// One that no stylesheet can write, and that differs for each declaration.
std::string namespace_of_original(Node overriding) {
    return "{" + overriding.document->uri() + "} " + std::to_string(overriding.index);
}

}  // namespace

Surroundings Surroundings::inside(Node element, tree::Arena& arena) const {
    Surroundings result = *this;
    if (!element.is_element()) return result;
    for_each_standard_attribute(element, [&](StandardAttribute standard) {
        const Node attribute = standard.node;
        if (standard.name == Standard::xml_space) result.preserves_space = attribute.text() == "preserve";
        const bool is_stylesheet = is(element, Element::stylesheet);
        const bool has_plain_names = is_xslt_3 ? element.name().uri == xslt_namespace : is_stylesheet;
        if (standard.is_in_xslt_namespace == has_plain_names) return;
        if (standard.name == Standard::version && !is(element, Element::output)) {
            const double version =
                is_xslt_3 ? version_in(attribute.text()) : xpath::parse_number(attribute.text(), false);
            result.forwards_compatible = is_xslt_3 ? version > 3 : version != 1;
            result.backwards_compatible = version < 2;
        }
        if (standard.name == Standard::extension_element_prefixes &&
            (!as_libxslt || is_stylesheet || !element.parent().is_element()))
            result.extensions = add_prefixes(result.extensions, attribute, false, arena);
        if (standard.name == Standard::exclude_result_prefixes)
            result.excluded = add_prefixes(result.excluded, attribute, is_xslt_3, arena);
        if (standard.name == Standard::expand_text)
            result.expands_text = is_xslt_3 && parse_boolean(attribute.text()) == true;
    });
    return result;
}

std::optional<Name> expand_name(Node element, std::string_view text, bool uris) {
    text = tree::trim(text);
    if (uris && text.starts_with("Q{")) {
        const std::size_t close = text.find_first_of("{}", 2);
        if (close == std::string_view::npos || text[close] != '}' || !tree::is_ncname(text.substr(close + 1)))
            return std::nullopt;
        return Name{.local = text.substr(close + 1), .uri = tree::trim(text.substr(2, close - 2))};
    }
    if (tree::is_ncname(text)) return Name{.qualified = text, .local = text};
    if (!tree::is_qname(text)) return std::nullopt;
    const auto [prefix, local] = tree::split_qname(text);
    const auto uri = prefix.empty() ? "" : element.document->namespace_uri(element.index, prefix);
    return uri ? std::optional(Name{text, prefix, local, *uri}) : std::nullopt;
}

std::optional<NameTest> read_name_test(Node element, std::string_view token) {
    if (token == "*") return NameTest{};
    if (token.starts_with("*:"))
        return tree::is_ncname(token.substr(2)) ? std::optional(NameTest{.local = token.substr(2)}) : std::nullopt;
    if (token.starts_with("Q{") && token.ends_with("}*")) return NameTest{.uri = token.substr(2, token.size() - 4)};
    if (token.ends_with(":*")) {
        const auto uri = element.document->namespace_uri(element.index, token.substr(0, token.size() - 2));
        return uri && token.size() > 2 ? std::optional(NameTest{.uri = uri}) : std::nullopt;
    }
    const auto name = expand_name(element, token);
    return name ? std::optional(NameTest{name->uri, name->local}) : std::nullopt;
}

bool is_reserved_namespace(std::string_view uri) {
    return uri == xslt_namespace || uri == tree::xml_namespace || uri == tree::xmlns_namespace ||
           uri == "http://www.w3.org/2001/XMLSchema-instance" || !xpath::conventional_prefix(uri).empty();
}

std::optional<bool> parse_boolean(std::string_view text) {
    text = tree::trim(text);
    if (text == "yes" || text == "true" || text == "1") return true;
    return text == "no" || text == "false" || text == "0" ? std::optional(false) : std::nullopt;
}

double version_in(std::string_view text) {
    if (text.size() == 3 && tree::is_digit(text[0]) && text.ends_with(".0")) return text[0] - '0';
    return xpath::parse_double(text).value_or(xpath::not_a_number);
}

bool is_abstract(Node declaration) {
    return tree::trim(attribute_value(declaration, "visibility").value_or("")) == "abstract";
}

InheritedAttributes::InheritedAttributes(Node element) : element_(element) {
    if (!element || !element.is_element()) return;
    for (; element.index != tree::no_index; element.index = element.record().parent) {
        for_each_standard_attribute(element, [&](StandardAttribute attribute) {
            tree::NodeIndex& nearest = indexes_[static_cast<std::size_t>(attribute.name)];
            if (nearest == 0 && attribute.is_in_xslt_namespace != (element.name().uri == xslt_namespace) &&
                (attribute.name != Standard::version || !is(element, Element::output)))
                nearest = attribute.node.index;
        });
        if (is(element, Element::stylesheet)) break;
    }
}

Node standard_attribute(Node element, std::string_view name) {
    const auto number = std::ranges::find(standard_attribute_names, name) - standard_attribute_names.begin();
    return InheritedAttributes(element)[static_cast<Standard>(number)];
}

NameId find_name(const Program& program, Node element, std::string_view qname) {
    const auto name = expand_name(element, qname, program.is_xslt_3);
    return name ? find_name(program, element, name->uri, name->local) : tree::no_name;
}

NameId find_name(const Program& program, Node element, std::string_view uri, std::string_view local) {
    if (local == "original" && uri == xslt_namespace) {
        for (; element.parent(); element = element.parent()) {
            if (is(element.parent(), Element::override_))
                return program.names->find_expanded(local, namespace_of_original(element));
        }
    }
    return program.names->find_expanded(local, uri);
}

NameId intern_original(Program& program, Node overriding) {
    return program.names->intern("xsl", "original", namespace_of_original(overriding)).expanded;
}

NameId intern_text(Program& program, Node element, std::string_view qname) {
    const auto name = expand_name(element, qname, program.is_xslt_3);
    return name ? program.names->intern(name->prefix, name->local, name->uri).expanded : tree::no_name;
}

NameId intern_name(Program& program, Node element, std::string_view attribute) {
    return intern_text(program, element, attribute_value(element, attribute).value_or(""));
}

const ElementRule* offered_rule(Node element, const Program& program) {
    const ElementRule* const rule = rule_of(element, program);
    return rule != nullptr && is_offered(*rule, element, program) ? rule : nullptr;
}

const ElementRule& instruction_rule(Node element, const Surroundings& inside, const Program& program) {
    const ElementRule* const rule = offered_rule(element, program);
    if (rule == nullptr || rule->origin == Origin::extension) {
        const Name& name = element.name();
        if (name.uri != xslt_namespace && !inside.is_extension({name.prefix, name.uri})) return literal_result_element;
        if (rule == nullptr && program.extensions->find_element(name.uri, name.local) != nullptr)
            return registered_element;
    }
    return rule != nullptr && rule->is_instruction() ? *rule : unavailable_element;
}

bool offers_xslt2_output(Node element, const xpath::Departures& departures) {
    if (departures.output) return false;
    for (; element && element.is_element(); element = element.parent()) {
        const auto version =
            attribute_value(element, "version", is(element, Element::stylesheet) ? "" : xslt_namespace);
        if (version) return xpath::parse_number(*version, false) >= 2;
    }
    return false;
}

std::span<const Child> content_of(Node element, bool preserve, bool as_libxslt, tree::Arena& arena) {
    if (!element.is_container()) return {};
    const tree::Document& document = *element.document;
    const tree::NodeRecord* const records = document.records();
    const tree::NodeIndex begin = element.children_begin();
    const tree::NodeIndex end = records[element.index].end;
    if (begin == end) return {};
    std::size_t most = 0;
    for (tree::NodeIndex at = begin; at < end; at = records[at].end) ++most;
    auto* const children = arena.allocate_array<Child>(most);
    std::size_t count = 0;
    for (tree::NodeIndex at = begin; at < end;) {
        const Node node = element.at(at);
        const tree::NodeKind kind = records[at].kind();
        std::string_view text = kind == tree::NodeKind::text ? document.text(records[at]) : std::string_view();
        at = records[at].end;
        if (kind == tree::NodeKind::element) {
            while (as_libxslt && count != 0 && !children[count - 1].text.empty() && is(node, Element::param)) --count;
            if (!as_libxslt || !is(node, Element::text) || node.first_child()) children[count++] = {node, {}};
        } else if (kind == tree::NodeKind::text) {
            for (; at < end && records[at].kind() != tree::NodeKind::element; ++at) {
                if (records[at].kind() == tree::NodeKind::text) {
                    text = joined(text, document.text(records[at]), arena);
                } else if (as_libxslt) {
                    break;
                }
            }
            if (!text.empty() && (preserve || !is_indentation(text))) children[count++] = {node, text};
        }
    }
    return {children, count};
}

std::span<const Child> skip_leading(std::span<const Child> content, std::span<const Element> elements) {
    // White space that xml:space keeps is no reason to refuse what follows it.
    std::size_t end = 0;
    for (std::size_t at = 0; at < content.size(); ++at) {
        if (is_any(content[at].node, elements)) {
            end = at + 1;
        } else if (content[at].text.empty() || !tree::is_blank(content[at].text)) {
            break;
        }
    }
    return content.subspan(end);
}

}  // namespace lathe::engine
