// Routines, the slots of their frames, and sequences of instructions.
#include <algorithm>

#include "lib/compile/generator.hpp"
#include "lib/compile/needs.hpp"
#include "lib/runtime/sequence_content.hpp"

namespace lathe::engine {
namespace {

// libxslt drops the text that stands before a parameter.
std::span<const Child> skip_parameters_among_text(std::span<const Child> content) {
    std::size_t end = 0;
    for (std::size_t at = 0; at < content.size(); ++at) {
        if (is(content[at].node, Element::param)) {
            end = at + 1;
        } else if (content[at].text.empty() && !is(content[at].node, Element::text)) {
            break;
        }
    }
    return content.subspan(end);
}

}  // namespace

Generator::Generator(const Program& program, const Declaration& declaration, std::string* explanation)
    : program(program), declaration(declaration), explanation_(explanation) {
    state.surroundings = declaration.module->surroundings;
}

std::span<const Child> Generator::content(Node element) {
    return content_of(element, state.surroundings.preserves_space || is(element, Element::text),
                      program.departures.processing, arena);
}

const Body* Generator::routine(const Routine& routine) {
    Body* const result = program.storage.make<Body>(program.is_xslt_3 && is_abstract(declaration.element)
                                                        ? abstract_body()
                                                        : rule_of(declaration, program)->generate_body(*this, routine));
    result->parameter_count = static_cast<std::uint32_t>(routine.parameters.size());
    result->frame_size = std::max(frame_size_, result->parameter_count);
    return result;
}

Body Generator::abstract_body() {
    Fail* const failure =
        fail(declaration.element, "this is abstract, and no package overrides it", ErrorCode::evaluation);
    failure->w3c_code = "XTDE3052";
    auto* const value = make<CollectedItems>(declaration.element);
    value->body = failure;
    return {.code = failure, .value = value};
}

Body Generator::parameters_and_template(const Routine& routine, bool tail) {
    const Node element = declaration.element;
    const Inside inside(*this, element);
    const std::span<const Child> children = content(element);
    const std::span<const Child> rest =
        program.is_lenient ? skip_parameters_among_text(children) : skip_leading(children, Element::param);
    // A default that has variables of its own must not use the slot of a later parameter, which may be set.
    frame_size_ = state.next_slot = static_cast<std::uint32_t>(routine.parameters.size());
    std::vector<const Expr*> defaults;
    for (const Child& child : children.first(children.size() - rest.size())) {
        if (!is(child.node, Element::param)) continue;
        const xpath::Variable variable{.slot = static_cast<std::uint32_t>(defaults.size())};
        defaults.push_back(binding_on_demand(child.node).value);
        declare_local(child.node, find_name(program, child.node), variable);
    }
    Body result{.defaults = program.storage.copy_array(defaults), .code = sequence(rest, tail)};
    // A default may have effects.
    if (result.code == nullptr && !defaults.empty()) result.code = make<Sequence>(element);
    return result;
}

void Generator::declare_local(Node element, NameId name, const xpath::Variable& variable, bool* is_read) {
    state.scope = program.storage.make<Scope>(state.scope, element, name, variable, is_read);
}

std::uint32_t Generator::new_slot() {
    if (needs_ != nullptr) needs_->has_own_slots = true;
    frame_size_ = std::max(frame_size_, state.next_slot + 1);
    return state.next_slot++;
}

const Instruction* Generator::join(std::span<const Instruction* const> items) {
    std::vector<const Instruction*> present(items.begin(), items.end());
    std::erase(present, nullptr);
    if (present.size() <= 1) return present.empty() ? nullptr : present.front();
    auto* const result = program.storage.make<Sequence>();
    result->items = program.storage.copy_array(present);
    return result;
}

const Instruction* Generator::sequence(std::span<const Child> content, bool tail) {
    const State outer = state;
    const auto leads = [&](const Child& child) {
        const ElementRule* const rule = offered_rule(child.node, program);
        return rule != nullptr && rule->generate_siblings != nullptr;
    };
    std::vector<const Instruction*> items;
    if (const auto leader = std::ranges::find_if(content, leads); leader != content.end()) {
        if (needs_ != nullptr) needs_->has_effects = true;
        items.push_back(rule_of(leader->node, program)->generate_siblings(*this, content));
    } else {
        for (const Child& child : content) items.push_back(instruction(child, tail && &child == &content.back()));
    }
    state = outer;
    return join(items);
}

const Instruction* Generator::repeated_sequence(std::span<const Child> content, bool& sets_result) {
    const bool was_repeated = std::exchange(repeated, true);
    const bool saw_before = std::exchange(saw_function_result, false);
    const Instruction* const result = sequence(content, false);
    sets_result = saw_function_result;
    saw_function_result = saw_function_result || saw_before;
    repeated = was_repeated;
    return result;
}

const Instruction* Generator::instruction(Node element, bool tail) {
    const Scope* const before = state.scope;
    const Instruction* code = nullptr;
    if (needs_ != nullptr) needs_->note_instruction(element);
    if (is(element, Element::variable)) {
        // What it adds to the state holds after it.
        code = rule_of(element, program)->generate(*this, element, tail);
    } else {
        const Inside inside(*this, element);
        const ElementRule& rule = instruction_rule(element, state.surroundings, program);
        const bool is_extension = element.name().uri != xslt_namespace && &rule != &literal_result_element;
        if (needs_ != nullptr && is_extension) needs_->has_effects = true;
        if (!rule.writes_in_place) {
            state.literal_parent = {};
            state.writes_tree = false;
        }
        code = rule.generate(*this, element, tail);
        if (program.is_xslt_3 && rule.makes != ElementRule::Makes::anything && !inside.outer.writes_tree) {
            auto* const maker = make<NodeMaker>(element);
            maker->inner = code;
            maker->base_uri =
                base_uri(tree::find_attribute(element, "base", tree::xml_namespace) && &rule == &literal_result_element
                             ? element.parent()
                             : element);
            maker->makes_many = rule.makes == ElementRule::Makes::children;
            code = maker;
        }
    }
    return trace != nullptr ? trace(*this, code, element, before) : code;
}

const Instruction* Generator::instruction(const Child& child, bool tail) {
    if (child.text.empty()) return instruction(child.node, tail);
    if (!state.surroundings.expands_text || child.text.find_first_of("{}") == std::string_view::npos)
        return text(child.text);
    auto* const result = make<ComputedText>(child.node);
    result->text = text_template(child);
    return result;
}

const Instruction* Generator::text(std::string_view text) {
    explain_text(text);
    auto* const result = program.storage.make<Text>();
    result->text = program.storage.copy(text);
    return result;
}

Fail* Generator::fail(Node element, const std::string& message, ErrorCode code) {
    if (needs_ != nullptr) needs_->has_effects = true;
    auto* const result = make<Fail>(element);
    result->message = program.storage.copy(message);
    result->code = code;
    return result;
}

}  // namespace lathe::engine
