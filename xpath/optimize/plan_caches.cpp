// What a term depends on. Most costly terms have a spine: a chain of steps, filters and calls such as sum(), each
// applied to the one before. The spine starts at a source, which is cheap to find and often the same: the root, a
// variable, an ancestor, or what a key or an index gives. What the predicates read of variables and current() are keys.
// The term is evaluated once for each source and keys.
#include <algorithm>
#include <array>

#include "xpath/optimize/planner.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

constexpr std::size_t most_keys = 8;

bool is_call_of(const Term& term, std::initializer_list<std::string_view> names) {
    return term.op == Op::call && std::ranges::any_of(names, [&](auto name) { return term.is_core_call(name); });
}

// Whether a term costs more than finding its value in a cache.
bool is_costly(const Term& term) {
    if (term.op == Op::step) return term.axis != Axis::attribute || is_costly(term.origin()) || !term.has(at_most_one);
    if (term.op == Op::filter || term.op == Op::union_of || term.op == Op::map_constructor) return true;
    if (term.op == Op::inline_function) return false;
    if (term.op == Op::call && !is_call_of(term, {"not", "boolean", "count"})) return !term.operands.empty();
    return std::ranges::any_of(term.operands, [](const Term* operand) { return is_costly(*operand); });
}

// Whether a call goes through the nodes or items of its first argument.
bool reads_list(const Term& call) {
    const Function& function = *call.function;
    if (call.operands.empty() || (function.properties & (reads_focus | varies | unrepeatable)) != 0) return false;
    if (function.signature == nullptr)
        return function.parameter(0) == 'N' || (call.operands.size() == 1 && call[0].type == Type::nodes);
    return function.signature->parameter(0).may_be_many() &&
           !is_call_of(call, {"head", "tail", "subsequence", "remove", "insert-before", "index-of", "unordered"});
}

bool reads_first_node(const Term& call) {
    return is_call_of(call, {"not", "boolean", "string", "number", "name", "local-name", "namespace-uri", "generate-id",
                             "exists", "empty", "normalize-space", "string-length"});
}

// Whether an index or a position picks its nodes out of a list, so that it costs about as much as a cache would.
bool is_look_up(const Term& term) {
    const auto is_position = [](const Term* test) { return is_positional(*test) && !test->has(reads_node); };
    const auto is_served = [&](const Term* test) { return is_position(test) || is_plain_join(*test); };
    const std::span<Term* const> tests = term.predicates();
    if (term.op != Op::step)
        return tests[0]->has(varies) ? is_served(tests[0]) : is_position(tests[0]) && term[0].op != Op::step;
    // //a[@k = $k][1] looks at the parent of every `a` that it finds.
    const bool has_many_origins = term.origin().op == Op::step && term.origin().axis == Axis::descendant_or_self;
    if (has_many_origins && !std::ranges::all_of(tests, is_position)) return false;
    return std::ranges::any_of(tests, [](const Term* test) { return test->has(varies); }) &&
           std::ranges::all_of(tests, is_served);
}

// Whether going up from it finds a source.
bool is_cheap_origin(const Term& origin) {
    const bool goes_down = origin.op == Op::step && (origin.axis == Axis::child || origin.axis == Axis::descendant);
    return origin.has(reads_node | varies) && (!goes_down || is_look_up(origin));
}

bool continues_spine(const Term& term) {
    switch (term.op) {
    case Op::step: return is_upward(term.axis) ? !is_cheap_origin(term.origin()) : !is_look_up(term);
    case Op::filter:
    case Op::filter_items: return !is_look_up(term);
    case Op::call: return reads_list(term);
    case Op::convert:
    case Op::to_nodes:
    case Op::path:
    case Op::simple_map:
    case Op::for_each: return true;
    default: return false;
    }
}

