// What calls reach in the source, and need whole. A function that is not named here needs its arguments whole, and may
// give any of them back.
#include "lib/declarations/accumulator.hpp"
#include "lib/streaming/analyser.hpp"
#include "tree/load/absolute_uri.hpp"
#include "tree/load/file.hpp"
#include "tree/uri.hpp"

namespace lathe::engine {
namespace {

constexpr std::string_view start_tag_functions =
    "name local-name namespace-uri node-name count boolean not exists empty lang base-uri document-uri nilled "
    "in-scope-prefixes namespace-uri-for-prefix unparsed-entity-uri unparsed-entity-public-id position";
// Their first argument's items are looked at no more than those.
constexpr std::string_view selecting_functions = "head tail reverse unordered exactly-one zero-or-one one-or-more";
constexpr std::string_view searching_functions = "key id idref element-with-id path";
constexpr std::string_view reading_functions = "document doc";

const UserFunction* user_function_of(const Program& program, const xpath::Function& function) {
    const UserFunction* known = program.functions.get(program.names->find_expanded(function.local, function.uri));
    while (known != nullptr && &known->function != &function) known = known->namesake;
    return known;
}

}  // namespace

Reach Analyser::call_items(const Reach& arguments, const Need& need) {
    need_whole(arguments, need);
    grow(passed_, arguments);
    return contained(passed_);
}

Reach Analyser::call_user_function(const UserFunction& function, const std::vector<Reach>& arguments, Focus& focus,
                                   const Need& need) {
    const Routine& routine = function.routine;
    const Node element = routine.declaration.element;
    const bool remembers = tree::find_attribute(element, "cache") || tree::find_attribute(element, "new-each-time");
    plan_.keeps_values = plan_.keeps_values || remembers;
    for (std::size_t at = 0; at < arguments.size(); ++at) {
        if (remembers && !arguments[at].empty())
            refuse({need.host, need.offset, need.length,
                    "a function that remembers its results cannot take streamed nodes"});
        grow(arguments_[{&routine, at}], arguments[at]);
    }
    // EXSLT's functions have the caller's focus.
    const Summary summary = call(routine, is(element, Element::stylesheet_function) ? Reach() : focus.nodes);
    settle({focus.nodes, summary.usage});
    use(focus, {.size = summary.usage.size});
    return summary.result;
}

// The run would give the streamed tree for it.
void Analyser::check_document_reference(const xpath::Term& term, const Expression& expression) {
    if (term.operands.empty() || !is_source_global_) return;
    const xpath::Term* reference = &term[0];
    while (reference->op == xpath::Op::convert) reference = &(*reference)[0];
    if (reference->op != xpath::Op::constant || !reference->value.has_text()) {
        computed_reference_ =
            expression.need(term, "this may give the source, whose nodes are compared, and so needs all of ");
        return;
    }
    if (source_uri_.empty()) return;
    const std::string_view text = reference->value.text().substr(0, reference->value.text().find('#'));
    const std::string folder = tree::real_path(".").path;
    const auto is_source = [&](std::string_view base) {
        return tree::absolute_uri(tree::localize(tree::resolve_uri(text, base)), folder) ==
               tree::absolute_uri(source_uri_, folder);
    };
    if (is_source(expression.context.base_uri()) || (term.operands.size() > 1 && is_source(source_uri_)))
        refuse(expression.need(term, "this reads the source again, and so needs the whole document"));
}

// Of the standard functions that are not as others are. `all` is what the arguments reach.
std::optional<Reach> Analyser::call_known_function(const xpath::Term& term, const Reach& all, Focus& focus,
                                                   Expression& expression) {
    const std::string_view name = term.function->local;
    const Need need = expression.need(term, "this function needs all of ");
    const bool reads_focus =
        (term.function->properties & (xpath::property::reads_node | xpath::property::reads_document)) != 0;
    if (name == "generate-id") compares_nodes_ = true;
    if (is_one_of(name, start_tag_functions) || name == "generate-id") return Reach();
    if (is_one_of(name, selecting_functions)) return all;
    if (name == "current") return expression.current;
    if (name == "current-group") return grouped_;
    if (name == "root") return all.empty() ? Reach() : NodePlace();
    if (name == "function-lookup")
        refuse(expression.need(term, "function-lookup() may give any function, and is not streamed"));
    if (name == "transform" && !all.empty()) need_whole(NodePlace(), need);
    if (name == "last") {
        use(focus, {.size = expression.need(term, "last() must count the nodes first, and so needs all of ")});
        return Reach();
    }
    if (is_one_of(name, searching_functions)) {
        if (name == "key" && !std::exchange(uses_keys_, true)) has_grown_ = true;
        need_whole(all, need);
        return Reach();
    }
    if (is_one_of(name, reading_functions)) {
        check_document_reference(term, expression);
        return std::nullopt;
    }
    if (name == "copy-of" || name == "snapshot") {
        const Reach& originals = reads_focus ? focus.nodes : all;
        need_whole(originals, need);
        return copies_lead_back_ ? originals : Reach();
    }
    if (name != "accumulator-before" && name != "accumulator-after") return std::nullopt;
    if (accumulators_of(program_) != nullptr && !std::exchange(uses_accumulators_, true)) has_grown_ = true;
    if (name == "accumulator-after")
        use(focus, {.finish = expression.need(term, "accumulator-after() here needs all of ")});
    return Reach();
}

Reach Analyser::call_function(const xpath::Term& term, const std::vector<Reach>& arguments, Focus& focus,
                              Expression& expression) {
    using namespace xpath::property;
    const xpath::Function& function = *term.function;
    const Need need = expression.need(term, "this function needs all of ");
    if (const UserFunction* own = user_function_of(program_, function))
        return call_user_function(*own, arguments, focus, need);
    if ((function.properties & evaluates_text) != 0 || (function.properties & reads_globals) != 0)
        refuse(expression.need(term, "this function may look at anything, and is not streamed"));
    Reach all;
    for (const Reach& argument : arguments) all.add(argument);
    // The caller's own code can go anywhere from a node.
    const bool is_registered = program_.extensions->has_user_modules() && !function.uri.empty() &&
                               function.signature == nullptr && function.data != nullptr;
    if (is_registered && !all.empty()) need_whole(NodePlace(), need);
    const bool is_standard = function.uri.empty() || function.uri == xpath::functions_namespace;
    const bool reads_focus_node = (function.properties & (reads_node | reads_document)) != 0;
    if (is_standard && is_one_of(function.local, searching_functions)) {
        const Reach& searched = reads_focus_node || arguments.empty() ? focus.nodes : arguments.back();
        if (!searched.empty())
            need_whole(NodePlace(), expression.need(term, "this function searches, and so needs all of "));
    }
    if (auto result = is_standard ? call_known_function(term, all, focus, expression) : std::nullopt)
        return *std::move(result);
    if (is_standard && is_one_of(function.local, reading_functions)) {
        // The second argument of document() gives only a base.
        if (!arguments.empty()) need_whole(arguments.front(), need);
        return {};
    }
    if ((function.properties & (reads_node | reads_document)) != 0 && !focus.nodes.empty())
        need_whole(NodePlace(), need);
    if ((function.properties & has_effects) != 0 && function.signature != nullptr &&
        (function.properties & reaches_trees) != 0)
        return call_items(all, need);
    need_whole(all, need);
    const xpath::Kinds kinds = function.signature != nullptr             ? function.signature->result.kinds
                               : function.result == xpath::Type::nodes   ? xpath::kinds::nodes
                               : function.result == xpath::Type::unknown ? xpath::kinds::items
                                                                         : xpath::kinds::atomics;
    // Whoever catches an error may get its value.
    if (is_standard && function.local == "error" && !all.empty())
        refuse(expression.need(term, "the value of an error cannot hold streamed nodes"));
    if ((kinds & xpath::kinds::functions) != 0 && (kinds & xpath::kinds::nodes) == 0) return contained(std::move(all));
    return (kinds & xpath::kinds::nodes) != 0 ? all : Reach();
}

}  // namespace lathe::engine
