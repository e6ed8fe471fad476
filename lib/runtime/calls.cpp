// Finding rules and running templates (XSLT 1.0 §5, §6).
#include "lib/runtime/on_demand.hpp"

namespace lathe::engine {
namespace {

using tree::NodeKind;

constexpr tree::TagTest any_node{};
constexpr xpath::ChildSelection all_children{{}, {&any_node, 1}};

// A stylesheet that was written for libxslt may fail for want of a parameter that a built-in rule did not pass on.
void note_dropped_parameter(Error& error, std::span<const Argument> dropped, std::span<const UnwoundCall> calls,
                            Node node, const Program& program) {
    if (error.code() != ErrorCode::evaluation && error.code() != ErrorCode::terminated) return;
    constexpr std::string_view advice = " on, as XSLT 1.0 prescribes; xsltproc and --compat do";
    Diagnostic diagnostic = error.diagnostics().front();
    if (calls.empty() || (!diagnostic.notes.empty() && diagnostic.notes.back().message.ends_with(advice))) return;
    const auto wanted = std::ranges::find_first_of(dropped, calls.back().routine->parameters, {}, &Argument::name);
    if (wanted == dropped.end()) return;
    const std::string name((*program.names)[wanted->name].local);
    const std::string parent = node.is_element() ? "<" + std::string(node.name().qualified) + ">" : "the root node";
    diagnostic.notes.push_back({"the built-in rule for " + parent + " did not pass $" + name + std::string(advice)});
    error = Error(std::move(diagnostic));
}

}  // namespace

[[gnu::always_inline]] inline void Transformer::run(const Invocation& invocation, const Context& context) {
    const Body& body = *invocation.body;
    frame = invocation.frame;
    current = context.node;
    current_rule = invocation.rule;
    try {
        for (std::size_t slot = 0; slot < body.defaults.size(); ++slot) {
            if (!is_given(invocation.frame[slot])) invocation.frame[slot] = body.defaults[slot]->value(context);
        }
        body.code->execute(context);
    } catch (const std::exception&) {
        unwound_.push_back({invocation.routine, invocation.caller});
        throw;
    }
}

void Transformer::call(const Invocation& invocation, const Context& context, Mark mark) {
    check_for_stop(invocation.caller);
    const std::uint32_t frame_size = invocation.body->frame_size;
    if (depth_ >= depth_limit_ || live_variables_ + frame_size > settings.limits.max_variables ||
        !stack.has_room(program.stack_per_call)) [[unlikely]] {
        return call_near_limits(invocation, context, mark);
    }
    Value* const outer_frame = frame;
    const Node outer_node = current;
    const Rule* const outer_rule = current_rule;
    ++depth_;
    live_variables_ += frame_size;
    run(invocation, context);
    if (tail_.invocation.routine != nullptr) run_tail_calls(mark);
    live_variables_ -= frame_size;
    --depth_;
    frame = outer_frame;
    current = outer_node;
    current_rule = outer_rule;
}

void Transformer::exceeded(const Instruction* caller, const std::string& what, std::uint64_t limit,
                           std::string_view option) const {
    (caller != nullptr ? caller->site : xpath::Site{})
        .fail(what + " passed the limit of " + std::to_string(limit) +
                  "; if the recursion is not endless, raise it with " + std::string(option),
              ErrorCode::limit_exceeded);
}

void Transformer::call_near_limits(const Invocation& invocation, const Context& context, Mark mark) {
    const Limits& limits = settings.limits;
    if (depth_ >= limits.max_template_depth) {
        exceeded(invocation.caller, "the depth of template calls", limits.max_template_depth,
                 "--maxdepth (Limits::max_template_depth)");
    }
    if (live_variables_ + invocation.body->frame_size > limits.max_variables) {
        exceeded(invocation.caller, "the number of live variables", limits.max_variables,
                 "--maxvars (Limits::max_variables)");
    }
    stack.run(program.stack_per_call + tree::StackGuard::room_for(0), [&] { call(invocation, context, mark); });
}

void Transformer::move_frame_down(Invocation& next, Node node, Mark mark) try {
    std::vector<Value> parameters(next.frame, next.frame + next.body->parameter_count);
    current = node;
    if (!rewind_keeping_parameters(*this, mark, parameters, node)) return;
    next.frame = new_frame(*next.body);
    std::ranges::copy(parameters, next.frame);
} catch (const std::exception&) {
    unwound_.push_back({next.routine, next.caller});
    throw;
}

// Each call leaves its frame and temporaries behind. When they have grown enough, the next call's parameters are
// moved down over them, so a loop of any length runs in constant space.
void Transformer::run_tail_calls(Mark mark) {
    constexpr std::size_t least_garbage = std::size_t{16} << 10;
    std::size_t collect_at = least_garbage;
    for (std::uint64_t calls = 0; tail_.invocation.routine != nullptr; ++calls) {
        Invocation next = tail_.invocation;
        const Context context{tail_.node, tail_.position, tail_.size, *this};
        tail_.invocation.routine = nullptr;
        check_for_stop(next.caller);
        if (calls == settings.limits.max_tail_calls) {
            unwound_.push_back({next.routine, next.caller});
            exceeded(next.caller, "the number of tail calls in a row", calls, "--maxdepth (Limits::max_tail_calls)");
        }
        const bool collects = bytes_since(mark) > collect_at;
        if (collects) move_frame_down(next, context.node, mark);
        run(next, context);
        // Measured after a turn, in which a string that was moved may have been given room to grow.
        if (collects) collect_at = least_garbage + 2 * bytes_since(mark);
    }
}

// XSLT 1.0 §5.5: of equal rules, the last wins.
void Transformer::check_for_rivals(RuleIndex::Rules rules, const Context& context) {
    const Rule& chosen = *rules.front();
    for (const Rule* rival : rules.subspan(1)) {
        if (!RuleIndex::same_rank(*rival, chosen)) return;
        if (rival->routine == chosen.routine) continue;
        bool& reported = caches().get<bool>(&chosen.pattern);
        if (reported || !matches(*rival, context)) continue;
        reported = true;
        (*settings.on_warning)({Severity::warning,
                                ErrorCode::evaluation,
                                "two template rules of equal priority match one node; the later is used",
                                tree::locate(chosen.routine->declaration.element),
                                {{"this is the other rule", tree::locate(rival->routine->declaration.element)},
                                 {"this is the node", tree::locate(context.node)}}});
    }
}

[[gnu::always_inline]] inline const Rule* Transformer::find_rule(const RuleIndex& rules, const Context& context) {
    const RuleIndex::Rules candidates = rules.candidates(tree::tag_of(context.node));
    for (std::size_t at = 0; at < candidates.size(); ++at) {
        if (!matches(*candidates[at], context)) continue;
        if (checks_rivals_ && at + 1 != candidates.size()) check_for_rivals(candidates.subspan(at), context);
        return candidates[at];
    }
    return nullptr;
}

// XSLT 1.0 §5.8. The built-in rules pass no parameters on, but libxslt's do.
void Transformer::apply_built_in(const Application& application, const Context& context) {
    const Node node = context.node;
    const NodeKind kind = node.kind();
    // libxslt's rule for text keeps its escaping disabled.
    if (departures.output && kind == NodeKind::text && !node.document->unescaped_runs().empty()) [[unlikely]]
        return output.writer().copy(node);
    if (kind == NodeKind::text || kind == NodeKind::attribute) return output.text_node(node.text());
    if (!node.is_container()) return;
    if (!stack.has_room(program.stack_per_call)) [[unlikely]] {
        return stack.run(program.stack_per_call + tree::StackGuard::room_for(0),
                         [&] { apply_built_in(application, context); });
    }
    const Application onward{application.rules,
                             departures.processing ? application.arguments : std::span<const Argument>{},
                             application.caller};
    try {
        if (stream != nullptr && stream->apply_to_children(onward, node)) return;
        for_each_child(all_children, node, [&](const Context& child) { apply(onward, child); });
    } catch (Error& error) {
        if (onward.arguments.empty()) note_dropped_parameter(error, application.arguments, unwound_, node, program);
        throw;
    }
}

void Transformer::apply(const Application& application, const Context& context) {
    const Rule* const rule = find_rule(application.rules, context);
    if (rule == nullptr) return apply_built_in(application, context);
    const Mark before = mark();
    const Invocation invocation = prepare(*rule->routine, rule, application);
    if (invocation.body->code != nullptr) call(invocation, context, before);
    rewind(before);
}

void Transformer::apply_as_tail_call(const Application& application, const Context& context) {
    const Rule* const rule = find_rule(application.rules, context);
    if (rule == nullptr) return apply_built_in(application, context);
    const Invocation invocation = prepare(*rule->routine, rule, application);
    if (invocation.body->code != nullptr) tail_call(invocation, context);
}

// XSLT 1.0 §5.6.
void Transformer::apply_imports(const Context& context, const Instruction& caller) {
    if (current_rule == nullptr) {
        caller.site.fail(
            "xsl:apply-imports has no current template rule here: it is inside xsl:for-each or a global variable");
    }
    const Declaration& importer = current_rule->routine->declaration;
    const Application application{program.index(*current_rule->mode), {}, &caller};
    const tree::Tag tag = tree::tag_of(context.node);
    for (const Rule* rule : application.rules.all()) {
        const std::uint32_t precedence = rule->routine->declaration.precedence;
        // libxslt goes on to every lower precedence, whoever imported it.
        if (precedence >= importer.precedence || (precedence < importer.lowest_imported && !departures.processing))
            continue;
        if (!RuleIndex::accepts(*rule, tag) || !matches(*rule, context)) continue;
        const Mark before = mark();
        const Invocation invocation = prepare(*rule->routine, rule, application);
        if (invocation.body->code != nullptr) call(invocation, context, before);
        return rewind(before);
    }
    apply_built_in(application, context);
}

}  // namespace lathe::engine
