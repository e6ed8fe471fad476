#include "tree/serialize/parameters.hpp"

#include <algorithm>
#include <array>
#include <set>
#include <string>
#include <utility>

#include "tree/diagnose/w3c_error.hpp"
#include "tree/node_error.hpp"
#include "tree/serialize/encoder.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

struct GivenParameter {
    std::string_view name;
    std::string_view value;
    const PrefixResolver* resolve;

    std::string_view token() const { return trim(value); }
    void require(bool is_valid, std::string_view wanted) const {
        if (is_valid) return;
        raise_error("SEPM0016", "the serialization parameter " + std::string(name) + " must be " + std::string(wanted) +
                                    ", not " + in_quotes(value));
    }

    bool boolean(std::string_view wanted = "yes or no") const {
        const bool truth = token() == "yes" || token() == "true" || token() == "1";
        require(truth || token() == "no" || token() == "false" || token() == "0", wanted);
        return truth;
    }

    ExpandedName expand(std::string_view written, bool takes_default) const {
        if (const std::size_t brace = written.find('}'); written.starts_with("Q{") && brace != std::string_view::npos) {
            const std::string_view uri = trim(written.substr(2, brace - 2));
            require(is_ncname(written.substr(brace + 1)) && uri.find('{') == std::string_view::npos, "made of names");
            return {std::string(uri), std::string(written.substr(brace + 1))};
        }
        require(is_qname(written), "made of names");
        const auto [prefix, local] = split_qname(written);
        const auto uri = resolve != nullptr && (takes_default || !prefix.empty()) ? (*resolve)(prefix) : std::nullopt;
        require(uri || prefix.empty(), "made of names whose prefixes are declared");
        return {std::string(uri.value_or("")), std::string(local)};
    }

    ExpandedName method(bool takes_items) const {
        ExpandedName method = expand(token(), false);
        const std::string& local = method.local;
        const bool is_for_nodes = local == "xml" || local == "xhtml" || local == "html" || local == "text";
        require(!method.uri.empty() || is_for_nodes || (takes_items && (local == "json" || local == "adaptive")),
                takes_items ? "xml, xhtml, html, text, json or adaptive" : "xml, xhtml, html or text");
        return method;
    }

    // XSLT 3.0 §26: the empty string cancels an identifier.
    std::optional<std::string> identifier() const {
        return value.empty() ? std::nullopt : std::optional(std::string(value));
    }
};

template <std::optional<bool> OutputSettings::* member>
void set_flag(OutputSettings& settings, const GivenParameter& given) {
    settings.*member = given.boolean();
}

template <ExpandedNames OutputSettings::* member>
void add_names(OutputSettings& settings, const GivenParameter& given) {
    for_each_token(given.value, [&](std::string_view name) { (settings.*member).push_back(given.expand(name, true)); });
}

void set_doctype_public(OutputSettings& settings, const GivenParameter& given) {
    const auto is_allowed = [](char c) {
        return c >= ' ' ? c < 0x7B && std::string_view("\"&<>[\\]^`").find(c) == std::string_view::npos : is_space(c);
    };
    given.require(std::ranges::all_of(given.value, is_allowed), "a public identifier of XML");
    settings.doctype_public = given.identifier();
}

void set_doctype_system(OutputSettings& settings, const GivenParameter& given) {
    given.require(given.value.find('"') == std::string_view::npos || given.value.find('\'') == std::string_view::npos,
                  "free of one kind of quotation mark");
    settings.doctype_system = given.identifier();
}

void set_encoding(OutputSettings& settings, const GivenParameter& given) {
    const auto is_visible = [](char c) { return c > ' ' && c < 0x7F; };
    given.require(!given.token().empty() && std::ranges::all_of(given.token(), is_visible), "the name of an encoding");
    settings.encoding = given.token();
}

void set_html_version(OutputSettings& settings, const GivenParameter& given) {
    std::string_view digits = given.token();
    if (digits.starts_with('+') || digits.starts_with('-')) digits.remove_prefix(1);
    const auto points = static_cast<std::size_t>(std::ranges::count(digits, '.'));
    given.require(
        points <= 1 && digits.size() > points && digits.find_first_not_of("0123456789.") == std::string_view::npos,
        "a decimal number");
    settings.html_version = given.token();
}

void set_normalization_form(OutputSettings& settings, const GivenParameter& given) {
    given.require(!given.token().empty() && is_qname("a" + std::string(given.token())), "a name such as NFC, or none");
    settings.normalization_form = given.token();
}

