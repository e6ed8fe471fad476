#include "lib/xslt/entry.hpp"

#include <vector>

#include "lib/compile/checker.hpp"
#include "lib/compile/declarer.hpp"
#include "lib/declarations/accumulator.hpp"
#include "lib/declarations/mode.hpp"
#include "lib/packages/linker.hpp"
#include "lib/runtime/copying.hpp"
#include "lib/runtime/stream.hpp"
#include "lib/streaming/analysis.hpp"
#include "lib/xslt/parameters.hpp"
#include "tree/diagnose/w3c_error.hpp"
#include "tree/text/characters.hpp"
#include "xpath/context/coercion.hpp"
#include "xpath/eval/named_function.hpp"
#include "xpath/serialize/serialize.hpp"

namespace lathe::engine {
namespace {

constexpr auto global_item_attributes = std::to_array<AttributeRule>(
    {{"as", Syntax::item_type}, {"use", Syntax::choice, is_optional, "required optional absent"}});

struct GlobalContextItem {
    Node element;
    std::string_view use;
    xpath::SequenceType type;
};

struct GlobalItemDeclarations {
    std::vector<Node> elements;
};

const Routine* declare_global_item(Declarer& declarer, const Declaration& declaration) {
    const Node element = declaration.element;
    const GlobalContextItem own{element, tree::trim(attribute_value(element, "use").value_or("optional")),
                                declared_type(element, declarer.program)
                                    .value_or(xpath::SequenceType{xpath::kinds::items, xpath::occurs::one})};
    if (own.use == "absent" && tree::find_attribute(element, "as"))
        declarer.problems.error("XTSE3089", element, "a context item that is absent cannot have a type");
    if (own.use == "required" && &declarer.program.top() != &declarer.program)
        declarer.problems.error("XTTE0590", element,
                                "a library package has no global context item, so it cannot require one");
    auto& known = declarer.program.make_part<GlobalContextItem>();
    const auto refuse = [&](std::string message) {
        declarer.problems.error("XTSE3087", element, std::move(message),
                                {{"this is another", place_of(known.element)}});
    };
    std::vector<Node>& earlier = declarer.notes<GlobalItemDeclarations>().elements;
    if (std::ranges::any_of(earlier,
                            [&](Node other) { return other != element && other.parent() == element.parent(); })) {
        refuse("a module can have only one xsl:global-context-item");
    } else if (known.element &&
               (known.use != own.use || !is_subtype(known.type, own.type) || !is_subtype(own.type, known.type))) {
        refuse("the declarations of the global context item disagree");
    }
    earlier.push_back(element);
    known = own;
    return nullptr;
}

[[noreturn]] void refuse_start(std::string_view w3c_code, std::string message, Node where) {
    Diagnostic diagnostic = tree::w3c_error(w3c_code, std::move(message)).diagnostics().front();
    diagnostic.location = tree::locate(where);
    throw Error(std::move(diagnostic));
}

Value checked_global_item(Value item, Transformer& run) {
    const auto* const declared = run.program.part<GlobalContextItem>();
    if (declared == nullptr) return item;
    if (item.is_empty() && declared->use == "required")
        refuse_start("XTDE3086", "this stylesheet needs a source, as its global context item", declared->element);
    if (item.is_empty() || declared->use == "absent") return Value::empty();
    try {
        return xpath::convert(item, declared->type, {"the global context item", 0, "XTTE0590"}, run);
    } catch (const Error& error) {
        refuse_start(error.w3c_code(), error.message(), declared->element);
    }
}

// What a run starts with, found before anything is evaluated.
class Start {
public:
    Start(const EntryPoint& entry, const Program& program) : entry_(entry), program_(program) {
        const std::array names{entry.initial_template, entry.initial_mode, entry.initial_function};
        if (std::ranges::count(names, "") < 2) {
            if (!entry.initial_template.empty() && !entry.initial_mode.empty())
                refuse("XTDE0047", "a run cannot start with both an initial template and an initial mode");
            throw Error(ErrorCode::invalid_argument,
                        "a run that starts with a function has no initial template or mode");
        }
        if (!entry.initial_function.empty()) {
            function_ = &find_function();
        } else if (!entry.initial_template.empty() || (entry.initial_mode.empty() && !entry.selection)) {
            template_ = &find_template();
        } else {
            mode_ = &find_mode();
        }
    }

