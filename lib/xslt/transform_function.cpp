// fn:transform (Functions and Operators §16.3.2). Every stylesheet runs by the rules of XSLT 3.0, on the caller's
// budget and with its loader, so the limits and the access policy hold for both runs together.
#include <map>
#include <string>
#include <vector>

#include "lathe/stylesheet.hpp"
#include "lib/access.hpp"
#include "lib/compile/expression_context.hpp"
#include "lib/packages/versions.hpp"
#include "lib/query/query_context.hpp"
#include "lib/runtime/border.hpp"
#include "lib/runtime/transformer.hpp"
#include "lib/xslt/transform_request.hpp"
#include "tree/serialize/text_sink.hpp"
#include "tree/text/characters.hpp"
#include "tree/uri.hpp"
#include "xpath/functions/resource_pool.hpp"
#include "xpath/serialize/serialize.hpp"

namespace lathe::engine {
namespace {

// What a run passes on to those that it starts.
struct Heritage {
    CompileSettings compiling;
    RunSettings running;
};

Heritage heritage_of(xpath::Environment& env, const xpath::Site& site) {
    Heritage heritage{.compiling = {.is_xslt_3 = true}, .running = {.options = nullptr}};
    auto& [compiling, running] = heritage;
    static const TransformOptions no_options;
    if (const auto* const run = dynamic_cast<const Transformer*>(&env)) {
        running = run->settings;
        running.trace = nullptr;
        compiling.extensions = run->program.extensions;
        compiling.optimize = run->program.optimize;
        compiling.strict = !run->departures.of_saxon;
    } else if (const auto* const host = dynamic_cast<const QueryEnvironment*>(&env)) {
        const Query& query = host->query();
        running = {.load = &query.load,
                   .limits = query.limits,
                   .random_seed = query.random_seed,
                   .on_warning = api::if_set(query.on_warning),
                   .on_message = api::if_set(query.on_message),
                   .options = &no_options};
        compiling.extensions = query.extensions;
        compiling.optimize = query.optimize;
        compiling.collations = query.collations;
    } else {
        // A static expression. Each stylesheet that is compiled for another has half its depth, which bounds their
        // nesting.
        tree::LoadSettings& load = *env.caches().storage.own<tree::LoadSettings>(env.resources->load_settings());
        load.parse.limits.max_template_depth /= 2;
        if (load.parse.limits.max_template_depth == 0) {
            throw Error(ErrorCode::limit_exceeded, "calls of transform() in static expressions nest too deeply");
        }
        running = {.load = &load, .limits = load.parse.limits, .options = &no_options};
        compiling.extensions = program_of(*site.context).extensions;
    }
    running.loader = &env.resources->loader();
    // The caller's loader outlives every program that the caller compiles.
    compiling.loader = {std::shared_ptr<const void>(), running.loader};
    compiling.load = *running.load;
    compiling.load.content = tree::Requester::stylesheet;
    compiling.load.xinclude = false;
    compiling.on_warning = running.on_warning;
    compiling.packages = running.packages;
    return heritage;
}

tree::TextBuffer markup_of_stylesheet(Node node) {
    if (!node.is_container()) tree::raise_error("FOXT0002", "a stylesheet must be a document or an element");
    tree::TextBuffer markup;
    tree::TextSink sink(markup);
    tree::OutputSettings settings;
    xpath::complete_for_string(settings);
    xpath::serialize(Value::of_nodes({&node, 1}), settings, sink);
    return markup;
}

// The latest few programs of a run, by their URI and text.
using ProgramCache = std::map<std::pair<std::string, std::string>, std::shared_ptr<const Program>>;

class TransformCall {
public:
    explicit TransformCall(const xpath::Call& call)
        : env_(call.env()),
          site_(call.site),
          options_(xpath::Map(call.value(0)), env_),
          heritage_(heritage_of(env_, site_)) {}

    Value run() {
        const std::shared_ptr<const Program> program = compiled();
        const std::optional<std::string> output_uri = absolute(options_.base_output_uri);
        RunSettings settings = heritage_.running;
        settings.parameters = options_.stylesheet_parameters;
        settings.output_uri = env_.caches().storage.copy(output_uri.value_or(""));
        settings.checks_assertions = options_.enables_assertions;
        if (!options_.enables_messages) settings.on_message = nullptr;
        const auto overrides = [&](tree::OutputSettings& format) { options_.override_format(format); };
        const tree::FunctionRef<void(tree::OutputSettings&)> override_format = overrides;
        std::map<std::string, lathe::Sequence> secondary;
        const std::optional<lathe::Sequence> principal = engine::run(program, options_.entry, settings,
                                                                     {.principal_form = options_.form,
                                                                      .override_format = &override_format,
                                                                      .secondary = &secondary,
                                                                      .secondary_form = options_.form,
                                                                      .caller = &env_});
        tree::Buffer<xpath::MapEntry> entries;
        if (principal) entries.push_back(entry_for(output_uri.value_or("output"), *principal));
        for (const auto& [uri, result] : secondary) entries.push_back(entry_for(uri, result));
        return xpath::Map::of(entries.span(), env_.scratch).value();
    }

private:
    std::optional<std::string> absolute(std::optional<std::string_view> reference) const {
        if (!reference || tree::is_url(*reference)) return std::optional<std::string>(reference);
        const std::string base = site_.context->base_uri();
        return xpath::ResourcePool::of(env_).absolute(tree::resolve_uri(*reference, base.empty() ? "./" : base));
    }

