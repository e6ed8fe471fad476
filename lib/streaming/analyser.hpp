// The state of the analysis that analysis.hpp describes.
//
// A routine is gone through once for each place of its context node, which gives a Summary. Callers use what is known
// so far, and all is repeated until nothing grows. What flows other than through the focus is merged: all parameters
// of one name have one Reach.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <set>

#include "lib/compile/downward_selection.hpp"
#include "lib/compile/stylesheet_node.hpp"
#include "lib/streaming/analysis.hpp"
#include "lib/streaming/reach.hpp"

namespace lathe::engine {

// What some code does with its context node, which may be open.
struct Usage {
    Need pass{};           // It goes through the content.
    bool is_late = false;  // That may happen later than the code's place in its sequence says.
    Need finish{};         // It reads past whatever content is left.
    Need size{};           // It calls last().
};

class Analyser {
public:
    Analyser(const Program& program, NameId top);

    StreamPlan plan_run(const Mode& mode, const Routine* initial_template, std::span<const Parameter> parameters,
                        std::string_view source_uri);
    StreamPlan plan_source_document(const ExpressionContext& site);

    // Afterwards, even if it has failed. The names that the stylesheet has tried on the document element.
    const std::vector<NameId>& named_tops() const { return named_tops_; }
    // Whether the instruction or declaration may run on a node of the source.
    bool has_reached(Node host) const;

private:
    struct Focus {
        Reach nodes{};
        Usage usage{};
    };
    struct Summary {
        Usage usage{};
        Reach result{};
    };
    // A routine, or with none the built-in rule of a mode, on the nodes of one place or of none.
    struct Entry {
        const Routine* routine;
        const Mode* mode;
        std::optional<NodePlace> place;
        Summary summary{};
    };
    struct Local {
        NameId name;
        Reach value;
    };
    // Where an instruction stands.
    struct Standing {
        Surroundings surroundings;
        const Scope* scope;
        bool writes_result;  // What it writes goes straight out.
    };
    struct Parsed {
        xpath::Term* term;
        const ExpressionContext* context;
    };
    // An expression that is being gone through.
    struct Expression {
        Node host;
        const ExpressionContext& context;
        const Reach& current;
        std::vector<std::pair<const xpath::Term*, Reach>> ranges{};

        Need need(const xpath::Term& term, std::string_view what) const {
            return {host, term.offset, host.kind() == tree::NodeKind::attribute ? term.length : 0, what};
        }
    };

    // analysis.cpp
    StreamPlan solve(tree::FunctionRef<Usage()> start);
    void grow(Reach& known, const Reach& more) { has_grown_ = known.add(more) || has_grown_; }
    void note_reached(Node element, const Reach& nodes);
    void need_whole(const Reach& nodes, const Need& need);
    [[noreturn]] static void refuse(const Need& need, std::string_view rest = {});
    void use(Focus& focus, const Usage& usage);
    void settle(const Focus& focus);
    Entry& entry(const Routine* routine, const Mode* mode, std::optional<NodePlace> place);
    Summary call(const Routine& routine, const Reach& nodes);
    Summary summarise(const Entry& entry);
    Summary summarise_routine(const Routine& routine, Focus& focus);
    Reach global(std::uint32_t slot);
    void check_parameter(const Parameter& parameter);
    void check_keys();
    void check_accumulators();

    // rules.cpp
    Summary apply_rules(const Mode& mode, const Reach& nodes, bool is_next_rule);
    Summary built_in_rule(const Mode& mode, const Reach& nodes);
    std::vector<const Mode*> current_modes() const;
    Reach matching(Node attribute, const Reach& nodes, const Scope* scope);
    Reach matching(const xpath::Term& pattern, const Reach& nodes, Expression& expression);
    Reach matching_step(const xpath::Term& step, const Reach& nodes, Expression& expression);
    bool always_matches(const xpath::Term& pattern, const NodePlace& place, const ExpressionContext& context) const;