class Inputs {
public:
    // False if it has inputs that are neither a source nor keys.
    bool find(Term& term) {
        if (term.has(reads_locals) && !note_bindings(term)) return false;
        if (!term.has(reads_item | reads_current | reads_given | unrepeatable) && !reads_free(term)) return true;
        Term** link = nullptr;
        Term* at = &term;
        for (; at->has(reads_item | varies | creates_nodes) && continues_spine(*at);
             at = *(link = at->operands.data())) {
            if (!add_link(*at)) return false;
        }
        if (link == nullptr) return false;
        if (!at->has(reads_item | varies | creates_nodes)) {
            // What is left is the same for a whole document, and of any size.
            is_costly = is_costly || xpath::is_costly(*at);
            return !keys.empty() && (at->static_type.may_be(kinds::nodes) || at->static_type.may_be_many());
        }
        source = link;
        return at->op == Op::call || at->op == Op::variable || at->op == Op::given || at->op == Op::context ||
               at->op == Op::step || at->op == Op::filter || at->op == Op::filter_items || at->op == Op::lookup;
    }

    Term** source = nullptr;
    std::vector<const Term*> keys;
    std::uint8_t text_keys = 0;
    bool is_costly = false;     // For a long list.
    bool looks_inside = false;  // It is costly for one large node.
    bool reads_all = false;     // As count() does.
    bool goes_aside = false;
    bool is_plain_path = true;  // The first of its nodes is found at once.

private:
    // False if variables are bound in frames of their own.
    bool note_bindings(const Term& term) {
        if (!term.has(reads_locals)) return true;
        if (term.binds()) bound_.push_back(term.variable.slot);
        return term.op != Op::inline_function && term.op != Op::scope &&
               std::ranges::all_of(term.operands, [&](const Term* operand) { return note_bindings(*operand); });
    }
    bool is_bound(const Term& term) const {
        return term.op == Op::variable && term.variable.is_range && std::ranges::count(bound_, term.variable.slot) != 0;
    }
    bool reads_free(const Term& term) const {
        if (!term.has(reads_locals)) return false;
        if (term.op == Op::variable) return !is_bound(term);
        return std::ranges::any_of(term.operands, [&](const Term* operand) { return reads_free(*operand); });
    }
    bool reads_bound(const Term& term) const {
        return term.has(reads_locals) && (is_bound(term) || std::ranges::any_of(term.operands, [&](const Term* part) {
                                              return reads_bound(*part);
                                          }));
    }

    bool add_link(const Term& link) {
        if (link.op == Op::step) {
            is_costly = true;
            goes_aside = goes_aside || is_sideways(link.axis);
            looks_inside = looks_inside || (link.axis != Axis::attribute && link.axis != Axis::self);
        } else if (link.op == Op::call) {
            reads_all = reads_all || !reads_first_node(link);
            is_costly = is_costly || (!reads_first_node(link) && !link.is_core_call("count"));
        } else {
            is_costly = is_costly || link.op != Op::convert || link.static_type.may_be_many();
        }
        const bool is_plain = link.op == Op::to_nodes || (is_near_step(link) && link.predicates().empty()) ||
                              reads_first_node(link) || (link.op == Op::convert && !link.static_type.may_be_many());
        is_plain_path = is_plain_path && is_plain;
        for (std::size_t index = 1; index < link.operands.size(); ++index) {
            const Term& part = link[index];
            if (part.has(unrepeatable) && (part.has(has_effects) || part.type != Type::boolean)) return false;
            if ((!link.gives_focus_to(index) && part.has(reads_focus)) || !add_keys(part, false)) return false;
        }
        return true;
    }

    bool add_keys(const Term& term, bool as_text) {
        if (!term.has(reads_current | reads_given) && !reads_free(term)) return true;
        if (term.op == Op::search || term.op == Op::given) return false;
        if (!term.has(reads_focus | creates_nodes | reads_given) && !reads_bound(term) && is_silent(term)) {
            if (keys.size() == most_keys) return false;
            if (as_text) text_keys |= static_cast<std::uint8_t>(1U << keys.size());
            keys.push_back(&term);
            return true;
        }
        if (term.op == Op::call && (term.function->properties & varies) != 0) return false;
        for (std::size_t index = 0; index < term.operands.size(); ++index) {
            const bool is_converted =
                term.op == Op::call && term.function->signature == nullptr &&
                (term.function->parameter(index) == 's' || term.function->parameter(index) == 'n');
            const bool compares =
                term.is_comparison() || term.op == Op::general_comparison || term.op == Op::value_comparison;
            if (!add_keys(term[index], compares || is_converted)) return false;
        }
        return true;
    }

