// Finds the functions whose calls may be put off, or made once for many: those that write no message or document, and
// call nothing that might. Checking notes what each does itself, and after a package's last one that is passed on to
// its callers. Functions of other packages are taken as they are known by then.
#include <vector>

#include "lib/compile/checker.hpp"
#include "lib/declarations/stylesheet_function.hpp"
#include "tree/memory/flat_tables.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

namespace property = xpath::property;

// What a function does. With the last, even an atomic result may tell one new node from another.
constexpr xpath::Properties deeds = property::has_effects | property::creates_nodes | property::identifies_node;

struct FunctionEffects {
    struct Entry {
        UserFunction* function = nullptr;
        xpath::Properties does = 0;
        std::vector<const Routine*> callers;
    };
    tree::FlatMap<const Routine*, Entry> entries;
    std::size_t checked = 0;
};

xpath::Properties deeds_of_element(Node element) {
    const Name& name = element.name();
    const bool is_xslt = name.uri == xslt_namespace;
    if (tree::find_attribute(element, "use-attribute-sets", is_xslt ? "" : xslt_namespace)) return deeds;
    if (!is_xslt) return standard_attribute(element, "extension-element-prefixes") ? deeds : property::creates_nodes;
    if (is_one_of(name.local, "variable param"))
        return tree::find_attribute(element, "select") || tree::find_attribute(element, "as") || !element.first_child()
                   ? 0
                   : property::creates_nodes;
    if (is_one_of(name.local,
                  "sequence choose when otherwise if for-each for-each-group sort perform-sort map map-entry try catch "
                  "analyze-string matching-substring non-matching-substring iterate next-iteration break fallback"))
        return 0;
    return is_one_of(name.local,
                     "value-of text element attribute copy copy-of comment document namespace number with-param "
                     "processing-instruction on-completion")
               ? property::creates_nodes
               : deeds;
}

xpath::Properties deeds_of_content(Node function, bool preserves_space) {
    xpath::Properties does = preserves_space ? property::creates_nodes : 0;
    for (Node node = function.at(function.children_begin()); node.index < function.end(); ++node.index) {
        if (node.is_element()) does |= deeds_of_element(node);
        const bool makes_text = node.kind() == tree::NodeKind::text
                                    ? !tree::is_blank(node.text())
                                    : node.kind() == tree::NodeKind::attribute && node.name().qualified == "xml:space";
        if (makes_text) does |= property::creates_nodes;
    }
    return does;
}

void note_term(const xpath::Term& term, const Routine* routine, FunctionEffects& effects) {
    xpath::Properties& does = effects.entries.at(routine).does;
    if (term.op == xpath::Op::dynamic_call || term.op == xpath::Op::failure) does |= deeds;
    if (term.op != xpath::Op::call) return;
    const xpath::Function& function = *term.function;
    if (function.call != call_stylesheet_function && function.call != call_remembering) {
        does |= function.properties & deeds;
        return;
    }
    const auto callee = effects.entries.find(&static_cast<const UserFunction*>(function.data)->routine);
    if (callee != effects.entries.end()) return callee->second.callers.push_back(routine);
    does |= (function.properties & deeds) | property::identifies_node;
}

void settle_effects(FunctionEffects& effects) {
    std::vector<FunctionEffects::Entry*> changed;
    for (auto& [routine, entry] : effects.entries) changed.push_back(&entry);
    while (!changed.empty()) {
        const FunctionEffects::Entry& callee = *changed.back();
        changed.pop_back();
        for (const Routine* routine : callee.callers) {
            FunctionEffects::Entry& caller = effects.entries.at(routine);
            if ((callee.does & ~caller.does) != 0) changed.push_back(&caller);
            caller.does |= callee.does;
        }
    }
    for (const auto& [routine, entry] : effects.entries) {
        if ((entry.does & property::has_effects) != 0) continue;
        xpath::Function& function = entry.function->function;
        const bool hides_nodes =
            function.signature->result.has_only(xpath::kinds::atomics) && (entry.does & property::identifies_node) == 0;
        const bool gives_new_nodes = (entry.does & property::creates_nodes) != 0 && !hides_nodes;
        function.properties &= ~(property::has_effects | (gives_new_nodes ? 0 : property::creates_nodes));
    }
}

}  // namespace

void expect_effects(UserFunction& function, Program& program) {
    program.make_part<FunctionEffects>().entries[&function.routine].function = &function;
}

void begin_noting_effects(Checker& checker, const CheckedElement& checked) {
    if (checked.routine == nullptr) return;
    auto& effects = checker.program.make_part<FunctionEffects>();
    effects.entries.at(checked.routine).does =
        is_abstract(checked.element) ? deeds : deeds_of_content(checked.element, checker.surroundings.preserves_space);
    checker.on_term = [&program = checker.program, routine = checked.routine](const xpath::Term& term) {
        if (term.op == xpath::Op::call || term.op == xpath::Op::dynamic_call || term.op == xpath::Op::failure)
            note_term(term, routine, program.make_part<FunctionEffects>());
    };
}

void end_noting_effects(Checker& checker, const CheckedElement& checked) {
    if (checked.routine == nullptr) return;
    checker.on_term = nullptr;
    auto& effects = checker.program.make_part<FunctionEffects>();
    if (++effects.checked != effects.entries.size()) return;
    settle_effects(effects);
    effects = {};
}

}  // namespace lathe::engine
