#include "tree/parse/name_resolver.hpp"

#include <algorithm>
#include <functional>

#include "tree/parse/scan.hpp"

namespace lathe::tree {
namespace {

// Every new name is hashed with its URI, so without a bound a small file could take quadratic time.
constexpr std::size_t longest_namespace_uri = 8192;

// What is wrong with a namespace declaration (Namespaces in XML §3), or "".
std::string_view objection(std::string_view prefix, std::string_view uri) {
    if (prefix == "xmlns") return "the prefix xmlns cannot be declared";
    if (prefix == "xml") return uri == xml_namespace ? "" : "the prefix xml cannot be bound to another namespace";
    if (uri == xml_namespace) return "only the prefix xml can be bound to the XML namespace";
    if (uri == xmlns_namespace) return "nothing can be bound to the namespace of xmlns";
    return uri.empty() && !prefix.empty() ? "a prefix cannot be undeclared in XML 1.0; remove the declaration" : "";
}

bool has_colon(std::string_view padded) {
    if (padded.size() > block_size) return padded.find(':') != std::string_view::npos;
    return (bits(load<Block>(padded.data()) == ':') & ((1U << padded.size()) - 1)) != 0;
}

}  // namespace

AttributeType DeclaredAttributes::type_of(const WrittenName& attribute) const {
    const auto found = std::ranges::lower_bound(types, &attribute, std::less(), &Typed::name);
    return found != types.end() && found->name == &attribute ? found->type : AttributeType::cdata;
}

NameResolver::NameResolver(Reader& reader, TreeWriter& writer) : reader_(reader), writer_(writer) {
    default_prefix_.binding = no_prefix_.binding = WrittenName::unbound;
}

WrittenName& NameResolver::read_new(std::string_view text, NameRole role) {
    const std::string_view name = scan_name(text.data());
    if (name.empty() && role == NameRole::element) {
        reader_.fail(text.data() - 1, {"'<' is not followed by the name of an element; write &lt; for a plain '<'"});
    }
    if (name.empty()) reader_.expected(text.data(), {"the name of an attribute, '>' or '/>'"});
    if (name.size() != text.size()) {
        reader_.expected(name.end(), {role == NameRole::element ? "a space, '>' or '/>' after <" : "'=' after ", name});
    }
    return add(text, role);
}

std::string_view NameResolver::lasting(std::string_view text) {
    if (!copies_names_) return text;
    char* const copy = cache_.arena().allocate_array<char>(text.size() + scan_padding);
    std::fill_n(std::ranges::copy(text, copy).out, scan_padding, '\0');
    return {copy, text.size()};
}

void NameResolver::refresh() {
    for (WrittenName* const name : cache_.all()) {
        if (name == nullptr || name->role == NameRole::prefix) continue;
        name->last_element = 0;
        if (name->binding >= writer_.bindings().size() && name->binding < WrittenName::unresolved)
            name->binding = WrittenName::unresolved;
        if (name->declared == nullptr) continue;
        for (DeclaredAttributes::Default& each : name->declared->defaults) each.value = writer_.place_text(each.text);
    }
}

WrittenName& NameResolver::prefix_named(std::string_view text) {
    if (WrittenName* known = cache_.find(text, NameRole::prefix)) return *known;
    WrittenName& prefix = cache_.add(lasting(text), NameRole::prefix);
    prefix.binding = text == "xml" ? WrittenName::bound_to_xml : WrittenName::unbound;
    return prefix;
}

// A name that is no QName is taken to have no prefix, and is refused when it is resolved.
WrittenName& NameResolver::add(std::string_view text, NameRole role) {
    WrittenName& name = cache_.add(lasting(text), role);
    if (has_colon(text) && is_qname(text)) {
        name.prefix = &prefix_named(split_qname(text).prefix);
    } else {
        name.prefix = role == NameRole::element ? &default_prefix_ : &no_prefix_;
    }
    if (role == NameRole::attribute) {
        classify_attribute(name);
    } else if (reader_.dtd().internal != nullptr || reader_.dtd().external != nullptr) {
        gather_declarations(name);
    }
    return name;
}

void NameResolver::classify_attribute(WrittenName& name) {
    if (name.text == "xmlns" || name.prefix->text == "xmlns") {
        name.use = AttributeUse::declaration;
        name.prefix = name.text == "xmlns" ? &default_prefix_ : &prefix_named(split_qname(name.text).local);
    } else if (name.text == "xml:id") {
        name.use = AttributeUse::xml_id;
    } else if (name.text == "xml:space") {
        name.use = AttributeUse::xml_space;
    } else if (has_colon(name.text)) {
        name.use = AttributeUse::prefixed;
    } else {
        resolve(name, name.text);
    }
}

// XML 1.0 §3.3: of several declarations of an attribute, the first is binding.
void NameResolver::gather_declarations(WrittenName& element) {
    Buffer<WrittenName*> seen;
    Buffer<DeclaredAttributes::Typed> types;
    Buffer<DeclaredAttributes::Default> defaults;
    const auto gather = [&](const AttributeDeclaration& declaration) {
        WrittenName* name = cache_.find(declaration.name, NameRole::attribute);
        if (name == nullptr) name = &add(declaration.name, NameRole::attribute);
        if (std::exchange(name->is_declared, true)) return;
        seen.push_back(name);
        if (declaration.type != AttributeType::cdata) types.push_back({name, declaration.type});
        // A document may rest on defaulted namespace declarations even where other defaults are not wanted.
        const bool is_wanted = reader_.settings().default_attributes || name->use == AttributeUse::declaration;
        if (declaration.default_value != nullptr && is_wanted) {
            defaults.push_back({name, writer_.place_text(*declaration.default_value), *declaration.default_value});
        }
    };
    const Dtd& dtd = reader_.dtd();
    if (dtd.internal != nullptr) dtd.internal->for_each_attribute(element.text, gather);
    if (dtd.external != nullptr) dtd.external->for_each_attribute(element.text, gather);
    for (WrittenName* name : seen) name->is_declared = false;
    if (types.empty() && defaults.empty()) return;
    std::ranges::sort(types, std::less(), &DeclaredAttributes::Typed::name);
    Arena& arena = cache_.arena();
    element.declared =
        arena.make<DeclaredAttributes>(DeclaredAttributes{arena.copy_array(types), arena.copy_array(defaults)});
}

// Like libxml2, a tolerated name keeps its colon in its local part and has no namespace.
void NameResolver::resolve(WrittenName& name, Where where) {
    const std::uint32_t binding = name.prefix->binding;
    std::string_view prefix = name.prefix->text;
    std::string_view uri;
    if (prefix.empty() && has_colon(name.text)) {
        reader_.tolerate(where, {"the name ", name.text, " is not of the form name or prefix:name"});
    } else if (binding != WrittenName::unbound) {
        uri = binding == WrittenName::bound_to_xml ? xml_namespace : writer_.bindings()[binding].uri;
    } else if (!prefix.empty()) {
        reader_.tolerate(where, {"the prefix of ", name.text, " is not declared; add xmlns:", prefix,
                                 "=\"...\" to this element or an ancestor"});
        prefix = {};
    }
    name.binding = binding;
    NameTable& names = writer_.names();
    if (name.id != no_name && names[name.id].uri == uri) return;
    const InternedName& interned = names.intern(prefix, name.text.substr(prefix.empty() ? 0 : prefix.size() + 1), uri);
    const bool is_element = name.role == NameRole::element;
    const SpaceRules* rules = reader_.settings().space_rules;
    name.id = interned.id();
    name.tag = make_tag(is_element ? NodeKind::element : NodeKind::attribute, interned.expanded);
    name.strips =
        is_element && ((rules != nullptr && rules->strips(interned)) ||
                       (reader_.settings().strips_element_content && reader_.dtd().has_element_content(name.text)));
}

bool NameResolver::bind(const WrittenName& declaration, std::string_view uri, Where where) {
    if (uri.size() > longest_namespace_uri) {
        reader_.fail(where,
                     {"the URI of ", declaration.text, " is longer than the limit of ",
                      std::to_string(longest_namespace_uri), " bytes"},
                     ErrorCode::limit_exceeded);
    }
    WrittenName& prefix = *declaration.prefix;
    const std::string_view problem = objection(prefix.text, uri);
    if (!problem.empty()) reader_.tolerate(where, {declaration.text, ": ", problem});
    if (!problem.empty() || prefix.binding == WrittenName::bound_to_xml) return false;
    shadowed_.push_back({&prefix, prefix.binding});
    prefix.binding = writer_.add_binding(prefix.text, uri);
    return true;
}

void NameResolver::unbind(std::uint32_t count) {
    for (; count != 0; --count, shadowed_.pop_back()) shadowed_.back().prefix->binding = shadowed_.back().binding;
}

}  // namespace lathe::tree
