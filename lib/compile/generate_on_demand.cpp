// Decides which variables and arguments wait until they are read.
//
// In XSLT 1.0 nobody may be able to tell. An error or a warning is an effect there, and so is whatever numbers nodes
// or documents in the order of asking. XSLT 3.0 §2.14 lets an error wait with the value, with the optimiser or without.
#include <algorithm>

#include "lib/compile/generator.hpp"
#include "lib/compile/needs.hpp"

namespace lathe::engine {
namespace {

namespace property = xpath::property;

// Whether it looks at more than a node and its children, or at each item of a sequence.
bool searches(const xpath::Term& term, bool is_xslt_3) {
    using xpath::Axis;
    using xpath::Op;
    const auto looks_at_each = [](const xpath::Term* predicate) { return predicate->has(property::reads_node); };
    switch (term.op) {
    case Op::step:
        if (term.axis == Axis::self || term.axis == Axis::parent || term.axis == Axis::attribute) return false;
        return term.axis != Axis::child || term.origin().op != Op::context ||
               std::ranges::any_of(term.predicates(), looks_at_each);
    case Op::filter:
    case Op::filter_items:
    case Op::path:
    case Op::simple_map: return looks_at_each(&term[1]);
    case Op::for_each:
    case Op::some:
    case Op::every: return true;
    case Op::call:
        return is_xslt_3 && (term.function->properties & (property::reads_run | property::reads_globals)) != 0;
    default: return false;
    }
}

// Whether nobody can tell when the key is built. Under --compat, asking for one builds all that number nodes.
bool is_quiet_key(std::string_view name, const Program& program, tree::Arena& arena) {
    const Key* const key = program.keys.get(program.names->find_expanded(name, {}));
    const auto is_quiet = [&](const Declaration& declaration) {
        return std::ranges::all_of(std::array{Syntax::pattern, Syntax::expression}, [&](Syntax syntax) {
            const Node source = tree::find_attribute(declaration.element, syntax == Syntax::pattern ? "match" : "use");
            if (!source) return false;
            const ExpressionContext context(program, source, nullptr);
            return !analyze_attribute(source.text(), syntax, context, arena)
                        .has(property::may_fail | property::has_effects | property::reads_run);
        });
    };
    const auto numbers = [](const auto& entry) { return entry.value->calls_generate_id(); };
    if (key == nullptr || (program.departures.processing && std::ranges::any_of(program.keys.entries(), numbers)))
        return false;
    return std::ranges::all_of(key->declarations, is_quiet);
}

}  // namespace

void Needs::add(OnDemand::Input input) {
    if (!input.is_global && input.slot >= first_own_slot) {
        has_effects = has_effects || input.must_be_nodes;
        return;
    }
    const auto known = std::ranges::find_if(inputs, [&](const OnDemand::Input& each) {
        return each.slot == input.slot && each.is_global == input.is_global;
    });
    if (known == inputs.end()) return inputs.push_back(input);
    known->must_be_nodes = known->must_be_nodes || input.must_be_nodes;
}

// Whether a parameter is a node-set is known when the binding is reached.
void Needs::note_use_as_nodes(const xpath::Term& term) {
    if (term.type == xpath::Type::nodes) return;
    if (term.op == xpath::Op::variable && !term.variable.constant.is_set())
        return add({term.variable.slot, term.variable.global, true});
    has_effects = true;
}

void Needs::note_failures(const xpath::Term& term) {
    using xpath::Op;
    constexpr xpath::Properties seen = property::may_fail | property::reads_run | property::creates_nodes;
    if (term.is_core_call("key") && term[0].op == Op::constant && term[0].value.has_text()) {
        keys.push_back(term[0].value.text());
    } else if (term.op == Op::call && (term.function->properties & seen) != 0) {
        has_effects = true;
    }
    for (std::size_t at = 0; at < term.operands.size(); ++at) {
        if (term.op == Op::union_of || (at == 0 && (term.op == Op::step || term.op == Op::filter)) ||
            (term.op == Op::call && term.function->parameter(at) == 'N'))
            note_use_as_nodes(term[at]);
    }
}

void Needs::note_expression(const xpath::Term& term, xpath::Use use, Node holder) {
    has_effects = has_effects || term.has(property::has_effects | property::evaluates_text);
    if (has_effects) return;
    is_one_local = term.is_local_variable() && !term.variable.constant.is_set();
    reads_situation = reads_situation || (is_xslt_3 && term.has(property::reads_current));
    creates_nodes = creates_nodes || term.has(property::creates_nodes);
    if (!is_xslt_3 && use == xpath::Use::nodes) note_use_as_nodes(term);
    // A copied attribute or namespace node may find no start tag open.
    constexpr xpath::Kinds need_a_tag = only(xpath::Kind::attribute) | only(xpath::Kind::namespace_node);
    if (!is_xslt_3 && holder.name().local == "copy-of" && term.static_type.may_be(need_a_tag)) has_effects = true;
    xpath::for_each_term(term, [&](const xpath::Term& part) {
        is_costly = is_costly || searches(part, is_xslt_3);
        if (!is_xslt_3) note_failures(part);
        if (part.op != xpath::Op::variable || part.variable.is_range || part.variable.constant.is_set()) return;
        add({part.variable.slot, part.variable.global, false});
        reads_deferred = reads_deferred || part.variable.may_be_deferred;
    });
}

void Needs::note_instruction(Node element) {
    const Name& name = element.name();
    const bool is_xslt = name.uri == xslt_namespace;
    const auto has = [&](std::string_view local, std::string_view uri = {}) {
        return static_cast<bool>(tree::find_attribute(element, local, uri));
    };
    bool is_known = is_xslt ? is_one_of(name.local, "text value-of copy-of if choose for-each variable")
                            : !has("use-attribute-sets", xslt_namespace);
    creates_nodes = creates_nodes || !is_xslt || name.local == "copy-of";
    if (is_xslt_3) {
        is_known = is_known || (is_xslt && is_one_of(name.local,
                                                     "sequence copy element attribute comment document map map-entry "
                                                     "for-each-group analyze-string perform-sort"));
        is_costly = creates_nodes = true;
    } else if (is_xslt && name.local == "for-each") {
        is_costly = true;
        for (Node child = element.first_child(); child; child = child.next_sibling())
            is_known = is_known && !is(child, Element::sort);
    }
    has_effects = has_effects || !is_known || has("use-attribute-sets") || has("disable-output-escaping");
}

void Needs::note_inner(const Needs& inner) {
    for (const OnDemand::Input& input : inner.inputs) add(input);
    keys.insert(keys.end(), inner.keys.begin(), inner.keys.end());
    has_effects = has_effects || inner.has_effects;
    is_costly = is_costly || inner.is_costly;
    reads_deferred = reads_deferred || inner.reads_deferred;
    reads_situation = reads_situation || inner.reads_situation;
    creates_nodes = creates_nodes || inner.creates_nodes;
    has_own_slots = has_own_slots || inner.has_own_slots;
}

Generator::Binding Generator::binding_on_demand(Node element, std::string_view w3c_code) {
    const auto make_binding = [&] { return program.is_xslt_3 ? typed_binding(element, w3c_code) : binding(element); };
    // The user's code can ask for any variable.
    if (trace != nullptr || program.extensions->has_user_modules() || !(program.optimize || program.is_xslt_3))
        return make_binding();
    Needs needs{program.is_xslt_3, state.next_slot};
    Needs* const outer = std::exchange(needs_, &needs);
    Binding result = make_binding();
    needs_ = outer;
    const bool has_select = static_cast<bool>(tree::find_attribute(element, "select"));
    if (program.is_xslt_3 && !has_select) needs.is_costly = needs.creates_nodes = true;
    if (outer != nullptr) outer->note_inner(needs);
    if (needs.has_effects || result.constant.is_set()) return result;
    if (needs.is_one_local && has_select && !tree::find_attribute(element, "as")) {
        auto* const passed = make<PassedOn>(element);
        passed->slot = needs.inputs.front().slot;
        result.value = passed;
        result.may_be_deferred = true;
        return result;
    }
    const bool may_fail = program.is_xslt_3 && result.may_fail;
    if (!needs.is_costly && !needs.reads_deferred && !may_fail) return result;
    const auto is_quiet = [&](std::string_view key) { return is_quiet_key(key, program, arena); };
    if (!std::ranges::all_of(needs.keys, is_quiet)) return result;
    auto* const code = make<OnDemand>(element);
    code->operand = result.value;
    code->inputs = program.storage.copy_array(needs.inputs);
    code->frame_size = frame_size_;
    code->type = result.type;
    code->sequence_type = result.sequence_type;
    code->is_costly = needs.is_costly;
    code->may_fail = may_fail;
    code->reads_situation = needs.reads_situation;
    code->creates_nodes = needs.creates_nodes;
    // Its own variables are set when it is read, among those that follow it.
    if (needs.has_own_slots) reserve_slots();
    if (needs.is_costly) explain("(on demand)");
    result.value = code;
    result.may_be_deferred = true;
    return result;
}

}  // namespace lathe::engine