    std::vector<std::uint32_t> bound_;  // The slots of the range variables that the term binds itself.
};

// Rules most terms out quickly.
bool may_have_inputs(const Term& term, bool keeps_focus) {
    if (term.has(has_effects) || term.operands.empty()) return false;
    if (!term.has(reads_item | reads_current | reads_given | creates_nodes)) return true;
    if (!keeps_focus && term.op == Op::step && term.origin().op == Op::context) return false;
    return continues_spine(term);
}

// str:tokenize($words) makes new nodes, but they have the same text each time.
bool has_constant_text(const Term& term) {
    const auto is_constant = [](const Term* argument) { return !argument->has(reads_focus | varies | unrepeatable); };
    return term.is_read_as_text && term.op == Op::call && term.type == Type::nodes && term.has(creates_nodes) &&
           !term.has(reads_focus | varies | has_effects) && std::ranges::all_of(term.operands, is_constant);
}

}  // namespace

bool Planner::can_cache(Term& term) {
    Inputs inputs;
    return may_have_inputs(term, false) && inputs.find(term) &&
           (inputs.source == nullptr || (*inputs.source)->op != Op::context);
}

Term* Planner::cache(Term& term, Standing standing) {
    if (has_constant_text(term)) return &make_term(Op::cached_for_run, {&plan(term, {})}, term, arena_);
    Inputs inputs;
    if (standing.keys_around == 0 || !may_have_inputs(term, standing.keeps_focus) || !inputs.find(term)) return nullptr;
    if (inputs.keys.size() >= standing.keys_around) return nullptr;
    const bool is_constant = inputs.source == nullptr && inputs.keys.empty();
    if (is_constant ? !is_costly(term) : !inputs.is_costly) return nullptr;

    Term* const source = inputs.source != nullptr ? *inputs.source : nullptr;
    if (source != nullptr) {
        const bool is_ancestor = source->op == Op::context || (source->op == Op::step && is_upward(source->axis));
        if (source->op == Op::context && !standing.keeps_focus && (!inputs.reads_all || inputs.goes_aside))
            return nullptr;
        if ((is_ancestor || !source->static_type.may_be_many()) && !inputs.looks_inside) return nullptr;
        // The nodes to one side of a node are the same for no other.
        if (source->op == Op::step && is_sideways(source->axis)) return nullptr;
        const bool stays =
            is_ancestor || (source->op == Op::variable && (standing.keeps_variables || source->variable.outside_loop));
        if (inputs.is_plain_path && !stays && !standing.is_read_whole) return nullptr;
    }

    std::vector<Term*> operands{&term};
    if (source != nullptr) {
        operands.push_back(source);
    } else if (term.has(reads_document)) {
        operands.push_back(&make_term(Op::root, {}, term, arena_));
    }
    const Op op = operands.size() == 2 ? Op::cached : Op::cached_for_run;
    for (const Term* key : inputs.keys) operands.push_back(copy(*key));
    if (std::ranges::count(operands, nullptr) != 0) return nullptr;

    if (source != nullptr && source->op != Op::variable && source->op != Op::context) {
        *inputs.source = &given_for(*source);
        const auto infer_spine = [](const auto& self, Term& link) -> void {
            if (link.op != Op::given) self(self, link[0]);
            infer(link);
        };
        infer_spine(infer_spine, term);
    }
    for (Term*& input : std::span(operands).subspan(1))
        input = &plan(*input, {.repeats = true, .keeps_variables = standing.keeps_variables});
    operands[0] =
        &plan(term, {.repeats = !is_constant, .keeps_focus = standing.keeps_focus, .keys_around = inputs.keys.size()});
    Term& cached = make_term(op, operands, term, arena_);
    cached.detail = inputs.text_keys;
    cached.looks_inside = inputs.looks_inside;
    return &cached;
}

}  // namespace lathe::xpath