void set_standalone(OutputSettings& settings, const GivenParameter& given) {
    settings.standalone = given.token() == "omit" ? std::nullopt : std::optional(given.boolean("yes, no or omit"));
}

struct ParameterRow {
    std::string_view name;
    ParameterType type;
    void (*set)(OutputSettings&, const GivenParameter&);
    void (*reset)(OutputSettings&);
};

template <auto member>
constexpr ParameterRow parameter_row(std::string_view name, ParameterType type,
                                     void (*set)(OutputSettings&, const GivenParameter&)) {
    return {name, type, set, [](OutputSettings& settings) { settings.*member = {}; }};
}

template <auto member>
constexpr ParameterRow flag_row(std::string_view name) {
    return parameter_row<member>(name, ParameterType::boolean, set_flag<member>);
}

constexpr auto parameter_rows = [] {
    using enum ParameterType;
    using Settings = OutputSettings;
    using Given = const GivenParameter&;
    return std::to_array<ParameterRow>({
        flag_row<&Settings::allow_duplicate_names>("allow-duplicate-names"),
        flag_row<&Settings::byte_order_mark>("byte-order-mark"),
        parameter_row<&Settings::cdata_section_elements>("cdata-section-elements", names,
                                                         add_names<&Settings::cdata_section_elements>),
        parameter_row<&Settings::doctype_public>("doctype-public", string, set_doctype_public),
        parameter_row<&Settings::doctype_system>("doctype-system", string, set_doctype_system),
        parameter_row<&Settings::encoding>("encoding", string, set_encoding),
        flag_row<&Settings::escape_uri_attributes>("escape-uri-attributes"),
        parameter_row<&Settings::html_version>("html-version", decimal, set_html_version),
        flag_row<&Settings::include_content_type>("include-content-type"),
        flag_row<&Settings::indent>("indent"),
        parameter_row<&Settings::item_separator>("item-separator", string,
                                                 [](Settings& to, Given given) { to.item_separator = given.value; }),
        parameter_row<&Settings::json_node_output_method>(
            "json-node-output-method", method,
            [](Settings& to, Given given) { to.json_node_output_method = given.method(false); }),
        parameter_row<&Settings::media_type>("media-type", string,
                                             [](Settings& to, Given given) { to.media_type = given.value; }),
        parameter_row<&Settings::method>("method", method,
                                         [](Settings& to, Given given) { to.method = given.method(true); }),
        parameter_row<&Settings::normalization_form>("normalization-form", string, set_normalization_form),
        flag_row<&Settings::omit_xml_declaration>("omit-xml-declaration"),
        parameter_row<&Settings::standalone>("standalone", boolean, set_standalone),
        parameter_row<&Settings::suppress_indentation>("suppress-indentation", names,
                                                       add_names<&Settings::suppress_indentation>),
        flag_row<&Settings::undeclare_prefixes>("undeclare-prefixes"),
        parameter_row<&Settings::version>("version", string,
                                          [](Settings& to, Given given) { to.version = given.token(); }),
    });
}();

[[noreturn]] void refuse_parameter(Node node, const std::string& message, std::string_view code = "SEPM0017") {
    refuse_node(node, code, message);
}

// The values of the attributes that an element of the schema must have. It may have others only in other namespaces.
template <std::size_t count>
std::array<std::string_view, count> required_attributes(Node element,
                                                        const std::array<std::string_view, count>& names) {
    const std::string tag(element.name().qualified);
    for (NodeIndex index = element.index + 1, end = element.children_begin(); index < end; ++index) {
        const Name& name = element.at(index).name();
        if (name.uri == serialization_namespace || (name.uri.empty() && std::ranges::count(names, name.local) == 0))
            refuse_parameter(element.at(index), tag + " cannot have the attribute " + in_quotes(name.qualified));
    }
    std::array<std::string_view, count> values{};
    std::ranges::transform(names, values.begin(), [&](std::string_view name) {
        const Node attribute = find_attribute(element, name);
        if (!attribute) refuse_parameter(element, tag + " needs the attribute " + in_quotes(name));
        return attribute.text();
    });
    return values;
}

// Visits the children in the namespace of the parameters, and passes over those in others.
void for_each_parameter_element(Node parent, FunctionRef<void(Node)> visit) {
    for (Node child = parent.first_child(); child; child = child.next_sibling()) {
        if (child.kind() == NodeKind::text && !is_blank(child.text()))
            refuse_parameter(child, std::string(parent.name().qualified) + " cannot have text inside it");
        if (!child.is_element()) continue;
        if (child.name().uri.empty()) {
            refuse_parameter(child, "the element " + in_quotes(child.name().local) + " must be in the namespace " +
                                        std::string(serialization_namespace));
        }
        if (child.name().uri == serialization_namespace) visit(child);
    }
}

