#include "xpath/syntax/types.hpp"

#include <algorithm>
#include <array>

#include "tree/text/characters.hpp"

namespace lathe::xpath {
namespace {

struct Keyword {
    std::string_view name;
    Kinds kinds;
};

constexpr auto keywords = std::to_array<Keyword>({
    {"item", kinds::items},
    {"node", kinds::nodes},
    {"element", only(Kind::element)},
    {"attribute", only(Kind::attribute)},
    {"document-node", only(Kind::document)},
    {"text", only(Kind::text)},
    {"comment", only(Kind::comment)},
    {"processing-instruction", only(Kind::processing_instruction)},
    {"namespace-node", only(Kind::namespace_node)},
    {"function", kinds::functions},
    {"map", only(Kind::map)},
    {"array", only(Kind::array)},
    {"empty-sequence", 0},
});

bool is_star(const Term& name) { return name.op == Op::type && name.local == "*"; }

// Empty unless the name is in XML Schema's namespace.
std::string_view schema_name(Term& name, const Namespaces& namespaces) {
    resolve_name(name, namespaces, namespaces.default_namespace());
    return name.uri == schema_namespace ? name.local : std::string_view{};
}

Kinds annotations_allowed_by(Term& name, const Namespaces& namespaces) {
    const std::string_view local = schema_name(name, namespaces);
    if (local == "anyType") return kinds::items;
    if (local == "untyped") return only(Kind::element);
    if (local == "anySimpleType") return kinds::atomics | only(Kind::array);
    if (find_list_type(local)) return only(Kind::array);
    if (const std::optional<Kinds> atomic = find_atomic_type(local)) return *atomic;
    throw StaticError{"XPST0008", "there is no type named " + written_name(name), &name};
}

void describe_named_node(Term& test, TypeDetails& details, const Namespaces& namespaces) {
    if (Term& name = test[0]; !is_star(name)) {
        resolve_name(name, namespaces, test.local == "element" ? namespaces.default_namespace() : "");
        details.uri = name.uri;
        details.local = name.local;
    }
    if (test.operands.size() == 1) return;
    details.annotations = annotations_allowed_by(test[1], namespaces);
    details.excludes_nilled = test.local == "element" && !test[1].static_type.may_be_empty();
}

std::string_view instruction_name(const Term& name) {
    const std::string_view local = name.op == Op::constant ? tree::trim(name.value.text()) : name.local;
    if (tree::is_ncname(local)) return local;
    throw StaticError{"XPTY0004", "'" + std::string(local) + "' cannot be the name of a processing instruction", &name};
}

}  // namespace

void resolve_name(Term& term, const Namespaces& namespaces, std::string_view default_uri) {
    if (term.has_uri) {
        if (term.uri != tree::xmlns_namespace) return;
        throw StaticError{"XQST0070", "no name is in the namespace of xmlns", &term};
    }
    const auto uri = term.prefix.empty() ? default_uri : namespaces.namespace_uri(term.prefix);
    if (!uri)
        throw StaticError{"XPST0081", "the namespace prefix '" + std::string(term.prefix) + "' is not declared", &term};
    term.uri = *uri;
}

void resolve_type(Term& type, const Namespaces& namespaces, tree::Arena& arena) {
    SequenceType& result = type.static_type;
    if (!type.parenthesized) {
        const std::optional<Kinds> atomic = find_atomic_type(schema_name(type, namespaces));
        if (!atomic) throw StaticError{"XPST0051", written_name(type) + " is not an atomic type", &type};
        result.kinds = *atomic;
        return;
    }
    const auto* const keyword = std::ranges::find(keywords, type.local, &Keyword::name);
    if (keyword == keywords.end()) {
        resolve_name(type[0], namespaces, {});
        throw StaticError{"XPST0008", std::string(type.local) + "() needs a schema, and Lathe reads none", &type};
    }
    result.kinds = keyword->kinds;
    if (result.kinds == 0) result.occurs = occurs::zero;
    if (type.operands.empty() || (type.operands.size() == 1 && is_star(type[0]))) return;
    TypeDetails& details = *arena.make<TypeDetails>();
    result.details = &details;
    if (result.may_be(from_to(Kind::element, Kind::attribute))) return describe_named_node(type, details, namespaces);
    if (result.may_be(only(Kind::processing_instruction))) {
        details.local = instruction_name(type[0]);
        return;
    }
    auto* const parts = arena.allocate_array<SequenceType>(type.operands.size());
    for (std::size_t index = 0; index < type.operands.size(); ++index) {
        resolve_type(type[index], namespaces, arena);
        parts[index] = type[index].static_type;
    }
    details.parts = {parts, type.operands.size()};
}

void resolve_cast_target(Term& type, const Namespaces& namespaces) {
    const std::string_view local = schema_name(type, namespaces);
    if (local == "NOTATION" || local == "anyAtomicType" || local == "anySimpleType")
        throw StaticError{"XPST0080", "nothing can be cast to the abstract type " + written_name(type), &type};
    if (const std::optional<Kind> member = find_list_type(local)) {
        type.static_type.kinds = only(*member);
        type.static_type.occurs |= occurs::many;
    } else if (const std::optional<Kinds> atomic = find_atomic_type(local)) {
        type.static_type.kinds = *atomic;
    } else {
        throw StaticError{"XQST0052", written_name(type) + " is not a simple type", &type};
    }
}

}  // namespace lathe::xpath
