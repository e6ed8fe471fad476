#include "context.hpp"

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <utility>

namespace lathe::cli {
namespace {

AccessPolicy access_policy(const Options& options) {
    AccessPolicy policy = AccessPolicy::local();
    if (!options.sandboxes.empty()) {
        policy.stylesheet_reads = policy.document_reads = policy.stylesheet_writes = options.sandboxes;
        policy.read_environment = false;
    }
    policy.write_files = !options.no_write;
    policy.make_folders = !options.no_mkdir && !options.no_write;
    policy.write_subtree = options.write_subtree;
    return policy;
}

std::vector<std::string> sgml_catalogs() {
    const char* list = std::getenv("SGML_CATALOG_FILES");
    return split(list != nullptr ? list : "", ": \t\n");
}

// Those that compiling can take. The run reports a text that XML forbids, at either level and with one status.
std::vector<Parameter> static_candidates(std::vector<Parameter> parameters) {
    std::erase_if(parameters, [](const Parameter& parameter) {
        const auto* const expression = std::get_if<Expression>(&parameter.value);
        try {
            Sequence::of_string(parameter.name);
            Sequence::of_string(expression != nullptr ? expression->text : std::get<std::string>(parameter.value));
            return false;
        } catch (const Error&) {
            return true;
        }
    });
    return parameters;
}

}  // namespace

Context::Context(Options options) : options_(std::move(options)), resources_(fresh_resources()) {
    if (options_.sgml_catalogs && sgml_catalogs().empty()) {
        write_standard_error("lathe: warning: --catalogs finds none, as $SGML_CATALOG_FILES is not set\n");
    }
    for (const std::string& plugin : options_.plugins) {
        try {
            extensions_.load_plugin(plugin);
        } catch (const Error& error) {
            throw Failure(ExitStatus::bad_option_value, error);
        }
        dependencies_.add_read(plugin);
    }
}

WarningHandler Context::warnings_to(Console& console) const {
    return [this, &console](const Diagnostic& warning) { console.report_once(warning, shown_warnings_); };
}

Resources Context::fresh_resources() const {
    ResourceOptions wanted{.search_path = options_.search_path, .access = access_policy(options_)};
    if (options_.sgml_catalogs) wanted.sgml_catalogs = sgml_catalogs();
    if (options_.load_trace || options_.verbose || !options_.depfile.empty()) {
        wanted.on_read = [this](const ResourceRead& read) { note_read(read); };
        wanted.on_write = [this](std::string_view path) { dependencies_.add_written(path); };
    }
    return Resources(std::move(wanted));
}

void Context::note_read(const ResourceRead& read) const {
    dependencies_.add_read(read.location);
    // Builds turn xsltproc's trace into dependencies, and it leaves catalogs out.
    if (!options_.verbose && (!options_.load_trace || read.kind == ResourceRead::Kind::catalog)) return;
    write_standard_error(fit_for_terminal("Loaded URL=\"" + std::string(read.location) + "\" ID=\"" +
                                          std::string(read.public_id.empty() ? "(null)" : read.public_id) + "\"\n"));
}

XmlOptions Context::xml_options(bool xinclude) const {
    // xsltproc's --novalid also drops the internal subset's defaults, which XML 1.0 §5.1 requires.
    const bool without_defaults = options_.no_default_attributes || (options_.no_dtd && options_.compat);
    return {.load_external_dtd = !options_.no_dtd,
            .default_attributes = !without_defaults,
            .xinclude = xinclude,
            .skip_unread_entities = !is_strict()};
}

Limits Context::limits() const {
    Limits limits{.max_time = options_.max_time, .max_memory = options_.max_memory, .max_output = options_.max_output};
    if (options_.huge) {
        limits.max_element_depth = std::numeric_limits<std::uint32_t>::max();
        limits.max_entity_expansion = std::uint64_t{1} << 48;
        if (!limits.max_memory) limits.max_memory = std::numeric_limits<std::uint64_t>::max();
    }
    if (options_.max_parser_depth) limits.max_element_depth = *options_.max_parser_depth;
    if (const auto depth = options_.max_depth) {
        // Asking for more depth must not allow fewer tail calls.
        const bool lowers = *depth <= limits.max_template_depth;
        limits.max_tail_calls = lowers ? *depth : std::max<std::uint64_t>(*depth, limits.max_tail_calls);
        limits.max_template_depth = *depth;
    }
    if (options_.max_variables) limits.max_variables = *options_.max_variables;
    return limits;
}

XPathOptions Context::xpath_options() const {
    return {.namespaces = options_.namespaces,
            .variables = options_.parameters,
            .extensions = extensions_,
            .compat = options_.compat,
            .optimize = !options_.no_optimize,
            .limits = limits(),
            .version = options_.xpath_version.value_or(XPathVersion::v1_0),
            .resources = resources_,
            .base_uri = "./",
            .xml = xml_options(options_.xinclude),
            .random_seed = options_.random_seed};
}

ParseOptions Context::parse_options(Console& console) const {
    InputFormat format = InputFormat::xml;
    if (options_.html) format = InputFormat::html;
    if (options_.sgml_docbook) format = InputFormat::sgml;
    return {.resources = resources_,
            .format = format,
            .encoding = options_.encoding,
            .xml = xml_options(options_.xinclude),
            .compat = options_.compat,
            .limits = limits(),
            .on_warning = warnings_to(console)};
}

CompileOptions Context::compile_options(Console& console) const {
    return {.resources = resources_,
            .extensions = extensions_,
            .xml = xml_options(options_.xinclude_stylesheet),
            .compat = options_.compat,
            .optimize = !options_.no_optimize,
            .limits = limits(),
            .on_warning = warnings_to(console),
            .strict = is_strict(),
            .xslt_version = options_.xslt_version,
            .static_parameters = static_candidates(options_.parameters),
            .packages = options_.packages};
}

TransformOptions Context::transform_options(Console& console) const {
    TransformOptions options{.parameters = options_.parameters,
                             .xml = xml_options(options_.xinclude),
                             .limits = limits(),
                             .random_seed = options_.random_seed,
                             .on_message = [&console](std::string_view text) { console.message(text); },
                             .on_warning = warnings_to(console),
                             .serialization = options_.serialization,
                             .initial_template = options_.initial_template,
                             .initial_mode = options_.initial_mode,
                             .initial_function = options_.initial_function,
                             .check_assertions = options_.assertions};
    if (options_.stream) options.streaming = Streaming::always;
    if (options_.no_stream) options.streaming = Streaming::never;
    options.stream_above = options_.stream_above.value_or(options.stream_above);
    return options;
}

XPathOptions Context::xpath_3_options() const {
    XPathOptions options = xpath_options();
    options.variables.clear();
    options.compat = false;
    options.version = XPathVersion::v3_1;
    return options;
}

Batch Context::batch_of(std::size_t files) const {
    return {.size = files,
            .threads = options_.jobs.value_or(1),
            // xsltproc writes nothing of a result that fails.
            .hold_output = options_.compat,
            .most_held = limits().max_memory.value_or(std::numeric_limits<std::uint64_t>::max()),
            .show_progress =
                (options_.jobs || !options_.output_directory.empty()) && !options_.verbose && !options_.load_trace};
}

void Context::write_depfile(std::span<const std::string> targets) const {
    if (!options_.depfile.empty()) dependencies_.write_rule(targets, options_.depfile, resources_);
}

void Stopwatch::step_done(std::string_view step, std::string_view subject) {
    if (console_ == nullptr) return;
    const auto now = std::chrono::steady_clock::now();
    const auto time = std::chrono::duration_cast<std::chrono::milliseconds>(now - std::exchange(start_, now));
    console_->log(std::string(step).append(subject) + " took " + std::to_string(time.count()) + " ms\n");
}

}  // namespace lathe::cli