[[noreturn]] void refuse_parameter_element(Node element) {
    refuse_parameter(element, std::string(element.parent().name().qualified) + " cannot have the element " +
                                  in_quotes(element.name().qualified));
}

std::shared_ptr<const CharacterMap> read_character_map(Node maps) {
    required_attributes<0>(maps, {});
    CharacterMap::Entries entries;
    for_each_parameter_element(maps, [&](Node map) {
        if (map.name().local != "character-map") refuse_parameter_element(map);
        const auto [character, replacement] = required_attributes<2>(map, {"character", "map-string"});
        const std::optional<char32_t> mapped = only_character(character);
        if (!mapped) refuse_parameter(map, "a character map is for one character, not for " + in_quotes(character));
        if (!entries.emplace(*mapped, replacement).second)
            refuse_parameter(map, "the character " + in_quotes(character) + " is mapped twice", "SEPM0018");
    });
    return entries.empty() ? nullptr : std::make_shared<const CharacterMap>(std::move(entries));
}

void read_parameter(Node element, OutputSettings& settings) {
    const std::string_view name = element.name().local;
    if (std::ranges::count(parameter_rows, name, &ParameterRow::name) == 0) refuse_parameter_element(element);
    const auto [value] = required_attributes<1>(element, {"value"});
    for_each_parameter_element(element, [](Node child) { refuse_parameter_element(child); });
    try {
        GivenParameter{name, value, nullptr}.require(name != "encoding" || is_encoding_name(trim(value)),
                                                     "the name of an encoding");
        set_serialization_parameter(settings, name, value, element);
    } catch (const Error& error) {
        refuse_parameter(element, error.message());
    }
}

}  // namespace

void for_each_serialization_parameter(FunctionRef<void(std::string_view, ParameterType)> visit) {
    for (const ParameterRow& row : parameter_rows) visit(row.name, row.type);
}

bool set_serialization_parameter(OutputSettings& settings, std::string_view name, std::string_view value,
                                 const PrefixResolver* resolve) {
    const auto* const row = std::ranges::find(parameter_rows, name, &ParameterRow::name);
    if (row == parameter_rows.end()) return false;
    row->set(settings, {name, value, resolve});
    return true;
}

bool set_serialization_parameter(OutputSettings& settings, std::string_view name, std::string_view value,
                                 Node element) {
    const auto in_scope = [&](std::string_view prefix) {
        std::optional<std::string_view> uri;
        for_each_namespace_node(element, [&](Node node) {
            if (node.namespace_binding().prefix == prefix) uri = node.namespace_binding().uri;
            return !uri;
        });
        return uri;
    };
    const PrefixResolver resolve(in_scope);
    return set_serialization_parameter(settings, name, value, &resolve);
}

void reset_serialization_parameter(OutputSettings& settings, std::string_view name) {
    const auto* const found = std::ranges::find(parameter_rows, name, &ParameterRow::name);
    if (found != parameter_rows.end()) found->reset(settings);
    if (name == "use-character-maps") settings.character_map = nullptr;
}

bool set_xslt_parameter(OutputSettings& settings, std::string_view name, std::string_view value) {
    const bool removes_separator = name == "item-separator" && value == "#absent";
    if (removes_separator) settings.item_separator.reset();
    if (name == "build-tree") settings.build_tree = GivenParameter{name, value, nullptr}.boolean();
    return removes_separator || name == "build-tree";
}

bool holds_serialization_parameters(Node node) {
    return node.is_element() && node.name().local == "serialization-parameters" &&
           node.name().uri == serialization_namespace;
}

void read_serialization_parameters(Node element, OutputSettings& settings) {
    required_attributes<0>(element, {});
    std::set<std::pair<std::string_view, std::string_view>> seen;
    for (Node child = element.first_child(); child; child = child.next_sibling()) {
        if (child.is_element() && !seen.emplace(child.name().uri, child.name().local).second)
            refuse_parameter(child, "the parameter " + in_quotes(child.name().local) + " is given twice", "SEPM0019");
    }
    for_each_parameter_element(element, [&](Node child) {
        if (child.name().local != "use-character-maps") return read_parameter(child, settings);
        settings.character_map = read_character_map(child);
    });
}

std::optional<char32_t> only_character(std::string_view text) {
    if (text.empty() || skip_characters(text, 1) != text.size()) return std::nullopt;
    const char* at = text.data();
    return decode_utf8(at);
}

}  // namespace lathe::tree
