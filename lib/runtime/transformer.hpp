// One run of a program: the state that instructions share, and the calling of templates.
//
// A frame is an array of slots in the scratch space, and is freed with the template's other temporaries when it
// returns. A call in tail position does not call: it leaves a TailCall for the loop that runs the caller.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <span>
#include <string>
#include <vector>

#include "lib/runtime/output.hpp"
#include "lib/runtime/program.hpp"
#include "lib/runtime/rule_index.hpp"
#include "xpath/context/sequences.hpp"
#include "xpath/eval/generate.hpp"
#include "xpath/functions/external_resources.hpp"

namespace lathe::engine {

class Instruction {
public:
    virtual void execute(const Context& context) const = 0;

    xpath::Site site;  // Its element.

protected:
    ~Instruction() = default;
};

inline void execute_if_any(const Instruction* instruction, const Context& context) {
    if (instruction != nullptr) instruction->execute(context);
}

// An evaluated xsl:with-param of xsl:apply-templates.
struct Argument {
    NameId name;
    Value value;
};

// What xsl:apply-templates passes for every node.
struct Application {
    const RuleIndex& rules;
    std::span<const Argument> arguments;
    const Instruction* caller;
};

// A routine that is ready to run.
struct Invocation {
    const Routine* routine;
    const Body* body;
    Value* frame;
    const Rule* rule;  // The current template rule.
    const Instruction* caller;
};

// A routine that an error passed through.
struct UnwoundCall {
    const Routine* routine;
    const Instruction* caller;
};

struct Group;
struct MergeGroup;
struct CapturedSubstrings;

// What XSLT 3.0 adds to the dynamic context (§5.3.4), but for the current template rule. The values here are those
// in a function or a global variable. A function that reads them has property::reads_current, so no cache keeps it.
struct Situation {
    const Mode* mode = nullptr;  // Null for the unnamed one.
    std::span<const Argument> tunnel{};
    const Group* group = nullptr;
    const MergeGroup* merge = nullptr;
    const CapturedSubstrings* captured = nullptr;
    bool is_temporary = true;  // The output state.
    bool has_output_uri = false;
};

// What the core of a run asks of a streamed source. Both do nothing for a node that is complete.
class OpenNodes {
public:
    // Returns whether it has applied the rules to the children.
    virtual bool apply_to_children(const Application& application, Node parent) = 0;
    // A value is being made that lives for as long as templates run on the node.
    virtual void keep_caches_for(Node node) = 0;

protected:
    ~OpenNodes() = default;
};

class Transformer final : public xpath::Environment, xpath::ExternalResources {
public:
    Transformer(const Program& program, const RunSettings& settings, Receiver& result);
    ~Transformer() override;

    static Transformer& of(const Context& context) { return static_cast<Transformer&>(context.env); }

    // `bind_parameters` runs first, and may evaluate expressions.
    void transform(const tree::Document& source, tree::FunctionRef<void()> bind_parameters);
    // The same for XSLT 3.0, where `work` starts at some entry point. `global_item` is one item or none, whose nodes
    // have been adopted, and `uri` names the run in an error that has no place.
    void transform(Value global_item, const std::string& uri, tree::FunctionRef<void()> bind_parameters,
                   tree::FunctionRef<void()> work);
    void bind_parameter(std::string_view uri, std::string_view local, Value value);
    // Null if the global context item is no node.
    Node source_root() const { return source_root_; }
    Context global_focus();

    Value evaluate_global(std::uint32_t slot) override;
    // The value that the caller gave for a name that the stylesheet does not declare, or an unset one.
    Value undeclared_parameter(std::string_view uri, std::string_view local) const;
    void warn(const xpath::Site& site, std::string_view message) override;
    void report(std::string_view message) override;
    std::uint64_t random_seed() const override;
    std::optional<Error> attempt(tree::FunctionRef<void()> job) override;
    // The unset value that stands for an error from attempt() until a variable is read. It is in the scratch space.
    // `code` and `value` are what error_code and error_value were.
    Value defer(const Error& error, Value code, Value value);
    Value force(Value& slot) override;
    // Warns of an error from which XSLT allows recovery. Under --compat it is fatal if it is so in libxslt.
    void recover(const xpath::Site& site, const std::string& error, std::string_view recovery, bool fatal_in_libxslt);

    // poll(), with an Error at the instruction.
    void check_for_stop(const Instruction* where) const {
        if (is_watched()) [[unlikely]]
            stop_if_due(where);
    }

