#include "lib/api/unparsed_source.hpp"

#include "lib/api/loading.hpp"
#include "lib/api/within_limits.hpp"
#include "lib/streaming/open_stream.hpp"

namespace lathe::api {
namespace {

engine::StreamPlan plan_for(const CompiledStylesheet& compiled, const TransformOptions& options, std::string_view uri,
                            tree::NameId top) try {
    const engine::Program& program = *compiled.program;
    const xpath::Level level = engine::is_xslt_3(program) ? xpath::Level::xpath_3 : xpath::Level::xpath_1;
    std::vector<engine::Parameter> parameters;
    for (const auto* given : {&options.parameters, &options.template_parameters, &options.tunnel_parameters})
        std::ranges::move(to_engine(*given, level), std::back_inserter(parameters));
    tree::OutputSettings format = engine::output_settings(program);
    apply_overrides(options, format);
    const engine::EntryPoint entry{.initial_template = options.initial_template,
                                   .initial_mode = options.initial_mode,
                                   .initial_function = options.initial_function,
                                   .selection = Sequence(),
                                   .global_item = options.global_context_item};
    return engine::plan_stream(program, {entry, parameters, format, uri}, top);
} catch (const Error& error) {
    // The run reports a wrong option in its own time.
    throw engine::NotStreamable{error.diagnostics().front()};
}

}  // namespace

void apply_overrides(const TransformOptions& options, tree::OutputSettings& format) {
    for (const auto& [name, value] : options.serialization) {
        require_xml_text(name, "the name of a serialization parameter");
        require_xml_text(value, "the serialization parameter ", name);
        engine::override_output(format, name, value);
    }
}

void with_source(const CompiledStylesheet& compiled, const UnparsedSource& source, const TransformOptions& options,
                 tree::FunctionRef<void(const Document&, engine::Stream*)> run) try {
    const ParseOptions& parsing = source.options;
    const tree::Loader& loader = *loader_of(parsing.resources, compiled.loader);
    tree::LoadSettings settings = load_settings(parsing);
    settings.parse.compat |= compiled.compat;
    engine::prepare_source(compiled.program, settings.parse);
    std::optional<engine::OpenSource> opened;
    std::shared_ptr<const tree::Document> tree;
    const auto open = [&] {
        const std::string located =
            source.stream == nullptr ? loader.locate(source.path, {}, tree::Requester::caller) : "";
        tree::OpenInput input = source.stream == nullptr
                                    ? loader.open(located, if_set(options.on_progress))
                                    : open_stream(*source.stream, parsing.uri, if_set(options.on_progress));
        if (!parsing.uri.empty()) input.uri = parsing.uri;
        const auto make_plan = [&, uri = input.uri](tree::NameId top) { return plan_for(compiled, options, uri, top); };
        opened.emplace(std::move(input), engine::OpenSource::Request{loader, settings, options, make_plan, located});
        if (opened->stream() == nullptr) {
            tree = opened->parse();
        } else {
            tree = {std::shared_ptr<const void>(), opened->stream()->root().document};
        }
    };
    try {
        read_within_limits(parsing, source.path, open);
    } catch (const Error& error) {
        throw SourceError(error.diagnostics());
    }
    run(Access::wrap(std::move(tree)), opened->stream());
} catch (const engine::SourceFailure& failure) {
    throw SourceError(failure.error.diagnostics());
} catch (engine::NotStreamable& refusal) {
    throw engine::refusal_to_stream(std::move(refusal));
}

}  // namespace lathe::api
