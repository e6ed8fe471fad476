#include "lib/instructions/sieve.hpp"

#include <algorithm>
#include <vector>

#include "xpath/eval/given.hpp"

namespace lathe::engine {
namespace {

// Whether names and comparisons mean in its attributes what they do in its parent's.
bool changes_no_context(Node element) {
    return element.document->declared_namespaces(element.index).empty() &&
           tree::walk<tree::Axis::attribute>(element, tree::TagTest{}, [](Node attribute) {
               return is_one_of(attribute.name().qualified, "test name select");
           });
}

// Adds their test attributes. False if the content may do something although all fail.
bool collect_tests(Generator& generator, Node parent, std::span<const Child> content, std::vector<Node>& tests) {
    return std::ranges::all_of(content, [&](const Child& child) {
        if (!child.text.empty() || !child.node.is_element() || !changes_no_context(child.node)) return false;
        if (is(child.node, Element::choose))
            return !is(parent, Element::choose) &&
                   collect_tests(generator, child.node, generator.content(child.node), tests);
        if (!is(child.node, is(parent, Element::choose) ? Element::when : Element::if_)) return false;
        return static_cast<bool>(tests.emplace_back(tree::find_attribute(child.node, "test")));
    });
}

// The tests as they would be written in a predicate: with `.` for current(), and for each variable that the loop
// declares before them, its expression.
class Inliner {
public:
    explicit Inliner(Generator& generator) : generator_(generator), outer_(generator.state) {
        generator.state.focus = {xpath::kinds::nodes, xpath::occurs::one};
    }
    Inliner(const Inliner&) = delete;
    Inliner& operator=(const Inliner&) = delete;
    ~Inliner() { generator_.state = outer_; }

    // False if leaving it out might show.
    bool declare(Node variable) {
        constexpr std::size_t most_variables = 8;
        const Node select = tree::find_attribute(variable, "select");
        if (!select || !changes_no_context(variable) || variables_.size() == most_variables) return false;
        const Source source{select, generator_.context_of(select)};
        const xpath::Term* const term = inlined(source);
        if (term == nullptr || term->has(xpath::property::creates_nodes)) return false;
        if (term->has(xpath::property::may_fail) && !generator_.program.is_xslt_3) return false;
        const auto slot = static_cast<std::uint32_t>(first_slot + variables_.size());
        generator_.declare_local(variable, find_name(generator_.program, variable),
                                 {.slot = slot, .type = term->type, .sequence_type = term->static_type});
        variables_.push_back(source);
        return true;
    }

    // Null if it has effects, or a predicate in it needs the loop's focus.
    xpath::Term* inlined(Node attribute) { return inlined({attribute, generator_.context_of(attribute)}); }

private:
    struct Source {
        Node attribute;
        const ExpressionContext* context;
    };
    static constexpr std::uint32_t first_slot = std::uint32_t{1} << 31;
    static constexpr std::size_t most_analyses = 64;

    xpath::Term* inlined(const Source& source) {
        if (++analyses_ > most_analyses) return nullptr;
        xpath::Term& term =
            analyze_attribute(source.attribute.text(), Syntax::expression, *source.context, generator_.arena);
        return !term.has(xpath::property::has_effects) && replace(term, false) ? &term : nullptr;
    }

    bool replace(xpath::Term& term, bool has_own_focus) {
        if (!term.has(xpath::property::reads_current | xpath::property::reads_locals)) return true;
        const bool is_declared = term.is_local_variable() && term.variable.slot >= first_slot;
        if (is_declared || term.is_core_call("current")) {
            const xpath::Term* const meant = is_declared
                                                 ? inlined(variables_[term.variable.slot - first_slot])
                                                 : &xpath::make_term(xpath::Op::context, {}, term, generator_.arena);
            if (meant == nullptr) return false;
            term = *meant;
            return !has_own_focus;
        }
        for (std::size_t index = 0; index < term.operands.size(); ++index) {
            const bool moves_focus = term.gives_focus_to(index) || term.op == xpath::Op::inline_function;
            if (!replace(term[index], has_own_focus || moves_focus)) return false;
        }
        xpath::infer(term);
        return true;
    }

    Generator& generator_;
    const Generator::State outer_;
    std::vector<Source> variables_;
    std::size_t analyses_ = 0;
};

// Whether any test passes. Null if that cannot be written as a predicate.
xpath::Term* any_test(Generator& generator, std::span<const Child> variables, std::span<const Node> attributes) {
    Inliner inliner(generator);
    if (!std::ranges::all_of(variables, [&](const Child& child) { return inliner.declare(child.node); }))
        return nullptr;
    std::vector<xpath::Term*> tests;
    for (const Node attribute : attributes) {
        if (tests.emplace_back(inliner.inlined(attribute)) == nullptr) return nullptr;
    }
    xpath::Term& any = tests.size() == 1 ? *tests.front()
                                         : xpath::make_term(xpath::Op::any_of, tests, *tests.front(), generator.arena);
    // libxslt's identifiers count the nodes that were asked for, in that order.
    bool numbers_nodes = false;
    xpath::for_each_term(
        any, [&](const xpath::Term& part) { numbers_nodes = numbers_nodes || part.is_core_call("generate-id"); });
    return numbers_nodes && generator.program.departures.processing ? nullptr : &any;
}

}  // namespace

const Sieve* Sieve::generate(Generator& generator, Node for_each, const Expr* select) {
    // The nodes of a stream are not all there before the first turn.
    if (generator.streams != nullptr) return nullptr;
    const Node source = tree::find_attribute(for_each, "select");
    std::vector<Node> attributes;
    if (!generator.program.optimize || generator.trace != nullptr || !source) return nullptr;
    const std::span<const Child> content = generator.content(for_each);
    const std::span<const Child> branches = skip_leading(content, Element::variable);
    if (!collect_tests(generator, for_each, branches, attributes) || attributes.empty()) return nullptr;
    xpath::Term* const test = any_test(generator, content.first(content.size() - branches.size()), attributes);
    if (test == nullptr) return nullptr;

    tree::Arena& arena = generator.arena;
    const ExpressionContext& outer = *generator.context_of(source);
    const auto selection = [&]() -> xpath::Term& {
        return xpath::simplify(analyze_attribute(source.text(), Syntax::expression, outer, arena), xpath::Use::value,
                               outer, arena);
    };
    xpath::Term* const passing =
        xpath::plan_sieve(selection(), xpath::simplify(*test, xpath::Use::boolean, outer, arena), arena);
    if (passing == nullptr) return nullptr;
    auto* const result = generator.program.storage.make<Sieve>();
    result->select_ = select;
    if (select == nullptr) {
        xpath::Term& children = selection();
        if (children.op != xpath::Op::step) return nullptr;
        children.indexed = 1;
        result->select_ = generator.code({&children, &outer});
        result->lists_children_ = true;
    }
    generator.explain("only for: " + xpath::print(*passing));
    result->passing_ = generator.code({passing, &outer});
    return result;
}

// If a test fails, the loop finds that out in its turn.
Nodes Sieve::passing(Nodes nodes, const Context& context) const {
    constexpr std::size_t few_nodes = 32;
    constexpr std::size_t runs_before_sieving = 2;
    if (nodes.size() < few_nodes || ++context.env.caches().get<std::size_t>(this) <= runs_before_sieving) return nodes;
    Nodes found = nodes;
    context.env.attempt([&] { found = passing_->nodes(xpath::Giving(context, Value::of_nodes(nodes)).context()); });
    return found;
}

}  // namespace lathe::engine
