// The named components of a package, and the xsl:expose and xsl:accept elements that set their visibility (XSLT 3.0
// §3.5.3).
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "lib/compile/stylesheet_node.hpp"

namespace lathe::engine {

enum class Visibility : std::uint8_t { public_, private_, final_, abstract, hidden };

struct Component {
    // A template, a function, the slot of a variable, an attribute set or a mode.
    using Target = std::variant<const Routine*, const UserFunction*, std::uint32_t, AttributeSet*, Mode*>;

    NameId name;
    std::size_t arity = 0;
    Target target;
    Node declaration;  // Null for a mode that is not declared.
    Visibility visibility = Visibility::private_;

    bool is_homonym_of(const Component& other) const {
        return name == other.name && arity == other.arity && target.index() == other.target.index();
    }
    // As the component attribute has it.
    std::string_view kind() const;
    // "the template 'a'".
    std::string description(const Program& program) const;
};

// The component that a top-level element declares, with no target yet.
std::optional<Component> component_declared_by(Node element, Program& program);
// What a package's references to the component's name lead to, if anything.
std::optional<Component::Target> find_target(const Program& package, const Component& component);
// Makes those to `name` lead to the component.
void bind(Program& package, NameId name, const Component& component);

// Each sets the visibility that the components have in the package of these elements. `overridden` are those that the
// xsl:override elements beside the xsl:accept elements declare.
void expose(std::span<Component> components, Node manifest, const Program& program, Problems& problems);
void accept(std::span<Component> components, Node use, std::span<const Component> overridden, const Program& program,
            Problems& problems);

// §3.5.3.3.
bool is_compatible(Node overriding, const Program& program, Node original);

}  // namespace lathe::engine