    const Body& body(const Routine& routine) const { return program.body(routine, body_kind); }
    // With its parameters unset.
    Value* new_frame(const Body& body) {
        auto* slots = scratch.allocate_array<Value>(body.frame_size);
        for (std::size_t slot = 0; slot < body.parameter_count; ++slot) slots[slot] = Value();
        return slots;
    }
    // Runs a routine and any that it tail-calls. The caller rewinds to `mark`, taken before the frame was made.
    void call(const Invocation& invocation, const Context& context, Mark mark);
    void tail_call(const Invocation& invocation, const Context& context) {
        tail_ = {invocation, context.node, context.position, context.size};
    }

    // Finds the best rule for the context node and runs it.
    void apply(const Application& application, const Context& context);
    void apply_as_tail_call(const Application& application, const Context& context);
    void apply_imports(const Context& context, const Instruction& caller);

    // XSLT 3.0 (item_rules.cpp). These leave the scratch space to the caller's Sweeper.
    // Finds the best rule of the current mode for the context item and runs it.
    void apply_to_item(const Application& application, const Context& context, bool may_tail_call = false);
    void apply_to_items(const Application& application, Value items);
    // xsl:next-match, or with `only_imported` xsl:apply-imports.
    void apply_next_rule(const Application& application, const Context& context, bool only_imported);
    // Runs a template with these of its parameters, which need not be all that it has.
    void call_template(const Routine& routine, std::span<const Argument> arguments, const Context& context);
    const Mode& current_mode() const { return situation.mode != nullptr ? *situation.mode : program.default_mode; }
    // A tail call takes along no other item than a node, and no collected one.
    bool can_tail_call(const Context& context) const { return context.item == nullptr && !output.is_collecting(); }

    // Calls `each` with the focus on each selected node in turn.
    template <class Each>
    void for_each_child(const xpath::ChildSelection& selection, Node parent, const Each& each);

    // The root of the document that a URI reference names, or the node that its fragment identifier does.
    Nodes load_document(std::string_view reference, Node base, const xpath::Site& site);
    // The same node with the run's names and stripping; null if it is stripped.
    Node adopt(Node node);
    ResultWriter* open_start_tag(const xpath::Site& site, std::string_view what);
    bool is_outside_result_element() const { return output.writer_if_any() == &result_ && !result_.in_element(); }
    const tree::Loader& loader() const override {
        return settings.loader != nullptr ? *settings.loader : *program.loader;
    }
    tree::LoadSettings load_settings() override;
    void for_each_given_document(tree::FunctionRef<void(const tree::Document&)> visit) override;
    std::string_view default_collection() const override { return default_collection_uri; }

    const Program& program;
    const RunSettings& settings;
    Output output;
    BodyKind body_kind;           // Does not change once the run has begun.
    OpenNodes* stream = nullptr;  // The innermost, if a source is read while the run goes through it.
    const Rule* current_rule = nullptr;
    Situation situation;
    // False while XSLT 1.0's global variables are evaluated, since reading one may then have effects.
    bool may_put_off = true;
    // How many xsl:try instructions are running. An error in a variable cannot be caught by those that began after it
    // was bound: `error_reach` says how many may catch the error that is being thrown, and `caught_reach` the same of
    // the one that attempt() returned.
    static constexpr std::uint32_t any_try = ~std::uint32_t{0};
    std::uint32_t open_tries = 0;
    std::uint32_t error_reach = any_try;
    std::uint32_t caught_reach = any_try;
    std::string_view default_collection_uri;
    Value function_result;
    // The focus of the node that a rule's pattern is being tried on.
    std::uint32_t matched_position = 1;
    std::uint32_t matched_size = 1;
    std::string_view output_uri;  // Of the document being written.

private:
    struct TailCall {
        Invocation invocation;
        Node node;
        std::uint32_t position;
        std::uint32_t size;
    };
    struct UndeclaredParameter {
        std::string_view uri;
        std::string_view local;
        Value value;
    };
    struct Documents;

    const tree::Document& adopt(const tree::Document& document) override;
    Documents& documents();
    const tree::Document* fetch(const std::string& located);

