// To be checked, a template's result is collected and then copied to the output. Where the instructions show that it
// fits, they write in place.
#include "lib/declarations/template_result.hpp"

#include <optional>
#include <string>

#include "lib/runtime/sequence_content.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

using xpath::Kind;
using xpath::Occurs;
using xpath::SequenceType;
namespace occurs = xpath::occurs;

// Counts what instructions write, unless that may be anything but children of the wanted type. Writing another item
// may fail, and must not do so before the rest has run.
class WrittenNodes {
public:
    using Count = std::optional<Occurs>;

    WrittenNodes(Generator& generator, const SequenceType& wanted)
        : generator_(generator), wanted_(wanted.occurring(occurs::any)) {}

    Count in(std::span<const Child> content, const Surroundings& around, bool has_own_focus) {
        Occurs total = occurs::zero;
        for (const Child& child : content) {
            const Count more = child.text.empty() ? of(child.node, around, has_own_focus) : node(Kind::text);
            if (!more) return std::nullopt;
            total = occurs::sum(total, *more);
        }
        return total;
    }

    // Then the count holds only if the context item is an element of the wanted type.
    bool copies_context_item = false;

private:
    Count of(Node element, const Surroundings& around, bool has_own_focus) {
        const Surroundings inside = around.inside(element, generator_.arena);
        const ElementRule& rule = instruction_rule(element, inside, generator_.program);
        if (&rule == &literal_result_element)
            return new_element(generator_.program.aliases.empty() ? std::optional(element.name()) : std::nullopt);
        if (rule.uri != xslt_namespace || rule.local.empty()) return std::nullopt;
        if (is_one_of(rule.local, "variable message assert fallback sort")) return occurs::zero;
        if (rule.local == "element") return new_element(fixed_name(element));
        if (rule.local == "value-of" || rule.local == "text") return node(Kind::text);
        if (rule.local == "comment") return node(Kind::comment);
        if (rule.local == "call-template") return of_call(element);
        if (rule.local == "copy" && !has_own_focus && !tree::find_attribute(element, "select")) {
            copies_context_item = true;
            return occurs::one;
        }
        if (rule.local == "choose") return of_branches(element, inside, has_own_focus);
        const bool repeats = rule.local == "for-each" || rule.local == "for-each-group";
        if (!repeats && rule.local != "if") return std::nullopt;
        const Count once = in(children(element, inside), inside, has_own_focus || repeats);
        return once ? Count(repeats ? occurs::any : *once | occurs::zero) : once;
    }

    Count of_branches(Node choose, const Surroundings& around, bool has_own_focus) {
        Occurs any = 0;
        bool is_complete = false;
        for (const Child& branch : children(choose, around)) {
            if (!branch.text.empty()) continue;
            const Surroundings inside = around.inside(branch.node, generator_.arena);
            const Count one = in(children(branch.node, inside), inside, has_own_focus);
            if (!one) return std::nullopt;
            any |= *one;
            is_complete = is_complete || is(branch.node, Element::otherwise);
        }
        return is_complete ? any : any | occurs::zero;
    }

    Count of_call(Node call) const {
        const Program& program = generator_.program;
        const Declaration& callee = program.named_templates.get(find_name(program, call))->declaration;
        const std::optional<SequenceType> type = declared_type(callee.element, *callee.module->program);
        constexpr xpath::Kinds children = only(Kind::element) | from_to(Kind::text, Kind::processing_instruction);
        return type && type->has_only(children) && xpath::is_subtype(*type, wanted_) ? Count(type->occurs) : Count();
    }

    std::span<const Child> children(Node element, const Surroundings& inside) const {
        return content_of(element, inside.preserves_space, false, generator_.arena);
    }

    static std::optional<Name> fixed_name(Node element) {
        const std::string_view name = attribute_value(element, "name").value_or("");
        const bool has_prefix = name.find(':') != std::string_view::npos;
        return has_prefix && !tree::find_attribute(element, "namespace") ? expand_name(element, name, false)
                                                                         : std::nullopt;
    }

    Count new_element(const std::optional<Name>& name) const {
        xpath::TypeDetails details{.annotations = only(Kind::element)};
        if (name) std::tie(details.uri, details.local) = std::pair(name->uri, name->local);
        return node(Kind::element, &details);
    }
    Count node(Kind kind, const xpath::TypeDetails* details = nullptr) const {
        return xpath::is_subtype({only(kind), occurs::one, details}, wanted_) ? Count(occurs::one) : Count();
    }

    Generator& generator_;
    SequenceType wanted_;
};

struct InPlaceIfFocusFits final : Instruction {
    void execute(const Context& context) const override {
        const bool fits =
            context.node && context.node.is_element() && xpath::item_matches(Value::of_nodes({&context.node, 1}), type);
        (fits ? in_place : checked)->execute(context);
    }
    SequenceType type;
    const Instruction* in_place = nullptr;
    const Instruction* checked = nullptr;
};

}  // namespace

const Instruction* generate_typed_content(Generator& generator, Node element, std::span<const Child> content) {
    const SequenceType type = *declared_type(element, generator.program);
    WrittenNodes written_nodes(generator, type);
    const WrittenNodes::Count count =
        generator.program.optimize ? written_nodes.in(content, generator.state.surroundings, false) : std::nullopt;
    if (!count || (*count & ~type.occurs) != 0)
        return generator.write(generator.items(element, content, false, "XTTE0505").value, element);
    const Instruction* const body = generator.sequence(content, false);
    if (body == nullptr || !written_nodes.copies_context_item) return body;
    auto* const collected = generator.make<CollectedItems>(element);
    collected->body = body;
    auto* const result = generator.make<InPlaceIfFocusFits>(element);
    result->type = type;
    result->in_place = body;
    const std::string role =
        "the result of " + std::string(attribute_value(element, "name").value_or(element.name().qualified));
    result->checked = generator.write(generator.converted({collected}, type, element, role, "XTTE0505").value, element);
    return result;
}

}  // namespace lathe::engine
