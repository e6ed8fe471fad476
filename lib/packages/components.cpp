#include "lib/packages/components.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "lib/compile/declarer.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

using enum Visibility;

constexpr std::array<std::string_view, 5> visibility_names{"public", "private", "final", "abstract", "hidden"};

std::optional<Visibility> visibility_of(Node element) {
    const auto* const found =
        std::ranges::find(visibility_names, tree::trim(attribute_value(element, "visibility").value_or("")));
    if (found == visibility_names.end()) return std::nullopt;
    return static_cast<Visibility>(found - visibility_names.begin());
}

// The tables of §3.5.3.1 and §3.5.3.2.
bool can_become(Visibility from, Visibility to) {
    if (to == hidden) return from != private_;
    return from == to || (from == public_ && to != abstract) || (from == final_ && to == private_);
}

// A token of a names attribute.
struct Selector {
    Node element;
    std::string_view token;
    NameTest test;
    std::optional<std::size_t> arity;
    Visibility visibility;

    int precision() const { return (test.uri ? 1 : 0) + (test.local ? 1 : 0); }
    bool is_explicit() const { return precision() == 2; }
    bool matches(const Component& component, const Program& program) const {
        const std::string_view kind = tree::trim(attribute_value(element, "component").value_or(""));
        const bool is_parameter = component.declaration && is(component.declaration, Element::param);
        return !is_parameter && (kind == "*" || kind == component.kind()) &&
               arity.value_or(component.arity) == component.arity && test.matches((*program.names)[component.name]);
    }
    void refuse(std::string_view w3c_code, const std::string& why, Problems& problems) const {
        problems.error(w3c_code, tree::find_attribute(element, "names"), in_quotes(token) + " " + why);
    }
};

std::optional<Selector> read_selector(Node element, std::string_view token, Visibility visibility, Problems& problems) {
    const std::size_t hash = token.find('#', token.rfind('}') + 1);
    Selector selector{element, token, {}, {}, visibility};
    const std::string_view name = token.substr(0, hash);
    const auto test = read_name_test(element, name);
    if (test) selector.test = *test;
    const bool has_arity = hash != std::string_view::npos;
    const char* const end = token.data() + token.size();
    const bool is_sound =
        test && (!has_arity || (selector.is_explicit() && hash + 1 != token.size() &&
                                std::from_chars(&token[hash + 1], end, selector.arity.emplace()).ptr == end));
    const std::string_view kind = tree::trim(attribute_value(element, "component").value_or(""));
    const bool is_expose = is(element, Element::expose);
    if (!is_sound) {
        selector.refuse("XTSE0020", "is not a name or a wildcard with a declared prefix", problems);
    } else if (kind == "*" && selector.is_explicit()) {
        selector.refuse(is_expose ? "XTSE3022" : "XTSE3032", "must be a wildcard, as the component is '*'", problems);
    } else if (selector.is_explicit() && has_arity != (kind == "function")) {
        selector.refuse(is_expose ? "XTSE3020" : "XTSE3030", "must have an arity if it names a function, and only then",
                        problems);
    } else {
        return selector;
    }
    return std::nullopt;
}

// The best match is the first.
std::vector<Selector> selectors_in(Node parent, Element which, std::span<const Component> components,
                                   const Program& program, Problems& problems) {
    std::vector<Selector> all;
    for (Node child = parent.first_child(); child; child = child.next_sibling()) {
        const std::optional<Visibility> visibility = is(child, which) ? visibility_of(child) : std::nullopt;
        if (!visibility) continue;
        tree::for_each_token(attribute_value(child, "names").value_or(""), [&](std::string_view token) {
            const std::optional<Selector> selector = read_selector(child, token, *visibility, problems);
            if (!selector) return;
            all.push_back(*selector);
            const auto matches = [&](const Component& component) { return selector->matches(component, program); };
            if (selector->is_explicit() && std::ranges::none_of(components, matches))
                selector->refuse(which == Element::expose ? "XTSE3020" : "XTSE3030", "matches no component", problems);
        });
    }
    std::ranges::reverse(all);
    std::ranges::stable_sort(all, std::greater{}, &Selector::precision);
    return all;
}

std::string cannot_make(Visibility visibility) {
    return "cannot be made " + std::string(visibility_names[static_cast<std::size_t>(visibility)]);
}

template <class... Actions>
struct ByTarget : Actions... {
    using Actions::operator()...;
};
template <class... Actions>
ByTarget(Actions...) -> ByTarget<Actions...>;

}  // namespace

std::string_view Component::kind() const {
    constexpr std::array<std::string_view, 5> kinds{"template", "function", "variable", "attribute-set", "mode"};
    return kinds[target.index()];
}