    // expressions.cpp
    const Parsed& parsed(Node host, std::string_view text, Syntax syntax, const Scope* scope);
    Reach evaluate(Node attribute, Syntax syntax, const Scope* scope, Focus& focus);
    Reach evaluate(const xpath::Term& term, Focus& focus, Expression& expression, bool is_in_place = false);
    Reach evaluate_operands(const xpath::Term& term, Focus& focus, Expression& expression, bool is_in_place);
    Reach evaluate_for_each(const xpath::Term& term, const Reach& nodes, Expression& expression);
    Reach variable(const xpath::Term& term, const Expression& expression);
    Reach step(const xpath::Term& term, const Reach& from, Expression& expression);
    Reach contained(Reach nodes);
    bool can_stream(const DownwardSelection& selection, const NodePlace& from) const;
    Reach streamed_nodes(const DownwardSelection& selection, const Reach& from, Expression& expression);
    Reach streamed_items(const DownwardSelection& selection, Reach nodes, Expression& expression);

    // functions.cpp
    Reach call_function(const xpath::Term& term, const std::vector<Reach>& arguments, Focus& focus,
                        Expression& expression);
    std::optional<Reach> call_known_function(const xpath::Term& term, const Reach& all, Focus& focus,
                                             Expression& expression);
    Reach call_user_function(const UserFunction& function, const std::vector<Reach>& arguments, Focus& focus,
                             const Need& need);
    Reach call_items(const Reach& arguments, const Need& need);
    void check_document_reference(const xpath::Term& term, const Expression& expression);

    // instructions.cpp
    std::span<const Child> content(Node element, const Standing& standing);
    Reach sequence(std::span<const Child> children, Standing standing, Focus& focus);
    Reach body(Node element, const Standing& standing, Focus& focus) {
        return sequence(content(element, standing), standing, focus);
    }
    Reach instruction(Node element, Standing standing, Focus& focus);
    Reach other_instruction(Node element, Standing standing, Focus& focus);
    void value_templates(Node element, const ElementRule& rule, const Standing& standing, Focus& focus);
    Reach selected(Node element, std::string_view attribute, const Standing& standing, Focus& focus);
    void test(Node element, const Standing& standing, Focus& focus);
    Reach binding(Node element, Standing standing, Focus& focus);
    Reach typed(Node element, Reach value);
    void pass_parameters(Node element, const Standing& standing, Focus& focus);
    void use_in_place(Focus& focus, const Usage& usage, const Standing& standing);
    Reach choose(Node element, const Standing& standing, Focus& focus);
    void number(Node element, const Standing& standing, Focus& focus);

    // loops.cpp
    using Turns = tree::FunctionRef<Summary(const Reach& items)>;
    Reach loop(Node element, const Standing& standing, Focus& focus, Turns turns);
    Summary turns_of_body(Node element, const Standing& standing, const Reach& items);
    Reach iterate(Node element, const Standing& standing, Focus& focus);
    Reach for_each_group(Node element, const Standing& standing, Focus& focus);

    const Program& program_;
    const NameId top_;
    const SourceShape shape_;
    xpath::Storage storage_;
    StreamPlan plan_;
    bool has_grown_ = false;
    std::size_t work_ = 0;
    bool is_source_global_ = false;  // It is the context item of global variables.
    std::string_view source_uri_;

    std::deque<Entry> entries_;
    std::map<const void*, std::vector<Entry*>> entries_by_owner_;
    std::map<std::pair<const tree::Document*, tree::NodeIndex>, Parsed> parsed_;
    std::map<NameId, Reach> parameters_;
    std::map<std::pair<const Routine*, std::size_t>, Reach> arguments_;
    std::map<std::uint32_t, const Entry*> globals_;
    std::set<std::pair<const tree::Document*, tree::NodeIndex>> reached_;
    std::vector<NameId> named_tops_;
    Reach grouped_;  // By any xsl:for-each-group.
    Reach passed_;   // To or from any function item.
    // Whether a copy may lead back to the source: it is a map, an array or a function, or it shares accumulators.
    bool copies_lead_back_;
    Need computed_reference_;      // To a document.
    bool compares_nodes_ = false;  // It could tell the source from a second tree of the same file.
    bool uses_keys_ = false;
    bool uses_accumulators_ = false;

    // Of the routine that is being gone through.
    const Routine* routine_ = nullptr;
    std::vector<Local> locals_;
};

void with_analysis_stack(const Program& program, tree::FunctionRef<void()> work);

// Joins what either of two branches may do.
inline void merge_usage(Usage& into, const Usage& other) {
    if (!into.pass) into.pass = other.pass;
    if (!into.finish) into.finish = other.finish;
    if (!into.size) into.size = other.size;
    into.is_late = into.is_late || other.is_late;
}

}  // namespace lathe::engine
