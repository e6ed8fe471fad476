// The notes under a run-time error: the source node, then the template stack with repeated frames folded.
#include <string>

#include "lib/runtime/transformer.hpp"

namespace lathe::engine {
namespace {

constexpr std::size_t longest_cycle = 12;
constexpr std::size_t most_notes = 24;

std::string describe(const Routine& routine) {
    const Node element = routine.declaration.element;
    if (element.name().uri != xslt_namespace && routine.kind == Routine::Kind::template_)
        return "the stylesheet's template";
    std::string text(element.name().qualified);
    for (const std::string_view name : {"name", "match", "mode"}) {
        if (const auto value = attribute_value(element, name))
            text += " " + std::string(name) + "=\"" + std::string(*value) + "\"";
    }
    return text;
}

std::string describe(Node node) {
    const std::string name(node.name().qualified);
    switch (node.kind()) {
    case tree::NodeKind::root: return "the root node";
    case tree::NodeKind::element: return "the element <" + name + ">";
    case tree::NodeKind::attribute: return "the attribute " + name;
    case tree::NodeKind::text: return "a text node";
    case tree::NodeKind::comment: return "a comment";
    case tree::NodeKind::processing_instruction: return "the processing instruction " + name;
    case tree::NodeKind::namespace_node: break;
    }
    return "a namespace node";
}

Location without_excerpt(Location location) {
    location.excerpt.clear();
    return location;
}

Note note_for(const UnwoundCall& call) {
    if (call.caller == nullptr)
        return {"in " + describe(*call.routine), without_excerpt(tree::locate(call.routine->declaration.element))};
    return {"in " + describe(*call.routine) + ", called from here", without_excerpt(call.caller->site.location())};
}

struct Cycle {
    std::size_t length = 1;
    std::size_t repeats = 0;
};

// The cycle at the start of `calls` that covers most of them.
Cycle find_cycle(std::span<const UnwoundCall> calls) {
    Cycle best;
    for (std::size_t length = 1; length <= longest_cycle; ++length) {
        std::size_t same = 0;
        while (same + length < calls.size() && calls[same].routine == calls[same + length].routine &&
               calls[same].caller == calls[same + length].caller) {
            ++same;
        }
        if (same / length * length > best.repeats * best.length) best = {length, same / length};
    }
    return best;
}

}  // namespace

void add_call_stack(Error& error, Node node, std::span<const UnwoundCall> calls) {
    if (calls.empty()) return;
    Diagnostic diagnostic = error.diagnostics().front();
    if (diagnostic.location.file.empty() && diagnostic.location.line == 0) {
        diagnostic.location = tree::locate(calls.front().routine->declaration.element);
    }
    if (node) diagnostic.notes.push_back({"while processing " + describe(node), tree::locate(node)});
    while (!calls.empty() && diagnostic.notes.size() < most_notes) {
        const Cycle cycle = find_cycle(calls);
        for (const UnwoundCall& call : calls.first(cycle.length)) diagnostic.notes.push_back(note_for(call));
        if (cycle.repeats != 0) {
            const std::string what =
                cycle.length == 1 ? "the call above is" : "the " + std::to_string(cycle.length) + " calls above are";
            diagnostic.notes.push_back({what + " repeated " + std::to_string(cycle.repeats) +
                                        (cycle.repeats == 1 ? " more time" : " more times")});
        }
        calls = calls.subspan(cycle.length * (cycle.repeats + 1));
    }
    if (!calls.empty()) diagnostic.notes.push_back({"and " + std::to_string(calls.size()) + " more calls"});
    error = Error(std::move(diagnostic));
}

}  // namespace lathe::engine