    StreamPlan plan(const StreamedRun& run, NameId top) const {
        return plan_run(program_, mode_ != nullptr ? *mode_ : program_.default_mode, template_, run.parameters,
                        run.source_uri, top);
    }

    // `selection` is also the context item of a template, if it is one item.
    void invoke(Value selection, Transformer& run) {
        if (function_ != nullptr) return call_function(run);
        const std::span<const Argument> arguments = arguments_of(entry_.template_parameters, run);
        run.situation.tunnel = arguments_of(entry_.tunnel_parameters, run);
        run.situation.has_output_uri = true;
        if (mode_ != nullptr) {
            run.situation.mode = mode_;
            restrict_accumulators(selection, mode_->use_accumulators, run);
            return run.apply_to_items({program_.index(*mode_), arguments, nullptr}, selection);
        }
        run.call_template(*template_, arguments,
                          selection.count() == 1 ? xpath::focus_on(selection, 1, 1, run) : run.global_focus());
    }

private:
    [[noreturn]] void refuse(std::string_view w3c_code, std::string message) const {
        refuse_start(w3c_code, std::move(message), program_.principal_element);
    }

    NameId find(std::string_view text) const {
        const std::optional<ExpandedNameView> name = given_name(program_, text);
        return name ? program_.names->find_expanded(name->local, name->uri) : tree::no_name;
    }

    const Routine& find_template() const {
        const std::string_view name = entry_.initial_template;
        const Routine* const found = program_.named_templates.get(
            name.empty() ? program_.names->find_expanded("initial-template", xslt_namespace) : find(name));
        if (found == nullptr && name.empty()) {
            refuse(
                "XTDE0040",
                "there is no source, and no template named xsl:initial-template; give a source or an initial template");
        }
        if (found == nullptr)
            refuse("XTDE0040", none_named("template", name, program_.named_templates, *program_.names));
        if (!is_entry_point(program_, *found))
            refuse_start("XTDE0040", "a run cannot start with this template, which is not public",
                         found->declaration.element);
        return *found;
    }

    const Mode& find_mode() const {
        if (!entry_.selection) refuse("XTDE0044", "an initial mode needs a source to apply templates to");
        const std::string_view name = entry_.initial_mode;
        if (name == "#unnamed") return program_.default_mode;
        const Mode& by_default = default_mode_at(program_, program_.principal_element);
        if (name.empty() || name == "#default") return by_default;
        const Mode* const found = program_.modes.get(find(name));
        if (found == nullptr) refuse("XTDE0045", none_named("mode", name, program_.modes, *program_.names));
        if (found->is_private && found != &by_default)
            refuse("XTDE0045", "a run cannot start in the mode " + in_quotes(name) + ", which is not public");
        return *found;
    }

    const UserFunction& find_function() const {
        const std::string_view name = entry_.initial_function;
        const std::size_t arity = entry_.arguments.size();
        const UserFunction* found = program_.functions.get(find(name));
        if (found == nullptr) refuse("XTDE0041", none_named("function", name, program_.functions, *program_.names));
        while (found != nullptr && !found->function.accepts(arity)) found = found->namesake;
        if (found == nullptr)
            refuse("XTDE0041", "no function named " + in_quotes(name) + " has an arity of " + std::to_string(arity));
        if (!is_entry_point(program_, found->routine)) {
            refuse_start("XTDE0041", "a run cannot start with this function unless it has visibility=\"public\"",
                         found->routine.declaration.element);
        }
        return *found;
    }

    // A name that the stylesheet has nowhere can be left out.
    std::span<const Argument> arguments_of(std::span<const Parameter> parameters, Transformer& run) const {
        std::vector<Argument> arguments;
        for (const Parameter& parameter : parameters) {
            const Argument argument{find(parameter.name), given_value(parameter, run)};
            std::erase_if(arguments, [&](const Argument& earlier) { return earlier.name == argument.name; });
            if (argument.name != tree::no_name) arguments.push_back(argument);
        }
        return run.scratch.copy_array(arguments);
    }

