// Whether a declaration presents the interface of the one that it overrides (XSLT 3.0 §3.5.3.3).
#include <algorithm>

#include "lib/compile/expression_context.hpp"
#include "lib/packages/components.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

std::vector<Node> children_named(Node parent, Element element) {
    std::vector<Node> children;
    for (Node child = parent.first_child(); child; child = child.next_sibling()) {
        if (is(child, element)) children.push_back(child);
    }
    return children;
}

class Comparison {
public:
    explicit Comparison(const Program& program) : program_(program) {}

    // Either may be null, which counts as an element without a type.
    bool same_type(Node one, Node other, const xpath::SequenceType& otherwise = {}) const {
        const auto type_of = [&](Node element) {
            return element ? declared_type(element, program_).value_or(otherwise) : otherwise;
        };
        return xpath::is_subtype(type_of(one), type_of(other)) && xpath::is_subtype(type_of(other), type_of(one));
    }

    bool same_function(Node overriding, Node original) const {
        const auto determinism = [](Node function) {
            return parse_boolean(attribute_value(function, "new-each-time").value_or("yes"));
        };
        return determinism(overriding) == determinism(original) &&
               std::ranges::equal(children_named(overriding, Element::param), children_named(original, Element::param),
                                  [&](Node one, Node other) { return same_type(one, other); });
    }

    bool same_template(Node overriding, Node original) const {
        const std::vector<Node> given = children_named(overriding, Element::param);
        const std::vector<Node> wanted = children_named(original, Element::param);
        const auto is_kept = [&](Node parameter) {
            const Node kept = namesake(parameter, given);
            if (!kept) return is_yes(parameter, "tunnel");
            return same_type(kept, parameter) && is_yes(kept, "tunnel") == is_yes(parameter, "tunnel") &&
                   (is_yes(kept, "tunnel") || is_yes(kept, "required") == is_yes(parameter, "required"));
        };
        const auto is_harmless = [&](Node parameter) {
            return namesake(parameter, wanted) || !is_yes(parameter, "required");
        };
        return std::ranges::all_of(wanted, is_kept) && std::ranges::all_of(given, is_harmless) &&
               same_focus(context_item_of(overriding), context_item_of(original));
    }

private:
    static Node namesake(Node parameter, std::span<const Node> others) {
        const auto name_of = [](Node element) {
            const Name name = expand_name(element, attribute_value(element, "name").value_or("")).value_or(Name{});
            return std::pair(name.uri, name.local);
        };
        const auto found = std::ranges::find(others, name_of(parameter), name_of);
        return found != others.end() ? *found : Node{};
    }

    static Node context_item_of(Node element) {
        const std::vector<Node> declared = children_named(element, Element::context_item);
        return declared.empty() ? Node{} : declared.front();
    }

    bool same_focus(Node one, Node other) const {
        const auto use = [](Node element) {
            return tree::trim(element ? attribute_value(element, "use").value_or("optional") : "optional");
        };
        return use(one) == use(other) && same_type(one, other, {xpath::kinds::items, xpath::occurs::one});
    }

    const Program& program_;
};

}  // namespace

bool is_compatible(Node overriding, const Program& program, Node original) {
    const Comparison comparison(program);
    if (!comparison.same_type(overriding, original)) return false;
    if (is(original, Element::stylesheet_function)) return comparison.same_function(overriding, original);
    if (is(original, Element::template_)) return comparison.same_template(overriding, original);
    return !is_yes(original, "streamable") || is_yes(overriding, "streamable");
}

}  // namespace lathe::engine
