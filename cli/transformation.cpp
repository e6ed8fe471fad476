#include "transformation.hpp"

#include "paths.hpp"
#include "tree_dump.hpp"
#include "watcher.hpp"

namespace lathe::cli {
namespace {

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

void transform_into(ByteSink& sink, const Transformation& job, const Document& source,
                    const TransformOptions& options) {
    const Form form = result_form(job);
    if (form == Form::serialized) {
        job.stylesheet.transform(source, sink, options);
    } else if (form == Form::outline) {
        TreeDump dump(sink);
        job.stylesheet.transform(source, dump, options);
    } else {
        DiscardedNodes nowhere;
        job.stylesheet.transform(source, nowhere, options);
    }
}

void serialize_to_file(const Transformation& job, const Document& source, const TransformOptions& options) {
    const std::string path(job.output);
    const auto earlier = job.context.options().compat ? std::nullopt : identity_of(path);
    // The file may have been written as a secondary output instead.
    if (!job.stylesheet.transform_to_file(source, path, options) && earlier && earlier == identity_of(path)) {
        job.console.warn("the result is empty, so " + path + " is left as it was");
    }
}

void transform_and_save(const Transformation& job, const Document& source, const TransformOptions& options) {
    const Form form = result_form(job);
    if (job.output.empty() || form == Form::none) {
        transform_into(job.console, job, source, options);
    } else if (form == Form::outline) {
        transform_into(*job.context.resources().create_file(job.output), job, source, options);
    } else {
        serialize_to_file(job, source, options);
    }
}

// A further run for --repeat, which inherits nothing but the compiled stylesheet: not even a catalog or DTD.
void rehearse(const Transformation& job, TransformOptions options) {
    ParseOptions parsing = job.context.parse_options(job.console);
    parsing.resources = options.resources = job.context.fresh_resources();
    DiscardedBytes nowhere;
    transform_into(nowhere, job, job.file.parse(parsing, &job.stylesheet, ExitStatus::bad_document), options);
}

void apply(const Transformation& job, const Document& source) {
    const Options& wanted = job.context.options();
    TransformOptions options = job.context.transform_options(job.console);
    options.output_uri = job.output;
    for (unsigned run = 1; run < wanted.runs; ++run) rehearse(job, options);

    Watcher watcher(job.console, wanted.verbose);
    if (wanted.verbose || wanted.profile) options.trace = &watcher;
    transform_and_save(job, source, options);
    if (wanted.profile) job.console.log(watcher.profile());
}

// Among several files, an error in the stylesheet must say which of them met it.
Error naming_the_file(const Error& error, const std::string& path) {
    std::vector<Diagnostic> diagnostics = error.diagnostics();
    diagnostics.back().notes.push_back({"this file has no result", {path}});
    return Error(std::move(diagnostics));
}

}  // namespace

void Transformation::run(std::optional<Document> parsed) const {
    const Options& options = context.options();
    Stopwatch stopwatch(context, console);
    if (!parsed) {
        if (options.runs > 1) file.allow_rereading(ExitStatus::bad_document);
        parsed = file.parse(context.parse_options(console), &stylesheet, ExitStatus::bad_document);
        stopwatch.step_done("Parsing document ", file.path());
    }
    try {
        apply(*this, *parsed);
    } catch (const Failure&) {
        throw;
    } catch (const Error& error) {
        throw Failure(options.compat ? xsltproc_status(error.code(), !output.empty()) : documented_status(error.code()),
                      options.operands.size() > 2 ? naming_the_file(error, file.path()) : error);
    }
    if (options.runs > 1) {
        stopwatch.step_done("Applying stylesheet ", std::to_string(options.runs) + " times");
    } else {
        stopwatch.step_done(output.empty() ? "Applying stylesheet" : "Running stylesheet and saving result");
    }
}

}  // namespace lathe::cli
