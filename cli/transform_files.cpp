// Works out which operand is the stylesheet and where each result goes.
#include <atomic>

#include "actions.hpp"
#include "paths.hpp"
#include "transformation.hpp"

namespace lathe::cli {
namespace {

using Paths = std::span<const std::string>;

std::optional<std::string_view> suffix_for(const Options& options, const Stylesheet* stylesheet) {
    if (options.suffix) return *options.suffix;
    if (options.svrl) return ".svrl";
    const std::string_view method = options.output_method(stylesheet);
    if (method == "json") return ".json";
    if (method == "html") return ".html";
    if (method == "xhtml") return ".xhtml";
    if (method == "text") return ".txt";
    if (method == "xml") return ".xml";
    return std::nullopt;
}

// One for each file, or one that all share.
std::vector<std::string> outputs_for(Paths files, const Options& options, const Stylesheet* stylesheet) {
    if (options.output_directory.empty()) return {options.output};
    std::vector<std::string> results = result_paths(files, options.output_directory, suffix_for(options, stylesheet));
    for (std::size_t i = 0; i < files.size() && !options.suffix; ++i) {
        const auto existing = identity_of(results[i]);
        if (!existing || existing != identity_of(files[i])) continue;
        throw Failure(ExitStatus::bad_option_value,
                      files[i] + " would be replaced by its own result; name the results with --suffix");
    }
    return results;
}

// `transform` is given a file's path and that of its result, and returns what Transformation::run does.
template <class Transform>
ExitStatus for_each_file(Paths files, const Context& context, Console& console, const Stylesheet* stylesheet,
                         const Transform& transform) {
    const Options& options = context.options();
    const std::vector<std::string> outputs = outputs_for(files, options, stylesheet);
    Batch batch = context.batch_of(files.size());
    if (files.size() > 1 && !options.output.empty() && !options.output.ends_with('/') && !options.no_output) {
        batch.threads = 1;
        if (!options.compat) {
            console.warn("each result replaces the one before in " + options.output + "; --output-dir keeps them all");
        }
    }
    std::atomic<bool> all_are_valid = true;
    const ExitStatus status = run_batch(batch, console, [&](std::size_t index, Console& own_console) {
        if (!transform(files[index], outputs[outputs.size() > 1 ? index : 0], own_console)) all_are_valid = false;
    });
    if (status != ExitStatus::success) return status;
    context.write_depfile(outputs);
    return all_are_valid ? status : ExitStatus::failed_rule;
}

void refuse_options_of_xslt_3(const Stylesheet& stylesheet, const Options& options) {
    if (stylesheet.xslt_version() == XsltVersion::v3_0 || !(options.json || options.names_entry_point())) return;
    throw Failure(ExitStatus::bad_option_value,
                  std::string(options.json ? "--json" : "an initial template, mode or function") +
                      " needs XSLT 3.0, and the stylesheet runs as 1.0; give --xslt-version 3.0" +
                      (options.compat ? " and leave out --compat" : ""));
}

// `first` is the stylesheet, and the only operand.
ExitStatus run_without_file(const Operand& first, Context& context, Console& console) {
    if (!context.options().output_directory.empty()) {
        throw Failure(ExitStatus::bad_option_value,
                      "--output-dir names results after files, and there is none; use --output");
    }
    const Stylesheet& stylesheet = context.keep(first.compile(console));
    refuse_options_of_xslt_3(stylesheet, context.options());
    return for_each_file(context.options().operands, context, console, &stylesheet,
                         [&](const std::string& /*path*/, const std::string& output, Console& own_console) {
                             return Transformation{context, own_console, stylesheet, nullptr, output}.run();
                         });
}

// Whether the stylesheet might run without a source. One that cannot is not worth compiling.
bool may_be_xslt_3(const Document& stylesheet, const Options& options) {
    if (options.xslt_version || options.compat) return options.xslt_version == XsltVersion::v3_0;
    return evaluate_xpath("/xsl:*/@version >= 2 or /xsl:*/@_version or /*/@xsl:version >= 2", stylesheet.root(),
                          {.namespaces = {{"xsl", std::string(xslt_namespace)}}})
        .boolean();
}

ExitStatus apply_to_all(const Stylesheet& stylesheet, Paths files, const Context& context, Console& console) {
    refuse_options_of_xslt_3(stylesheet, context.options());
    return for_each_file(files, context, console, &stylesheet,
                         [&](const std::string& path, const std::string& output, Console& own_console) {
                             Operand file(context, path);
                             return Transformation{context, own_console, stylesheet, &file, output}.run();
                         });
}

// Every operand is a document that names its own stylesheet; `first` has been read already.
ExitStatus apply_own_stylesheets(const Operand& first, const Context& context, Console& console) {
    // xsltproc ignores whatever follows such a document.
    const Paths files =
        Paths(context.options().operands).first(context.options().compat ? 1 : context.options().operands.size());
    return for_each_file(files, context, console, nullptr,
                         [&](const std::string& path, const std::string& output, Console& own_console) {
                             Operand file = &path == &first.path() ? first : Operand(context, path);
                             file.allow_rereading(ExitStatus::bad_document);
                             const Document source =
                                 file.parse(context.parse_options(own_console), nullptr, ExitStatus::bad_document);
                             const Stylesheet stylesheet = compile_named_by(source, context, own_console);
                             return Transformation{context, own_console, stylesheet, &file, output}.run(source);
                         });
}

ExitStatus transform_lone_operand(Operand& file, Context& context, Console& console) {
    Stopwatch stopwatch(context, console);
    const Document source = file.parse(context.parse_options(console), nullptr, ExitStatus::unreadable_stylesheet);
    const Options& options = context.options();
    // With these options, compiling tells best what is wrong with a file that is no stylesheet.
    const bool asks_for_xslt_3 = options.names_entry_point() || options.xslt_version == XsltVersion::v3_0;
    if (source.names_stylesheet() ? options.names_entry_point() && is_stylesheet(source) : asks_for_xslt_3)
        return run_without_file(file, context, console);
    if (is_stylesheet(source) && !source.names_stylesheet()) {
        if (may_be_xslt_3(source, options)) return run_without_file(file, context, console);
        if (!options.compat) {
            throw Failure(ExitStatus::missing_operand,
                          file.path() +
                              " is a stylesheet: name a file to apply it to, or - for standard input, "
                              "or use --check");
        }
        context.keep(file.compile(console));
        return ExitStatus::success;
    }
    stopwatch.step_done("Parsing document ", file.path());
    const Stylesheet& stylesheet = context.keep(compile_named_by(source, context, console));
    return for_each_file(context.options().operands, context, console, &stylesheet,
                         [&](const std::string& /*path*/, const std::string& output, Console& own_console) {
                             return Transformation{context, own_console, stylesheet, &file, output}.run(source);
                         });
}

void refuse_if_swapped(const Context& context, ExitStatus status) {
    const Paths operands = context.options().operands;
    const std::optional<Document> last = Operand(context, operands.back()).peek();
    if (!last || !is_stylesheet(*last)) return;
    throw Failure(status, operands.front() + " is not a stylesheet, but " + operands.back() +
                              " is: the operands seem to be swapped, and the stylesheet comes first");
}

// The first operand did not compile. Returns true if it is a document that names its stylesheet.
bool is_document_with_instruction(const Operand& first, const Context& context, ExitStatus status) {
    const Options& options = context.options();
    const std::optional<Document> document = first.peek();
    if (document ? is_stylesheet(*document) : !options.html && !options.sgml_docbook) return false;
    const bool has_instruction = document && document->names_stylesheet();
    if (!has_instruction || !options.compat) refuse_if_swapped(context, status);
    return has_instruction;
}

}  // namespace

ExitStatus transform_files(Context& context, Console& console) {
    const Paths operands = context.options().operands;
    Operand first(context, operands.front());
    first.allow_rereading(ExitStatus::unreadable_stylesheet);
    if (operands.size() == 1) return transform_lone_operand(first, context, console);

    const Stylesheet* stylesheet = nullptr;
    try {
        stylesheet = &context.keep(first.compile(console));
    } catch (const Failure& failure) {
        if (!is_document_with_instruction(first, context, failure.status())) throw;
        return apply_own_stylesheets(first, context, console);
    }
    return apply_to_all(*stylesheet, operands.subspan(1), context, console);
}

}  // namespace lathe::cli
