#include "transformation.hpp"

#include "paths.hpp"
#include "svrl.hpp"
#include "tree_dump.hpp"
#include "watcher.hpp"

namespace lathe::cli {
namespace {

using Source = Stylesheet::Source;

class DiscardedBytes final : public ByteSink {
public:
    void write(std::string_view /*bytes*/) override {}
};

class DiscardedNodes final : public Receiver {
public:
    void start_element(const Name& /*name*/, std::span<const NamespaceBinding> /*namespaces*/,
                       std::span<const Attribute> /*attributes*/) override {}
    void end_element(const Name& /*name*/) override {}
    void text(std::string_view /*text*/) override {}
    void comment(std::string_view /*text*/) override {}
    void processing_instruction(std::string_view /*target*/, std::string_view /*data*/) override {}
};

enum class Form : std::uint8_t { serialized, outline, none };

Form result_form(const Transformation& job) {
    const Options& options = job.context.options();
    // With -o, xsltproc ignores --noout and --debug, and builds expect the file.
    if (options.compat && !job.output.empty()) return Form::serialized;
    if (options.no_output) return Form::none;
    return options.dump_tree ? Form::outline : Form::serialized;
}

template <class AnySource>
void transform_into(ByteSink& sink, const Transformation& job, const AnySource& source,
                    const TransformOptions& options) {
    const Form form = result_form(job);
    if (form == Form::serialized) {
        job.stylesheet.transform(source, sink, options);
    } else if (form == Form::outline) {
        TreeDump dump(sink);
        job.stylesheet.transform(source, dump, options);
    } else if (job.stylesheet.xslt_version() == XsltVersion::v3_0) {
        // The result may hold maps, which are no nodes.
        DiscardedBytes nowhere;
        job.stylesheet.transform(source, nowhere, options);
    } else {
        DiscardedNodes nowhere;
        job.stylesheet.transform(source, nowhere, options);
    }
}

// As Saxon does where there are only secondary results and the method is known. Builds have that file as their target.
bool leaves_empty_file(const Transformation& job, const std::string& path) {
    return job.stylesheet.xslt_version() == XsltVersion::v3_0 && !path.ends_with('/') && !is_stream(path) &&
           !job.context.options().output_method(&job.stylesheet).empty();
}

template <class AnySource>
void serialize_to_file(const Transformation& job, const AnySource& source, const TransformOptions& options) {
    const std::string path(job.output);
    const auto earlier = job.context.options().compat ? std::nullopt : identity_of(path);
    // The file may have been written as a secondary output instead.
    if (job.stylesheet.transform_to_file(source, path, options) || earlier != identity_of(path)) return;
    if (leaves_empty_file(job, path)) {
        job.context.resources().create_file(path)->commit();
    } else if (earlier) {
        job.console.warn("the result is empty, so " + path + " is left as it was");
    }
}

template <class AnySource>
void transform_and_save(const Transformation& job, const AnySource& source, const TransformOptions& options) {
    const Form form = result_form(job);
    if (job.output.empty() || form == Form::none) {
        transform_into(job.console, job, source, options);
    } else if (form == Form::outline) {
        transform_into(*job.context.resources().create_file(job.output), job, source, options);
    } else {
        serialize_to_file(job, source, options);
    }
}

// The report itself is kept only in a file, since standard output has the list.
bool validate(const Transformation& job, const Source& source, const TransformOptions& options) {
    const Document report = job.stylesheet.transform_to_document(source, options);
    const bool is_valid = list_failed_rules(report, source, job.file != nullptr ? job.file->path() : std::string(),
                                            job.context, job.console);
    if (!job.output.empty() && !job.context.options().no_output) {
        const auto file = job.context.resources().create_file(job.output);
        file->write(report.root().to_xml() + '\n');
        file->commit();
    }
    return is_valid;
}

std::vector<Sequence> function_arguments(const Transformation& job, const Source& source) {
    std::vector<Sequence> values;
    for (const std::string& expression : job.context.options().arguments)
        values.push_back(select_xpath(expression, source.value_or(Sequence()), job.context.xpath_3_options()));
    return values;
}

// A further run for --repeat, which inherits nothing but the compiled stylesheet: not even a catalog or DTD.
void rehearse(const Transformation& job, TransformOptions options) {
    ParseOptions parsing = job.context.parse_options(job.console);
    parsing.resources = options.resources = job.context.fresh_resources();
    Source source;
    if (job.file != nullptr) source = job.file->parse_source(parsing, job.stylesheet);
    options.function_arguments = function_arguments(job, source);
    DiscardedBytes nowhere;
    transform_into(nowhere, job, source, options);
}

TransformOptions options_for(const Transformation& job) {
    const Options& wanted = job.context.options();
    TransformOptions options = job.context.transform_options(job.console);
    options.output_uri = job.output;
    // Several files have a line of their own, and a result on the terminal shows by itself.
    options.on_progress = [&job, &wanted, shows = std::optional<bool>()](std::uint64_t done,
                                                                         std::optional<std::uint64_t> total) mutable {
        if (!shows)
            shows = wanted.operands.size() <= 2 && errors_go_to_terminal() &&
                    (!job.output.empty() || wanted.no_output || !output_goes_to_terminal());
        if (*shows) job.console.progress().show(done, total);
    };
    return options;
}

// Whether the run is to read the file by itself. The options that time its steps or repeat it need a document.
bool leaves_file_unparsed(const Transformation& job) {
    const Options& wanted = job.context.options();
    if (job.file == nullptr || wanted.no_stream || wanted.svrl || wanted.runs > 1 || !wanted.initial_function.empty())
        return false;
    return (wanted.stream || !(wanted.timing || wanted.verbose || wanted.profile)) &&
           job.file->may_be_streamed(wanted.stream_above.value_or(TransformOptions().stream_above));
}

void run_on_file(const Transformation& job) {
    TransformOptions options = options_for(job);
    Watcher watcher(job.console, job.context.options().verbose);
    if (job.context.options().verbose || job.context.options().profile) options.trace = &watcher;
    try {
        transform_and_save(job, UnparsedSource(job.file->path(), job.context.parse_options(job.console)), options);
    } catch (const SourceError& error) {
        throw Failure(ExitStatus::bad_document, error);
    }
}

bool run_on(const Transformation& job, const Source& source) {
    const Options& wanted = job.context.options();
    TransformOptions options = options_for(job);
    for (unsigned run = 1; run < wanted.runs; ++run) rehearse(job, options);

    options.function_arguments = function_arguments(job, source);
    Watcher watcher(job.console, wanted.verbose);
    if (wanted.verbose || wanted.profile) options.trace = &watcher;
    bool is_valid = true;
    if (wanted.svrl) {
        is_valid = validate(job, source, options);
    } else {
        transform_and_save(job, source, options);
    }
    if (wanted.profile) job.console.log(watcher.profile());
    return is_valid;
}

// Among several files, an error in the stylesheet must say which of them met it.
Error naming_the_file(const Error& error, const std::string& path) {
    std::vector<Diagnostic> diagnostics = error.diagnostics();
    diagnostics.back().notes.push_back({"this file has no result", {path}});
    return Error(std::move(diagnostics));
}

ExitStatus status_of(const Error& error, const Transformation& job) {
    const Options& options = job.context.options();
    // Of --serialize.
    if (error.code() == ErrorCode::invalid_argument && error.w3c_code().starts_with("SE"))
        return ExitStatus::bad_option_value;
    // There is no xsl:initial-template, so the stylesheet is one that needs a file.
    if (job.file == nullptr && !options.names_entry_point() && error.w3c_code() == "XTDE0040")
        return ExitStatus::missing_operand;
    return options.compat ? xsltproc_status(error.code(), !job.output.empty()) : documented_status(error.code());
}

}  // namespace

bool Transformation::run(Source parsed) const {
    const Options& options = context.options();
    Stopwatch stopwatch(context, console);
    const bool is_unparsed = !parsed && leaves_file_unparsed(*this);
    if (options.stream && file != nullptr && !is_unparsed)
        throw Failure(
            ExitStatus::bad_option_value,
            "cannot stream " + file->path() + ": JSON is read whole, and so is a document that names its stylesheet");
    if (!parsed && file != nullptr && !is_unparsed) {
        if (options.runs > 1) file->allow_rereading(ExitStatus::bad_document);
        parsed = file->parse_source(context.parse_options(console), stylesheet);
        stopwatch.step_done("Parsing document ", file->path());
    }
    bool is_valid = true;
    try {
        if (is_unparsed) {
            run_on_file(*this);
        } else {
            is_valid = run_on(*this, parsed);
        }
        console.progress().erase();
    } catch (const Failure&) {
        throw;
    } catch (const Error& error) {
        const bool is_one_of_many = file != nullptr && options.operands.size() > 2;
        throw Failure(status_of(error, *this), is_one_of_many ? naming_the_file(error, file->path()) : error);
    }
    if (options.runs > 1) {
        stopwatch.step_done("Applying stylesheet ", std::to_string(options.runs) + " times");
    } else {
        stopwatch.step_done(output.empty() ? "Applying stylesheet" : "Running stylesheet and saving result");
    }
    return is_valid;
}

}  // namespace lathe::cli