std::string Component::description(const Program& program) const {
    return "the " + std::string(kind()) + " " + in_quotes(name_with_uri((*program.names)[name]));
}

std::optional<Component> component_declared_by(Node element, Program& program) {
    const NameId name = element.name().uri == xslt_namespace ? intern_name(program, element, "name") : tree::no_name;
    if (name == tree::no_name) return std::nullopt;
    const std::string_view local = element.name().local;
    Component component{.name = name, .target = {}, .declaration = element};
    if (local == "function") {
        component.target.emplace<const UserFunction*>();
        for (Node child = element.first_child(); child; child = child.next_sibling())
            component.arity += is(child, Element::param) ? 1 : 0;
    } else if (local == "variable" || local == "param") {
        component.target.emplace<std::uint32_t>();
    } else if (local == "attribute-set") {
        component.target.emplace<AttributeSet*>();
    } else if (local == "mode") {
        component.target.emplace<Mode*>();
    } else if (local != "template") {
        return std::nullopt;
    }
    component.visibility =
        visibility_of(element).value_or(local == "param" && !is_yes(element, "static") ? public_ : private_);
    return component;
}

std::optional<Component::Target> find_target(const Program& package, const Component& component) {
    using Found = std::optional<Component::Target>;
    const auto in = [&](const auto& table) {
        const auto* const found = table.find(component.name);
        return found != nullptr ? Found(*found) : std::nullopt;
    };
    const auto function = [&](const UserFunction* /*kind*/) -> Found {
        const UserFunction* each = package.functions.get(component.name);
        while (each != nullptr && !each->function.accepts(component.arity)) each = each->namesake;
        if (each == nullptr) return std::nullopt;
        return static_cast<const UserFunction*>(each->function.data);
    };
    return std::visit(
        ByTarget{[&](const Routine*) { return in(package.named_templates); }, function,
                 [&](std::uint32_t) { return in(package.global_slots); },
                 [&](AttributeSet*) { return in(package.attribute_sets); }, [&](Mode*) { return in(package.modes); }},
        component.target);
}

void bind(Program& package, NameId name, const Component& component) {
    const auto function = [&](const UserFunction* target) {
        auto* const entry = package.storage.make<UserFunction>(*target);
        entry->namesake = std::exchange(package.functions[name], entry);
    };
    std::visit(ByTarget{[&](const Routine* target) { package.named_templates[name] = target; }, function,
                        [&](std::uint32_t target) { package.global_slots[name] = target; },
                        [&](AttributeSet* target) { package.attribute_sets[name] = target; },
                        [&](Mode* target) { package.modes[name] = target; }},
               component.target);
}

void expose(std::span<Component> components, Node manifest, const Program& program, Problems& problems) {
    const std::vector<Selector> selectors = selectors_in(manifest, Element::expose, components, program, problems);
    for (Component& component : components) {
        const auto best =
            std::ranges::find_if(selectors, [&](const Selector& each) { return each.matches(component, program); });
        if (best == selectors.end()) continue;
        const bool is_declared = component.declaration && visibility_of(component.declaration);
        if (is_declared && !best->is_explicit()) continue;
        if (is_declared && !can_become(component.visibility, best->visibility)) {
            best->refuse("XTSE3010", cannot_make(best->visibility), problems);
        } else if (!is_declared && best->visibility == abstract) {
            best->refuse("XTSE3025", cannot_make(abstract), problems);
        } else {
            component.visibility = best->visibility;
        }
    }
}

void accept(std::span<Component> components, Node use, std::span<const Component> overridden, const Program& program,
            Problems& problems) {
    const std::vector<Selector> selectors = selectors_in(use, Element::accept, components, program, problems);
    for (Component& component : components) {
        const Visibility offered = component.visibility;
        if (offered != public_ || !component.declaration || !is(component.declaration, Element::param))
            component.visibility = offered == public_ || offered == final_ ? private_ : hidden;
        const auto best = std::ranges::find_if(selectors, [&](const Selector& each) {
            return each.matches(component, program) && (each.is_explicit() || can_become(offered, each.visibility));
        });
        const bool is_overridden =
            std::ranges::any_of(overridden, [&](const Component& each) { return each.is_homonym_of(component); });
        if (is_overridden) {
            component.visibility = hidden;
            if (best != selectors.end() && best->is_explicit())
                best->refuse("XTSE3051", "is also overridden", problems);
        } else if (best != selectors.end() && (offered == private_ || !can_become(offered, best->visibility))) {
            if (best->is_explicit()) best->refuse("XTSE3040", cannot_make(best->visibility), problems);
        } else if (best != selectors.end()) {
            component.visibility = best->visibility;
        }
    }
}

}  // namespace lathe::engine
