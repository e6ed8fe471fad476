// The outer loop of the analysis, its routines and declarations, and what it finds.
#include <algorithm>
#include <ranges>

#include "lib/declarations/accumulator.hpp"
#include "lib/streaming/analyser.hpp"
#include "tree/memory/budget.hpp"
#include "xpath/compile.hpp"

namespace lathe::engine {
namespace {

constexpr std::size_t most_places_of_routine = 24;
constexpr std::size_t most_analysis_work = 2'000'000;

}  // namespace

Analyser::Analyser(const Program& program, NameId top)
    : program_(program), top_(top), shape_(top), copies_lead_back_(accumulators_of(program) != nullptr) {}

void Analyser::refuse(const Need& need, std::string_view rest) {
    throw NotStreamable{describe_need(need, rest), need.host};
}

void Analyser::note_reached(Node element, const Reach& nodes) {
    if (!nodes.empty()) reached_.emplace(element.document, element.index);
    for (const NodePlace& place : nodes) {
        if (place.depth == 1 && place.names[0] != tree::no_name && std::ranges::count(named_tops_, place.names[0]) == 0)
            named_tops_.push_back(place.names[0]);
    }
}

bool Analyser::has_reached(Node host) const {
    if (host && !host.is_element()) host = host.parent();
    return reached_.contains({host.document, host.index});
}

void Analyser::need_whole(const Reach& nodes, const Need& need) {
    for (const NodePlace& place : nodes) {
        if (!place.is_container() || place.within != 0) continue;
        if (place.depth == 0) refuse(need, "the document");
        if (place.depth == 1 && place.child == tree::no_name &&
            (top_ != tree::no_name || place.names[0] == tree::no_name))
            refuse(need, "the document element");
        std::vector<WholeElements>& known = place.child != tree::no_name ? plan_.parents : plan_.records;
        const auto is_enough = [&](const WholeElements& whole) { return !Reach(whole.place).add(place); };
        if (std::ranges::none_of(known, is_enough)) known.push_back({place, need});
    }
}

// Adds what comes next in a sequence.
void Analyser::use(Focus& focus, const Usage& usage) {
    const Usage& before = focus.usage;
    if (usage.pass && (before.pass || before.finish)) {
        Need again = usage.pass;
        again.what = "this goes through the same nodes as an earlier part, and so needs all of ";
        need_whole(focus.nodes, again);
    }
    if (usage.finish && before.pass && before.is_late) need_whole(focus.nodes, usage.finish);
    merge_usage(focus.usage, usage);
}

// For a focus that was reached otherwise than by a pass through its parent, and so may be reached again.
void Analyser::settle(const Focus& focus) {
    if (focus.usage.pass) need_whole(focus.nodes, focus.usage.pass);
    if (focus.usage.finish) need_whole(focus.nodes, focus.usage.finish);
}

Analyser::Entry& Analyser::entry(const Routine* routine, const Mode* mode, std::optional<NodePlace> place) {
    std::vector<Entry*>& known = entries_by_owner_[routine != nullptr ? static_cast<const void*>(routine) : mode];
    const auto find = [&] { return std::ranges::find(known, place, &Entry::place); };
    if (place && find() == known.end() && known.size() >= most_places_of_routine) place = widened(*place);
    if (const auto found = find(); found != known.end()) return **found;
    has_grown_ = true;
    return *known.emplace_back(&entries_.emplace_back(Entry{routine, mode, place}));
}

// The context may always be a node of another tree as well.
Analyser::Summary Analyser::call(const Routine& routine, const Reach& nodes) {
    Summary all{.result = entry(&routine, nullptr, std::nullopt).summary.result};
    for (const NodePlace& place : nodes) {
        const Summary& summary = entry(&routine, nullptr, place).summary;
        merge_usage(all.usage, summary.usage);
        all.result.add(summary.result);
    }
    return all;
}

Analyser::Summary Analyser::summarise(const Entry& entry) {
    Focus focus{entry.place ? Reach(*entry.place) : Reach()};
    routine_ = entry.routine;
    locals_.clear();
    return entry.routine != nullptr ? summarise_routine(*entry.routine, focus)
                                    : built_in_rule(*entry.mode, focus.nodes);
}

Analyser::Summary Analyser::summarise_routine(const Routine& routine, Focus& focus) {
    const Declaration& declaration = routine.declaration;
    const Node element = declaration.element;
    Reach result;
    note_reached(element, focus.nodes);
    if (routine.kind == Routine::Kind::attribute_set) {
        for (const Declaration& definition : routine.attribute_set->definitions)
            instruction(definition.element, {definition.module->surroundings, nullptr, false}, focus);
        return {focus.usage};
    }
    if (declaration.module->program != &program_)
        refuse({.host = element, .what = "a library package is not streamed"});
    Standing standing{declaration.module->surroundings, nullptr,
                      routine.kind == Routine::Kind::template_ && !tree::find_attribute(element, "as")};
    if (routine.kind == Routine::Kind::variable) {
        result = binding(element, standing, focus);
    } else if (element == declaration.module->element) {
        standing.writes_result = true;
        result = instruction(element, standing, focus);
    } else {
        standing.surroundings = standing.surroundings.inside(element, storage_);
        result = typed(element, body(element, standing, focus));
    }
    return {focus.usage, result};
}

Reach Analyser::global(std::uint32_t slot) {
    const auto place = is_source_global_ ? std::optional(NodePlace()) : std::nullopt;
    return (globals_[slot] = &entry(&program_.top().globals[slot].routine, nullptr, place))->summary.result;
}

void Analyser::check_parameter(const Parameter& parameter) {
    const auto* const given = std::get_if<Parameter::Expression>(&parameter.value);
    if (given == nullptr || parameter.sequence) return;
    ExpressionContext context(program_, program_.principal_element, nullptr);
    bool reads_source = false;
    tree::StackGuard().run(xpath::stack_needed(given->text), [&] {
        using namespace xpath::property;
        const xpath::Term& term = xpath::analyze(given->text, context, storage_);
        reads_source = term.has(reads_node | reads_document | reads_current | reads_globals | has_effects);
    });
    if (!reads_source) return;
    throw NotStreamable{{.code = ErrorCode::unsupported,
                         .message = "the expression for the parameter " + parameter.name + " may look at the source"}};
}

// They are only ever used on other documents, but may read global variables.
void Analyser::check_keys() {
    for (const auto& key : program_.keys.entries()) {
        for (const Declaration& declaration : key.value->declarations) {
            Focus none;
            other_instruction(declaration.element,
                              {declaration.module->surroundings.inside(declaration.element, storage_), nullptr, false},
                              none);
        }
    }
}

void Analyser::check_accumulators() {
    plan_.accumulators.clear();
    const NameId value = program_.names->find_expanded("value", "");
    const Reach everything = shape_.ancestors_or_self(shape_.descendants(NodePlace(), {}, false));
    for (const auto& named : accumulators_of(program_)->entries()) {
        plan_.accumulators.push_back(named.value);
        const Node element = named.value->declaration.element;
        Standing standing{named.value->declaration.module->surroundings.inside(element, storage_), nullptr, false};
        const auto check = [&](Node where, const Focus& focus, const Reach& held) {
            settle(focus);
            if (!typed(element, held).empty())
                refuse({.host = where, .what = "an accumulator cannot hold nodes of a streamed source"});
        };
        Focus root{NodePlace()};
        check(element, root, selected(element, "initial-value", standing, root));
        standing.scope = storage_.make<Scope>(nullptr, element, value, xpath::Variable{});
        for (const Child& rule : content(element, standing)) {
            Focus focus{matching(tree::find_attribute(rule.node, "match"), everything, nullptr)};
            Reach held = selected(rule.node, "select", standing, focus);
            held.add(body(rule.node, standing, focus));
            check(rule.node, focus, held);
        }
    }
}

StreamPlan Analyser::solve(tree::FunctionRef<Usage()> start) {
    Focus root{NodePlace()};
    do {
        has_grown_ = false;
        routine_ = nullptr;
        locals_.clear();
        const Usage usage = start();
        if (uses_keys_) check_keys();
        if (uses_accumulators_) check_accumulators();
        // NOLINTNEXTLINE(modernize-loop-convert): entries are added on the way.
        for (std::size_t at = 0; at < entries_.size(); ++at) {
            tree::Budget::check();
            if (work_ > most_analysis_work)
                refuse({.host = program_.principal_element, .what = "the stylesheet is too large to be analysed"});
            const Summary found = summarise(entries_[at]);
            Usage& known = entries_[at].summary.usage;
            has_grown_ = has_grown_ || (found.usage.pass && !known.pass) || (found.usage.finish && !known.finish) ||
                         (found.usage.size && !known.size) || (found.usage.is_late && !known.is_late);
            merge_usage(known, found.usage);
            grow(entries_[at].summary.result, found.result);
        }
        root.usage = {};
        for (const auto& [slot, known] : globals_) {
            if (!is_source_global_) break;
            // Nothing says when it is evaluated.
            if (known->summary.usage.finish) need_whole(root.nodes, known->summary.usage.finish);
            use(root, {.pass = known->summary.usage.pass, .is_late = true});
        }
        root.usage.is_late = static_cast<bool>(root.usage.pass);
        use(root, usage);
    } while (has_grown_);
    if (computed_reference_ && compares_nodes_) need_whole(root.nodes, computed_reference_);
    return std::move(plan_);
}

StreamPlan Analyser::plan_run(const Mode& mode, const Routine* initial_template, std::span<const Parameter> parameters,
                              std::string_view source_uri) {
    is_source_global_ = true;
    source_uri_ = source_uri;
    for (const Parameter& parameter : parameters) check_parameter(parameter);
    // XSLT 1.0 evaluates those that nothing reads too.
    for (std::uint32_t slot = 0; !program_.is_xslt_3 && slot < program_.globals.size(); ++slot) global(slot);
    return solve([&] {
        const Reach root = NodePlace();
        return (initial_template != nullptr ? call(*initial_template, root) : apply_rules(mode, root, false)).usage;
    });
}

StreamPlan Analyser::plan_source_document(const ExpressionContext& site) {
    const Node element = site.host_node();
    std::vector<Node> outer;
    for (Node at = element; at.is_element(); at = at.parent()) outer.push_back(at);
    Surroundings surroundings{.is_xslt_3 = true};
    for (const Node at : std::views::reverse(outer)) surroundings = surroundings.inside(at, storage_);
    return solve([&] {
        Focus focus{NodePlace()};
        body(element, {surroundings, site.scope(), true}, focus);
        return focus.usage;
    });
}

// Types are parsed into the program's storage, which its lock guards.
void with_analysis_stack(const Program& program, tree::FunctionRef<void()> work) {
    const std::lock_guard lock(program.making);
    tree::StackGuard().run(4 * program.stack_per_call + tree::StackGuard::room_for(1000), work);
}

StreamPlan plan_run(const Program& program, const Mode& mode, const Routine* initial_template,
                    std::span<const Parameter> parameters, std::string_view source_uri, NameId top) {
    StreamPlan plan;
    with_analysis_stack(
        program, [&] { plan = Analyser(program, top).plan_run(mode, initial_template, parameters, source_uri); });
    return plan;
}

StreamPlan plan_source_document(const ExpressionContext& site, NameId top) {
    StreamPlan plan;
    with_analysis_stack(site.program(), [&] { plan = Analyser(site.program(), top).plan_source_document(site); });
    return plan;
}

}  // namespace lathe::engine