    const Rule* find_rule(const RuleIndex& rules, const Context& context);
    bool matches(const Rule& rule, const Context& context) {
        if (rule.decided_by_tag) return true;
        matched_position = context.position;
        matched_size = context.size;
        return program.pattern(rule).matches_fully(context.node, *this);
    }
    void check_for_rivals(RuleIndex::Rules rules, const Context& context);
    Invocation prepare(const Routine& routine, const Rule* rule, const Application& application);
    void run_all(const std::string& uri, tree::FunctionRef<void()> work);
    void apply_first_match(RuleIndex::Rules rules, const Application& application, const Context& context,
                           bool may_tail_call);
    void apply_built_in_to_item(const Application& application, const Context& context);
    void apply_below(const xpath::ChildSelection& selection, Node parent, const Application& application);
    void apply_built_in(const Application& application, const Context& context);
    void run(const Invocation& invocation, const Context& context);
    void run_tail_calls(Mark mark);
    [[noreturn]] void raise_deferred(Value failure);
    void move_frame_down(Invocation& next, Node node, Mark mark);
    void call_near_limits(const Invocation& invocation, const Context& context, Mark mark);
    void report_no_start_tag(const xpath::Site& site, std::string_view what);
    void stop_if_due(const Instruction* where) const;
    [[noreturn]] void exceeded(const Instruction* caller, const std::string& what, std::uint64_t limit,
                               std::string_view option) const;

    ResultWriter result_;
    Node source_root_;
    Value global_item_ = Value::empty();
    TailCall tail_{};
    std::uint32_t depth_ = 0;
    std::uint32_t depth_limit_;
    std::uint64_t live_variables_ = 0;
    bool checks_rivals_;
    bool counts_nodes_;
    std::vector<UndeclaredParameter> undeclared_parameters_;
    std::vector<bool> globals_in_progress_;
    std::vector<UnwoundCall> unwound_;
    Documents* documents_ = nullptr;
};

// Frees what has been put in the scratch space since it was made, but for the items that the output has collected.
class Sweeper {
public:
    explicit Sweeper(Transformer& run)
        : run_(run), collector_(run), floor_(run.mark()), first_(run.output.parts().size()), seen_(first_) {}
    void sweep() { run_.output.parts().size() == seen_ ? run_.rewind(floor_) : keep_collected(); }
    // Keeps `values` too, which it may move.
    void sweep_keeping(std::span<Value> values);

private:
    void keep_collected();

    Transformer& run_;
    xpath::Collector collector_;
    Transformer::Mark floor_;
    std::size_t first_;
    std::size_t seen_;
};

// Calls `each` with the focus on each item in turn, and sweeps after it.
template <class Each>
void for_each_item(Value items, Transformer& run, const Each& each) {
    const std::uint32_t size = xpath::focus_size(items.count());
    Sweeper turns(run);
    for (std::uint32_t at = 0; at < size; ++at) {
        const Value item = xpath::item_at(items, at);
        run.poll();
        each(xpath::focus_on(item, at + 1, size, run));
        turns.sweep();
    }
}

[[gnu::always_inline]] inline Invocation Transformer::prepare(const Routine& routine, const Rule* rule,
                                                              const Application& application) {
    const Body& body = this->body(routine);
    Value* const slots = new_frame(body);
    for (const Argument& argument : application.arguments) {
        const auto found = std::ranges::find(routine.parameters, argument.name);
        if (found != routine.parameters.end()) slots[found - routine.parameters.begin()] = argument.value;
    }
    return {&routine, &body, slots, rule, application.caller};
}

template <class Each>
void Transformer::for_each_child(const xpath::ChildSelection& selection, Node parent, const Each& each) {
    Context focus{{}, 0, 0, *this};
    if (counts_nodes_) {
        focus.size =
            static_cast<std::uint32_t>(xpath::count_visited([&](const auto& tally) { selection.walk(parent, tally); }));
    }
    selection.walk(parent, [&](Node node) {
        // Callees read the index and binding as one word, which stalls unless they were written as one.
        const auto words = std::bit_cast<std::array<std::uint64_t, 2>>(node);
        std::memcpy(static_cast<void*>(&focus.node), words.data(), sizeof words);
        ++focus.position;
        each(focus);
        return true;
    });
}

// The writer whose start tag can take an attribute or namespace node; otherwise null, after a warning.
inline ResultWriter* Transformer::open_start_tag(const xpath::Site& site, std::string_view what) {
    ResultWriter* const writer = output.writer_if_any();
    if (writer != nullptr && writer->in_start_tag()) [[likely]]
        return writer;
    report_no_start_tag(site, what);
    return nullptr;
}

// Adds the template stack and the source node to an error that a run ended with.
void add_call_stack(Error& error, Node current_node, std::span<const UnwoundCall> innermost_first);

}  // namespace lathe::engine
