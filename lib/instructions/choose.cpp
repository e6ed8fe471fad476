// xsl:if and xsl:choose (XSLT 1.0 §9).
#include <algorithm>
#include <vector>

#include "lib/compile/checker.hpp"
#include "lib/compile/generator.hpp"

namespace lathe::engine {
namespace {

constexpr auto branch_attributes = std::to_array<AttributeRule>({{"test", Syntax::expression, is_required}});

bool is_branch(const Child& child) { return is(child.node, Element::when) || is(child.node, Element::otherwise); }

void check_branches(Checker& checker, const CheckedElement& checked) {
    bool has_when = false;
    bool has_otherwise = false;
    for (const Child& child : checked.content) {
        if (!is_branch(child)) continue;
        if (has_otherwise) checker.problems.tolerated(child.node, "nothing can follow xsl:otherwise in xsl:choose");
        (is(child.node, Element::when) ? has_when : has_otherwise) = true;
    }
    if (!has_when) checker.problems.report(Compat::accepts, checked.element, "xsl:choose needs at least one xsl:when");
}

// Also xsl:if.
struct Choose final : Instruction {
    struct Branch {
        const Expr* test;
        const Instruction* body;  // May be null.
    };
    void execute(const Context& context) const override;
    std::span<const Branch> branches;
    const Instruction* otherwise = nullptr;
};

void Choose::execute(const Context& context) const {
    const Instruction* chosen = otherwise;
    for (const Branch& branch : branches) {
        if (branch.test->boolean(context)) {
            chosen = branch.body;
            break;
        }
    }
    if (chosen != nullptr) chosen->execute(context);
}

// libxslt loses what stands behind stray content.
std::span<const Child> branches_of(Generator& generator, Node choose) {
    const std::span<const Child> all = generator.content(choose);
    if (!generator.program.departures.processing || all.empty() || !is(all.front().node, Element::when)) return all;
    return {all.begin(), std::ranges::find_if_not(all, is_branch)};
}

const Instruction* generate_choose(Generator& generator, Node element, bool tail) {
    std::vector<Choose::Branch> branches;
    const Instruction* otherwise = nullptr;
    // Returns whether later branches can be reached.
    const auto add = [&](Node branch) {
        const Analysis test =
            is(branch, Element::otherwise) ? Analysis{} : generator.analyze(branch, "test", xpath::Use::boolean);
        const bool decided = !test || (generator.program.optimize && test.term->op == xpath::Op::constant &&
                                       xpath::has_truth(test.term->static_type));
        if (!decided) {
            const Expr* const condition = generator.code(test);
            branches.push_back({condition, generator.body(branch, tail)});
        } else if (!test || xpath::Environment::to_boolean(test.term->value)) {
            otherwise = generator.body(branch, tail);
            return false;
        }
        return true;
    };
    if (is(element, Element::if_)) {
        add(element);
    } else {
        for (const Child& child : branches_of(generator, element)) {
            if (!is_branch(child)) continue;
            const Generator::Inside inside(generator, child.node);
            if (!add(child.node)) break;
        }
    }
    if (branches.empty()) return otherwise;
    auto* const result = generator.program.storage.make<Choose>();
    result->branches = generator.program.storage.copy_array(branches);
    result->otherwise = otherwise;
    return result;
}

}  // namespace

extern constexpr ElementRule xsl_if{
    .local = "if",
    .element = Element::if_,
    .content = Content::template_,
    .attributes = branch_attributes,
    .generate = generate_choose,
    .writes_in_place = true,
};

extern constexpr ElementRule xsl_choose{
    .local = "choose",
    .element = Element::choose,
    .parts = {Element::when, Element::otherwise},
    .if_stray_content = Compat::accepts,
    .check_last = check_branches,
    .generate = generate_choose,
    .writes_in_place = true,
};

extern constexpr ElementRule xsl_when{
    .local = "when",
    .element = Element::when,
    .placement = Placement::special,
    .belongs = "must be in xsl:choose",
    .content = Content::template_,
    .attributes = branch_attributes,
};

extern constexpr ElementRule xsl_otherwise{
    .local = "otherwise",
    .element = Element::otherwise,
    .placement = Placement::special,
    .belongs = "must be in xsl:choose",
    .content = Content::template_,
};

}  // namespace lathe::engine
