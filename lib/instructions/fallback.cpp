// xsl:fallback, and the elements in a template that cannot be instantiated (XSLT 1.0 §15).
#include <string>
#include <vector>

#include "lib/compile/advice.hpp"
#include "lib/compile/checker.hpp"
#include "lib/compile/generator.hpp"

namespace lathe::engine {
namespace {

// There is no message for an extension element, which is an error only to instantiate.
void check_unavailable(Checker& checker, const CheckedElement& checked) {
    const Node element = checked.element;
    bool has_fallback = false;
    for (const Child& child : checker.content(element)) {
        if (!is(child.node, Element::fallback)) continue;
        has_fallback = true;
        checker.check_element({child.node});
    }
    const ElementRule* const misplaced = offered_rule(element, checker.program);
    if (misplaced == nullptr && element.name().uri != xslt_namespace) return;
    const std::string message = misplaced != nullptr
                                    ? written(element) + " " + std::string(where_it_belongs(*misplaced))
                                    : unknown_xslt_element(element);
    if (is(element, Element::param)) checker.check_element({element});
    if (!checker.surroundings.forwards_compatible || (checker.program.is_xslt_3 && !has_fallback)) {
        const bool can_wait = misplaced == nullptr || is(element, Element::param) || is(element, Element::sort);
        const bool would_wait = checker.program.is_xslt_3 && misplaced == nullptr;
        checker.problems.report(
            !can_wait      ? Compat::refuses
            : has_fallback ? Compat::accepts
                           : Compat::defers,
            is(element, Element::include)  ? "XTSE0170"
            : is(element, Element::import) ? "XTSE0190"
                                           : "XTSE0010",
            element, would_wait ? message + "; with --xslt-version 1.0 it fails only if it is reached" : message);
    } else if (!has_fallback && !is_guarded(element, "element-available")) {
        checker.problems.warning(element, message, {{"the transformation fails if it gets here"}});
    }
}

const Instruction* generate_unavailable(Generator& generator, Node element, bool /*tail*/) {
    std::vector<const Instruction*> items;
    for (const Child& child : generator.content(element)) {
        if (!is(child.node, Element::fallback)) continue;
        const Generator::Inside inside(generator, child.node);
        items.push_back(generator.body(child.node, false));
    }
    if (!items.empty()) return generator.join(items);
    const std::string name(element.name().qualified);
    if (generator.program.is_xslt_3) {
        Fail* const failure =
            generator.fail(element, "the extension instruction " + name + " is not available and has no xsl:fallback",
                           ErrorCode::unsupported);
        failure->w3c_code = "XTDE1450";
        return failure;
    }
    if (element.name().uri != xslt_namespace) {
        const bool libxslt_copies =
            !UriList::has_prefix(generator.declaration.module->surroundings.extensions, element.name().prefix);
        return generator.fail(element,
                              "the extension element " + name + " is not available and has no xsl:fallback" +
                                  (libxslt_copies ? " (--compat copies it)" : ""),
                              ErrorCode::unsupported);
    }
    const auto version = later_version_of_element(element.name().local);
    std::string message = version ? needs_version(name, *version) : name + " is not an XSLT 1.0 instruction";
    const bool libxslt_skips = !is(element, Element::param) && !is(element, Element::sort);
    if (libxslt_skips && !generator.program.departures.tolerate_errors) message += " (--compat leaves it out)";
    Fail* const failure = generator.fail(element, message, ErrorCode::unsupported);
    failure->only_warns = libxslt_skips && generator.program.departures.tolerate_errors;
    return failure;
}

// It counts only inside an element that is not available.
const Instruction* generate_fallback(Generator& /*generator*/, Node /*element*/, bool /*tail*/) { return nullptr; }

}  // namespace

extern constexpr ElementRule xsl_fallback{
    .local = "fallback",
    .element = Element::fallback,
    .content = Content::template_,
    .generate = generate_fallback,
};

constexpr ElementRule unavailable_element{
    .check = check_unavailable,
    .generate = generate_unavailable,
    .writes_in_place = true,
};

}  // namespace lathe::engine
