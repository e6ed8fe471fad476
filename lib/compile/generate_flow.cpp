// Routines, variables, and the instructions that choose, repeat and call.
#include <algorithm>

#include "lib/compile/generator.hpp"

namespace lathe::engine {
namespace {

using xpath::Use;

const Mode& mode_of(const Program& program, Node element) {
    const auto name = attribute_value(element, "mode");
    const NameId id = name ? find_name(program, element, *name) : tree::no_name;
    if (id == tree::no_name) return program.default_mode;
    const Mode* const mode = program.modes.get(id);
    return mode != nullptr ? *mode : program.empty_mode;
}

NameId name_of(const Program& program, Node element) {
    return find_name(program, element, attribute_value(element, "name").value_or(""));
}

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
    : program_(program), declaration_(declaration), explanation_(explanation) {
    state_.surroundings = declaration.module->surroundings;
}

std::span<const Child> Generator::content(Node element) {
    return content_of(element, state_.surroundings.preserves_space || is(element, Element::text),
                      program_.departures.processing, terms_);
}

// The content of xsl:choose, xsl:apply-templates or xsl:for-each, less what libxslt loses behind stray content.
std::span<const Child> Generator::parts_of(Node element) {
    const std::span<const Child> all = content(element);
    if (!program_.departures.processing || all.empty()) return all;
    auto end = all.end();
    if (is(element, Element::choose) && is(all.front().node, Element::when)) {
        end = std::ranges::find_if(all, [](const Child& child) {
            return !is(child.node, Element::when) && !is(child.node, Element::otherwise);
        });
    } else if (is(element, Element::apply_templates)) {
        end = std::ranges::find_if(
            all, [](const Child& child) { return child.text.empty() && child.node.name().uri != xslt_namespace; });
    }
    return {all.begin(), end};
}

const Body* Generator::routine(const Routine& routine) {
    const Node element = declaration_.element;
    Body& result = *program_.storage.make<Body>();
    if (routine.kind == Routine::Kind::variable) {
        repeated_ = false;
        result.value = binding(element).value;
    } else if (routine.kind == Routine::Kind::attribute_set) {
        result.code = attribute_set(*program_.attribute_sets.get(name_of(program_, element)));
    } else if (element == declaration_.module->element) {
        result.code = instruction(element, true);
    } else {
        const Inside inside(*this, element);
        const std::span<const Child> children = content(element);
        const std::span<const Child> rest =
            program_.is_lenient ? skip_parameters_among_text(children) : skip_leading(children, Element::param);
        // A default that has variables of its own must not use the slot of a later parameter, which may be set.
        frame_size_ = state_.next_slot = static_cast<std::uint32_t>(routine.parameters.size());
        std::vector<const Expr*> defaults;
        for (const Child& child : children.first(children.size() - rest.size())) {
            if (!is(child.node, Element::param)) continue;
            const xpath::Variable variable{.slot = static_cast<std::uint32_t>(defaults.size())};
            defaults.push_back(binding(child.node).value);
            state_.scope =
                program_.storage.make<Scope>(state_.scope, child.node, name_of(program_, child.node), variable);
        }
        result.defaults = program_.storage.copy_array(defaults);
        result.code = sequence(rest, routine.kind == Routine::Kind::template_);
        // A default may have effects.
        if (result.code == nullptr && !defaults.empty()) result.code = make<Sequence>(element);
    }
    result.frame_size = frame_size_;
    return &result;
}

const Instruction* Generator::join(std::span<const Instruction* const> items) {
    std::vector<const Instruction*> present(items.begin(), items.end());
    std::erase(present, nullptr);
    if (present.size() <= 1) return present.empty() ? nullptr : present.front();
    auto* const result = program_.storage.make<Sequence>();
    result->items = program_.storage.copy_array(present);
    return result;
}

const Instruction* Generator::sequence(std::span<const Child> content, bool tail) {
    const State outer = state_;
    std::vector<const Instruction*> items;
    for (const Child& child : content) {
        if (!child.text.empty()) {
            items.push_back(text(child.text, child.node.parent(), false));
        } else if (is(child.node, Element::variable)) {
            const Scope* const before = state_.scope;
            items.push_back(traced(variable(child.node), child.node, before));
        } else {
            items.push_back(instruction(child.node, tail && &child == &content.back()));
        }
    }
    state_ = outer;
    return join(items);
}

const Instruction* Generator::variable(Node element) {
    const Binding bound = binding(element);
    const xpath::Variable variable{
        .slot = state_.next_slot++, .type = bound.type, .constant = program_.optimize ? bound.constant : Value()};
    frame_size_ = std::max(frame_size_, state_.next_slot);
    state_.scope = program_.storage.make<Scope>(state_.scope, element, name_of(program_, element), variable);
    if (variable.constant.is_set()) return nullptr;
    auto* const result = program_.storage.make<SetVariable>();
    result->slot = variable.slot;
    result->value = bound.value;
    return result;
}

const Instruction* Generator::bare_instruction(Node element, bool tail) {
    const Role role = role_of(element, state_.surroundings.inside(element, terms_));
    if (role == Role::literal) return literal_element(element);
    const Inside inside(*this, element);
    if (role == Role::unknown) {
        if (const HostElement* host = program_.extensions->find_element(element.name().uri, element.name().local))
            return extension_element(element, *host);
    }
    if (role == Role::unknown || !rule_of(element)->is_instruction()) return fallback(element);
    const Element kind = rule_of(element)->element;
    switch (kind) {
    case Element::if_:
    case Element::choose: return choose(element, tail);
    case Element::for_each: return for_each(element);
    case Element::apply_templates: return apply_templates(element, tail);
    case Element::call_template: return call_template(element, tail);
    case Element::apply_imports: return make<ApplyImports>(element);
    case Element::fallback: return nullptr;
    case Element::function_result: {
        auto* const result = make<FunctionResult>(element);
        result->value = binding(element).value;
        saw_function_result_ = true;
        return result;
    }
    default: state_.literal_parent = {}; return output_instruction(element, kind);
    }
}

Fail* Generator::fail(Node element, const std::string& message, ErrorCode code) {
    auto* const result = make<Fail>(element);
    result->message = program_.storage.copy(message);
    result->code = code;
    return result;
}

// XSLT 1.0 §15.
const Instruction* Generator::fallback(Node element) {
    std::vector<const Instruction*> items;
    for (const Child& child : content(element)) {
        if (!is(child.node, Element::fallback)) continue;
        const Inside inside(*this, child.node);
        items.push_back(body(child.node, false));
    }
    if (!items.empty()) return join(items);
    const std::string name(element.name().qualified);
    if (element.name().uri != xslt_namespace) {
        const bool libxslt_copies =
            !UriList::has_prefix(declaration_.module->surroundings.extensions, element.name().prefix);
        return fail(element,
                    "the extension element " + name + " is not available and has no xsl:fallback" +
                        (libxslt_copies ? " (--compat copies it)" : ""),
                    ErrorCode::unsupported);
    }
    const auto version = later_version_of_element(element.name().local);
    std::string message = name + (version ? " needs XSLT " + std::string(*version) + "; Lathe implements XSLT 1.0"
                                          : " is not an XSLT 1.0 instruction");
    const bool libxslt_skips = !is(element, Element::param) && !is(element, Element::sort);
    if (libxslt_skips && !program_.departures.tolerate_errors) message += " (--compat leaves it out)";
    Fail* const failure = fail(element, message, ErrorCode::unsupported);
    failure->only_warns = libxslt_skips && program_.departures.tolerate_errors;
    return failure;
}

const Instruction* Generator::choose(Node element, bool tail) {
    std::vector<Choose::Branch> branches;
    const Instruction* otherwise = nullptr;
    // Returns whether later branches can be reached.
    const auto add = [&](Node branch) {
        const Analysis test = is(branch, Element::otherwise) ? Analysis{} : analyze(branch, "test", Use::boolean);
        const bool decided = !test || (program_.optimize && test.term->op == xpath::Op::constant);
        if (!decided) {
            const Expr* const condition = code(test);
            branches.push_back({condition, body(branch, tail)});
        } else if (!test || xpath::Environment::to_boolean(test.term->value)) {
            otherwise = body(branch, tail);
            return false;
        }
        return true;
    };
    if (is(element, Element::if_)) {
        add(element);
    } else {
        for (const Child& child : parts_of(element)) {
            if (!is(child.node, Element::when) && !is(child.node, Element::otherwise)) continue;
            const Inside inside(*this, child.node);
            if (!add(child.node)) break;
        }
    }
    if (branches.empty()) return otherwise;
    auto* const result = program_.storage.make<Choose>();
    result->branches = program_.storage.copy_array(branches);
    result->otherwise = otherwise;
    return result;
}

Selection Generator::selection(Node element) {
    Analysis select = analyze(element, "select", Use::nodes);
    if (!select) {
        const ExpressionContext* const context = context_of(element);
        select = finish(xpath::analyze("node()", *context, terms_), context, Use::nodes, "select");
    }
    const bool was_repeated = std::exchange(repeated_, true);
    std::vector<SortKey> keys;
    for (const Child& child : parts_of(element)) {
        if (!is(child.node, Element::sort)) continue;
        const Inside inside(*this, child.node);
        const ExpressionContext* const context = context_of(child.node);
        Analysis key = analyze(child.node, "select", Use::string);
        if (!key) key = finish(xpath::analyze(".", *context, terms_), context, Use::string, "select");
        keys.push_back({code(key),
                        setting(child.node, "order", "ascending descending"),
                        setting(child.node, "data-type"),
                        setting(child.node, "lang"),
                        setting(child.node, "case-order", "upper-first lower-first"),
                        {context}});
    }
    repeated_ = was_repeated;
    Selection result{.sort_keys = program_.storage.copy_array(keys)};
    if (program_.optimize && keys.empty()) {
        result.at_most_one = select.term->has(xpath::property::at_most_one);
        if (!result.at_most_one)
            result.children = xpath::child_selection(*select.term, *select.context, program_.storage);
    }
    if (!result.children) result.select = code(select);
    return result;
}

const Instruction* Generator::for_each(Node element) {
    auto* const result = make<ForEach>(element);
    result->selection = selection(element);
    const bool was_repeated = std::exchange(repeated_, true);
    const bool saw_before = std::exchange(saw_function_result_, false);
    // One node is no loop: it is how a stylesheet changes the context.
    if (!result->selection.at_most_one)
        state_.scope = program_.storage.make<Scope>(state_.scope, element, tree::no_name, xpath::Variable{});
    result->body = sequence(skip_leading(content(element), Element::sort), false);
    result->sets_result = saw_function_result_;
    saw_function_result_ = saw_function_result_ || saw_before;
    repeated_ = was_repeated;
    return result;
}

const Instruction* Generator::apply_templates(Node element, bool tail) {
    ApplyTemplates* result = nullptr;
    const bool has_select = attribute_value(element, "select").has_value();
    if (program_.departures.processing && (!has_select || element.first_child())) {
        auto* const as_libxslt = make<ApplyTemplatesAsLibxslt>(element);
        as_libxslt->has_select = has_select;
        result = as_libxslt;
    } else {
        result = make<ApplyTemplates>(element);
    }
    result->selection = selection(element);
    result->mode = &mode_of(program_, element);
    result->in_tail_position = tail;
    std::vector<ApplyTemplates::WithParam> arguments;
    for (const Child& child : parts_of(element)) {
        if (is(child.node, Element::with_param))
            arguments.push_back({name_of(program_, child.node), binding(child.node).value});
    }
    result->arguments = program_.storage.copy_array(arguments);
    return result;
}

const Instruction* Generator::call_template(Node element, bool tail) {
    const Routine* const callee = program_.named_templates.get(name_of(program_, element));
    if (callee == nullptr) {
        return fail(element, "there is no template named '" + std::string(*attribute_value(element, "name")) + "'",
                    ErrorCode::evaluation);
    }
    auto* const result = make<CallTemplate>(element);
    result->callee = callee;
    result->in_tail_position = tail;
    std::vector<CallTemplate::WithParam> arguments;
    for (const Child& child : content(element)) {
        if (!is(child.node, Element::with_param)) continue;
        const auto found = std::ranges::find(callee->parameters, name_of(program_, child.node));
        const auto slot = static_cast<std::uint32_t>(found - callee->parameters.begin());
        arguments.push_back(
            {found != callee->parameters.end() ? slot : CallTemplate::undeclared, binding(child.node).value});
    }
    result->arguments = program_.storage.copy_array(arguments);
    if (explanation_ != nullptr && tail) explain("(tail call)");
    return result;
}

}  // namespace lathe::engine
