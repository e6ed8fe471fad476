// Literal result elements (XSLT 1.0 §7.1.1), with their namespaces and aliases.
#include <algorithm>
#include <vector>

#include "lib/compile/checker.hpp"
#include "lib/compile/generator.hpp"
#include "lib/compile/node_names.hpp"
#include "lib/declarations/attribute_set.hpp"
#include "lib/instructions/element_content.hpp"

namespace lathe::engine {
namespace {

// In the XSLT namespace.
constexpr auto literal_attributes = std::to_array<AttributeRule>({
    {"version", Syntax::number},
    use_attribute_sets,
    {"extension-element-prefixes", Syntax::prefixes},
    {"exclude-result-prefixes", Syntax::prefixes},
});

constexpr auto literal_attributes_3 = std::to_array<AttributeRule>(
    {use_attribute_sets, boolean_attribute("inherit-namespaces"), type_attribute, validation_attribute});

void check_xslt_3_attribute(Checker& checker, Node attribute) {
    const auto* const rule = std::ranges::find(literal_attributes_3, attribute.name().local, &AttributeRule::name);
    if (rule != literal_attributes_3.end()) {
        checker.check_value(attribute, *rule);
    } else if (!checker.check_standard_attribute(attribute) && !checker.surroundings.forwards_compatible) {
        checker.problems.error("XTSE0805", attribute,
                               in_quotes(attribute.name().qualified) + " means nothing on a literal result element");
    }
}

void check_literal_element(Checker& checker, const CheckedElement& checked) {
    tree::walk<tree::Axis::attribute>(checked.element, tree::TagTest{}, [&](Node attribute) {
        const Name& name = attribute.name();
        if (name.uri != xslt_namespace) {
            checker.check_expression(attribute, Syntax::value_template);
        } else if (checker.program.is_xslt_3) {
            check_xslt_3_attribute(checker, attribute);
        } else if (const auto* rule = std::ranges::find(literal_attributes, name.local, &AttributeRule::name);
                   rule != literal_attributes.end()) {
            checker.check_value(attribute, *rule);
        } else if (const auto version = later_version_of_attribute({}, name.local)) {
            checker.report_later_attribute(attribute, *version);
        } else if (!checker.surroundings.forwards_compatible) {
            checker.problems.warning(
                {.code = ErrorCode::invalid_stylesheet,
                 .message = in_quotes(name.qualified) + " means nothing on a literal result element, and is ignored",
                 .location = tree::locate(attribute)});
        }
        return true;
    });
    checker.check_template(checker.content(checked.element));
}

struct LiteralElement final : Instruction {
    struct LiteralAttribute {
        const Name* name;
        std::string_view fixed;
        const Expr* computed;
    };
    void execute(const Context& context) const override;
    const Name* name = nullptr;
    ResultWriter::Bindings namespaces;
    ResultWriter::Bindings inherited_namespaces;  // Declared after the name's own, as xsltproc does.
    const Instruction* attribute_sets = nullptr;
    std::span<const LiteralAttribute> attributes;
    const Instruction* body = nullptr;
};

void LiteralElement::execute(const Context& context) const {
    ResultWriter& writer = Transformer::of(context).output.writer();
    writer.start_element(*name, namespaces);
    writer.add_namespaces(inherited_namespaces);
    execute_if_any(attribute_sets, context);
    for (const LiteralAttribute& attribute : attributes) {
        const std::string_view value =
            attribute.computed != nullptr ? attribute.computed->string(context) : attribute.fixed;
        // The value lasts: nothing rewinds below here before the element ends.
        attribute_sets == nullptr ? writer.add_new_attribute(*attribute.name, value)
                                  : writer.add_attribute(*attribute.name, value);
    }
    execute_if_any(body, context);
    writer.end_element();
}

const NamespaceAlias* alias_of(const Program& program, std::string_view uri) {
    const auto found = std::ranges::find(program.aliases, uri, &NamespaceAlias::stylesheet_uri);
    return found != program.aliases.end() ? &*found : nullptr;
}

// The declarations of `from` and of its ancestors below `stop`, nearest first, less those that are overridden.
std::vector<NamespaceBinding> declarations_between(Node from, Node stop) {
    std::vector<NamespaceBinding> all;
    for (Node element = from; element != stop && element.is_element(); element = element.parent()) {
        for (const NamespaceBinding& binding : element.document->declared_namespaces(element.index)) {
            if (std::ranges::count(all, binding.prefix, &NamespaceBinding::prefix) == 0) all.push_back(binding);
        }
    }
    return all;
}

// The moved declarations stand before the top element's own, the latest first.
std::vector<NamespaceBinding> declarations_of_template(Node element, const Module& module) {
    std::vector<NamespaceBinding> all = declarations_between(element, element.parent());
    const auto add = [&](const NamespaceBinding& binding) {
        if (std::ranges::count(all, binding.prefix, &NamespaceBinding::prefix) == 0) all.push_back(binding);
    };
    std::for_each(module.moved.rbegin(), module.moved.rend(),
                  [&](const MovedDeclaration& moved) { add(moved.binding); });
    std::ranges::for_each(declarations_between(element.parent(), {}), add);
    return all;
}

// libxslt applies an alias of "no namespace" only where the result's namespace is declared.
bool is_out_of_alias_reach(Node element, const Program& program) {
    const NamespaceAlias* const alias = element.name().uri.empty() ? alias_of(program, {}) : nullptr;
    return alias != nullptr &&
           std::ranges::count(declarations_between(element, {}), alias->result.uri, &NamespaceBinding::uri) == 0;
}

// XSLT 1.0 §7.1.1 leaves the prefix of an aliased name open. It stays as it is written, as in xsltproc.
// XSLT 3.0 §11.1.4 prescribes that of the result.
const Name* result_name(const Program& program, const Name& name, bool is_attribute) {
    const NamespaceAlias* const alias = is_attribute && name.uri.empty() ? nullptr : alias_of(program, name.uri);
    if (alias == nullptr) return &name;
    const bool own_prefix = !program.is_xslt_3 && !alias->result.uri.empty() &&
                            alias->result.uri != tree::xml_namespace && !name.uri.empty();
    return lasting_name(
        program,
        {.prefix = own_prefix ? name.prefix : alias->result.prefix, .local = name.local, .uri = alias->result.uri});
}

// An element gets every namespace that is in scope for it in the stylesheet, but need not repeat its parent's.
// libxslt gives it only its own declarations, and the template's if it is the template's child.
void literal_namespaces(Generator& generator, Node element, LiteralElement& result) {
    const bool as_libxslt = generator.program.departures.output;
    const Module& module = *generator.declaration.module;
    const auto is_excluded = [&](const NamespaceBinding& binding, bool inherited) {
        if (!as_libxslt)
            return UriList::contains(generator.state.surroundings.excluded, binding.uri) ||
                   generator.state.surroundings.is_extension(binding);
        const bool is_listed = UriList::contains(module.surroundings.excluded, binding.uri);
        if (inherited) return is_listed || (!binding.prefix.empty() && module.surroundings.is_extension(binding));
        const auto moved = std::ranges::equal_range(module.moved, element.index, {}, &MovedDeclaration::element);
        return (is_listed && !binding.prefix.empty() && element != module.element) ||
               std::ranges::any_of(moved,
                                   [&](const MovedDeclaration& one) { return one.binding.prefix == binding.prefix; });
    };
    const auto to_result = [&](std::vector<NamespaceBinding> bindings, bool inherited) {
        std::erase_if(bindings, [&](const NamespaceBinding& binding) {
            if (binding.uri.empty()) return !as_libxslt;
            const NamespaceAlias* const alias = alias_of(generator.program, binding.uri);
            if (generator.program.is_xslt_3) {
                const auto target_of = [](const NamespaceAlias& each) { return each.result.uri; };
                if (std::ranges::count(generator.program.aliases, binding.uri, target_of) != 0) return false;
                if (alias != nullptr) return true;
            }
            if (alias != nullptr && (alias->result.uri.empty() || alias->result.uri == tree::xml_namespace))
                return true;
            return binding.uri == xslt_namespace || binding.uri == tree::xml_namespace ||
                   is_excluded(binding, inherited);
        });
        for (NamespaceBinding& binding : bindings) {
            const NamespaceAlias* const alias =
                binding.uri.empty() || generator.program.is_xslt_3 ? nullptr : alias_of(generator.program, binding.uri);
            if (alias != nullptr) binding.uri = alias->result.uri;
        }
        return generator.program.storage.copy_array(bindings);
    };
    const std::vector<NamespaceBinding> own = declarations_between(element, element.parent());
    result.namespaces = to_result(own, false);
    std::vector<NamespaceBinding> inherited;
    if (!as_libxslt) {
        inherited = declarations_between(element, generator.state.literal_parent);
        inherited.erase(inherited.begin(), inherited.begin() + static_cast<std::ptrdiff_t>(own.size()));
    } else if (is(element.parent(), Element::template_)) {
        inherited = declarations_of_template(element.parent(), module);
    }
    result.inherited_namespaces = to_result(std::move(inherited), true);
}

const Instruction* generate_literal_element(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<LiteralElement>(element);
    const bool as_libxslt = generator.program.departures.output;
    result->name = as_libxslt && is_out_of_alias_reach(element, generator.program)
                       ? &element.name()
                       : result_name(generator.program, element.name(), false);
    literal_namespaces(generator, element, *result);
    result->attribute_sets = generate_attribute_set_uses(generator, element, xslt_namespace);
    std::vector<LiteralElement::LiteralAttribute> attributes;
    tree::walk<tree::Axis::attribute>(element, tree::TagTest{}, [&](Node attribute) {
        if (attribute.name().uri == xslt_namespace) return true;
        const Name* const name = result_name(generator.program, attribute.name(), true);
        // libxslt gives up at an attribute that an alias takes out of its namespace.
        if (as_libxslt && name->uri.empty() && !attribute.name().uri.empty()) return false;
        // An alias can make two names one.
        if (!generator.program.aliases.empty()) {
            std::erase_if(attributes, [&](const auto& earlier) {
                return earlier.name->local == name->local && earlier.name->uri == name->uri;
            });
        }
        const Analysis value = generator.analyze_template(attribute);
        const auto fixed = value.fixed_text();
        attributes.push_back(
            {name, generator.program.storage.copy(fixed.value_or("")), fixed ? nullptr : generator.code(value)});
        return true;
    });
    result->attributes = generator.program.storage.copy_array(attributes);
    generator.state.literal_parent = element;
    result->body = generate_element_content(generator, element, xslt_namespace);
    return result;
}

}  // namespace

// It needs the literal parent that it stands in, and then takes that place itself.
constexpr ElementRule literal_result_element{
    .check = check_literal_element,
    .generate = generate_literal_element,
    .writes_in_place = true,
    .makes = ElementRule::Makes::one_node,
};

}  // namespace lathe::engine
