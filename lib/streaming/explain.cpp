// What --explain says of streaming. There is no source yet, so the document element may have any name.
#include <algorithm>

#include "lib/streaming/analyser.hpp"

namespace lathe::engine {
namespace {

constexpr std::size_t most_names_tried = 8;

std::string place_text(const Location& at) {
    return at.file + ":" + std::to_string(at.line) + ":" + std::to_string(at.column);
}

// One pattern stands for a name, at whatever depths it was met.
std::string pattern_of(const NodePlace& place, const Program& program) {
    const auto text_of = [&](NameId name) { return std::string((*program.names)[name].local); };
    if (place.child != tree::no_name) return "the parent of <" + text_of(place.child) + ">";
    if (place.names[0] != tree::no_name) return "<" + text_of(place.names[0]) + ">";
    if (place.names[1] != tree::no_name && place.names[1] < program.names->size())
        return "the children of <" + text_of(place.names[1]) + ">";
    return "the elements at depth " + std::to_string(place.depth);
}

std::string describe_plan(const StreamPlan& plan, NameId top, const Program& program) {
    std::string text = "streaming: yes";
    if (top != tree::no_name && top < program.names->size())
        text += ", if the document element is <" + std::string((*program.names)[top].local) + ">";
    text += '\n';
    for (const auto* list : {&plan.records, &plan.parents}) {
        for (const WholeElements& whole : *list) {
            const std::string line = "  read whole: " + pattern_of(whole.place, program) + ", for ";
            if (text.find(line) == std::string::npos) text += line + place_text(whole.need.location()) + "\n";
        }
    }
    if (!plan.parents.empty())
        text += "  a pipe needs --stream, since only the document can tell which elements those are\n";
    return text;
}

// The need of a record that can be nothing but the document element.
std::optional<Need> need_of_document_element(const StreamPlan& plan) {
    for (const WholeElements& whole : plan.records) {
        const auto is_below = [&](const WholeElements& other) {
            return other.place.depth > 1 && other.place.names[0] == whole.place.names[0];
        };
        if (whole.place.depth == 1 && std::ranges::none_of(plan.records, is_below)) return whole.need;
    }
    return std::nullopt;
}

}  // namespace

std::string explain_refusal(const Diagnostic& reason) {
    return "streaming: no\n  " + place_text(reason.location) + ": " + reason.message + "\n";
}

// If it fails for some document element, it may do for those that the stylesheet names, or for all others. That counts
// only if the part that failed still has a use then.
std::string explain_plan(const Program& program, const Mode& mode) {
    std::string text;
    with_analysis_stack(program, [&] {
        Analyser any(program, tree::no_name);
        NotStreamable refusal;
        try {
            const StreamPlan plan = any.plan_run(mode, nullptr, {}, {});
            const std::optional<Need> need = need_of_document_element(plan);
            text = need ? explain_refusal(describe_need(*need, "the document element"))
                        : describe_plan(plan, tree::no_name, program);
            return;
        } catch (NotStreamable& found) {
            refusal = std::move(found);
        }
        text = explain_refusal(refusal.reason);
        std::vector<NameId> tops = any.named_tops();
        tops.resize(std::min(tops.size(), most_names_tried));
        tops.insert(tops.begin(), program.names->size());
        for (const NameId top : tops) {
            Analyser named(program, top);
            try {
                const StreamPlan plan = named.plan_run(mode, nullptr, {}, {});
                if (!named.has_reached(refusal.host) || (plan.records.empty() && plan.parents.empty())) continue;
                text = describe_plan(plan, top, program);
                return;
            } catch (const NotStreamable& further) {
                // What is left to mend with a name that the stylesheet expects says more than the first reason.
                if (top != tops.front() && named.has_reached(refusal.host)) text = explain_refusal(further.reason);
            }
        }
    });
    return text;
}

}  // namespace lathe::engine