    // §2.3.5. The call is made as a function item's, which converts the arguments.
    void call_function(Transformer& run) const {
        std::vector<Value> arguments;
        for (const lathe::Sequence& argument : entry_.arguments) arguments.push_back(given_value(argument, run));
        const auto& place =
            *run.caches().storage.make<ExpressionContext>(program_, function_->routine.declaration.element, nullptr);
        const xpath::Site& site = *run.caches().storage.make<xpath::Site>(&place);
        const xpath::NamedFunction callee(function_->function, arguments.size(), site);
        write_items(site.placing([&] { return callee.call({}, arguments, run); }), site, run);
    }

    const EntryPoint& entry_;
    const Program& program_;
    const Mode* mode_ = nullptr;
    const Routine* template_ = nullptr;
    const UserFunction* function_ = nullptr;
};

void require_streamable_form(const Program& program, const StreamedRun& run) {
    const auto decline = [&](std::string_view reason) {
        throw NotStreamable{describe_need({.host = program.principal_element, .what = reason}, {})};
    };
    if (!program.optimize) decline("a stylesheet that is not optimised runs on the whole document");
    if (!program.is_xslt_3) return;
    if (!run.entry.initial_function.empty() || run.entry.global_item)
        decline("only templates that start from the source are streamed");
    if (!run.format.build_tree.value_or(!xpath::writes_items(run.format)) || run.format.item_separator)
        decline("this form of output takes the whole result as one sequence");
}

std::optional<lathe::Sequence> write_principal(Results& results, const Program& program, Results::Body body) try {
    // §26: a stylesheet of version 1.0 writes XHTML by the xml method.
    tree::OutputSettings format = program.output;
    const Node version = standard_attribute(program.principal_element, "version");
    format.defaults_to_xhtml = !version || xpath::parse_number(version.text(), false) != 1;
    return results.write_implicit(std::move(format), body);
} catch (const Error& error) {
    // What a serializer finds before or after the run belongs to no instruction.
    if (!error.w3c_code().starts_with("SE") || error.location().line != 0 ||
        error.code() == ErrorCode::invalid_argument)
        throw;
    std::vector<Diagnostic> diagnostics = error.diagnostics();
    diagnostics.front().location =
        place_of(program.output_method_attribute ? program.output_method_attribute : program.principal_element);
    throw Error(std::move(diagnostics));
}

}  // namespace

std::optional<lathe::Sequence> enter(const EntryPoint& entry, Results& results, Transformer& run) {
    const Program& program = run.program;
    Start start(entry, program);
    run.default_collection_uri = run.caches().storage.copy(entry.default_collection);
    const Value selection = entry.selection ? given_value(*entry.selection, run) : Value::empty();
    Value global_item = selection.count() == 1 ? selection : Value::empty();
    if (global_item.is_node()) global_item = Value::of_nodes(run.single(global_item.node().root()));
    if (entry.global_item) global_item = given_value(*entry.global_item, run);
    const Node named = selection.is_node() ? selection.node() : program.principal_element;
    std::optional<lathe::Sequence> principal;
    const auto invoke = [&] {
        if (entry.stream != nullptr) follow_accumulators(*entry.stream, run);
        start.invoke(selection, run);
        if (entry.stream == nullptr) return;
        entry.stream->on_drop = nullptr;
        entry.stream->finish(entry.stream->root());
    };
    run.transform(
        checked_global_item(global_item, run), named.document->uri(), [&] { bind_parameters(run); },
        [&] { principal = write_principal(results, program, invoke); });
    return principal;
}

StreamPlan plan_stream(const Program& program, const StreamedRun& run, NameId top) {
    require_streamable_form(program, run);
    return program.is_xslt_3 ? Start(run.entry, program).plan(run, top)
                             : plan_run(program, program.default_mode, nullptr, run.parameters, run.source_uri, top);
}

std::string explain_streaming(const Program& program) try {
    require_streamable_form(program, {{}, {}, program.output, {}});
    return explain_plan(program,
                        program.is_xslt_3 ? default_mode_at(program, program.principal_element) : program.default_mode);
} catch (const NotStreamable& refusal) {
    return explain_refusal(refusal.reason);
}

extern constexpr ElementRule xsl_global_context_item{
    .local = "global-context-item",
    .origin = Origin::xslt_3,
    .placement = Placement::top_level,
    .attributes = global_item_attributes,
    .declare = declare_global_item,
};

}  // namespace lathe::engine