    xpath::MapEntry entry_for(std::string_view uri, const lathe::Sequence& result) const {
        const Value key = Value::of_string(env_.scratch.copy(uri));
        const Value value = api::Access::unwrap(result);
        return {key,
                options_.post_process.is_set() ? xpath::call_with(options_.post_process, env_, key, value) : value};
    }

    // Of those that fit, the one with the highest version.
    tree::Input offered_package() const {
        const tree::Loader& loader = *heritage_.running.loader;
        tree::LoadSettings load = heritage_.compiling.load;
        std::vector<std::unique_ptr<tree::Document>> files;
        std::optional<PackageVersion> highest;
        std::string best;
        for (const std::string& path : heritage_.running.packages) {
            load.parse.names = std::make_shared<tree::NameTable>();
            Node top = Node{files.emplace_back(loader.load(path, {}, tree::Requester::caller, load)).get(), 0, 0}
                           .first_child();
            while (!top.is_element()) top = top.next_sibling();
            const auto version =
                PackageVersion::parse(tree::trim(attribute_value(top, "package-version").value_or("1")));
            if (tree::trim(attribute_value(top, "name").value_or("")) != options_.stylesheet.text() || !version ||
                is_in_range(*version, options_.package_version) != true || (highest && *version <= *highest))
                continue;
            highest = version;
            best = path;
        }
        if (highest) return loader.read(loader.locate(best, {}, tree::Requester::caller));
        tree::raise_error("FOXT0002", "no package named " + tree::in_quotes(options_.stylesheet.text()) +
                                          " in the versions " + tree::in_quotes(options_.package_version) +
                                          " is offered; give its file with --package (CompileOptions::packages)");
    }

    tree::Input stylesheet() const {
        const Value given = options_.stylesheet;
        std::optional<std::string> base = absolute(options_.stylesheet_base_uri);
        if (base) base = tree::localize(*base);
        switch (options_.source) {
        case TransformRequest::Source::text: return {base.value_or(""), tree::TextBuffer(given.text())};
        case TransformRequest::Source::node: {
            const Node node = given.node();
            const std::string own = node.parent() ? tree::base_uri(node.parent()) : node.document->uri();
            return {base.value_or(own), markup_of_stylesheet(node)};
        }
        case TransformRequest::Source::location: break;
        case TransformRequest::Source::package_name: return offered_package();
        }
        xpath::ResourcePool& pool = xpath::ResourcePool::of(env_);
        const std::string own_base = site_.context->base_uri();
        try {
            const xpath::Reference reference{given.text(), own_base};
            return {base.value_or(pool.locate(reference)), tree::TextBuffer(pool.bytes(reference))};
        } catch (const Error& error) {
            throw Error(xpath::failure_to_read(error, "FOXT0002", site_));
        }
    }

    std::shared_ptr<const Program> compiled() {
        tree::Input input = stylesheet();
        CompileSettings& settings = heritage_.compiling;
        settings.static_parameters = options_.static_parameters;
        if (options_.source == TransformRequest::Source::text) settings.load.parse.encoding = "UTF-8";
        if (!options_.static_parameters.empty()) return compile(std::move(input), settings);
        static constexpr char owner = 0;
        constexpr std::size_t most_programs = 16;
        auto& cache = env_.caches().get<ProgramCache>(&owner);
        ProgramCache::key_type key(input.uri, input.bytes.view());
        if (const auto known = cache.find(key); known != cache.end()) return known->second;
        std::shared_ptr<const Program> program = compile(std::move(input), settings);
        if (cache.size() == most_programs) cache.clear();
        if (options_.caches) cache.emplace(std::move(key), program);
        return program;
    }

    xpath::Environment& env_;
    const xpath::Site& site_;
    TransformRequest options_;
    Heritage heritage_;
};

Value call_transform(const xpath::Call& call) {
    Value result;
    try {
        call.env().with_stack([&] { result = std::make_unique<TransformCall>(call)->run(); }, stack_for_user_code);
    } catch (const Error& error) {
        std::vector<Diagnostic> diagnostics = error.diagnostics();
        Diagnostic& first = diagnostics.front();
        if (first.w3c_code.empty() && !xpath::ends_run(error)) first.w3c_code = "FOXT0003";
        constexpr std::size_t most_notes = 40;
        if (first.location.line != 0 && first.notes.size() < most_notes)
            first.notes.push_back({"transform() is called here", call.site.location()});
        throw Error(std::move(diagnostics));
    }
    return result;
}

constexpr auto transform_rows = std::to_array<xpath::LibraryRow>({
    {"transform", "map(*) -> map(*)", call_transform, xpath::property::calls_items},
});

}  // namespace

xpath::Chapter transform_chapter() { return transform_rows; }

const xpath::Function* find_transform_function(const xpath::QName& name, std::size_t arity) {
    static const xpath::FunctionTable table{transform_chapter()};
    const xpath::Function* found = nullptr;
    table.for_each_named(name, [&](const xpath::Function& each) { found = each.accepts(arity) ? &each : found; });
    return found;
}

}  // namespace lathe::engine
