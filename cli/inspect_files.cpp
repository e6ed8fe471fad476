// --xpath, --check and --explain: the actions that run no stylesheet. All their answers form one output.
#include <algorithm>
#include <memory>

#include "actions.hpp"
#include "operand.hpp"

namespace lathe::cli {
namespace {

XPathOptions xpath_options(const Context& context) {
    const Options& options = context.options();
    return {.namespaces = options.namespaces,
            .variables = options.parameters,
            .extensions = context.extensions(),
            .compat = options.compat,
            .optimize = !options.no_optimize,
            .limits = context.limits()};
}

// An expression may use the document element's prefixes without --ns.
void add_prefixes_of(const Document& document, std::vector<Namespace>& namespaces) {
    for (const Node binding : evaluate_xpath("/*[1]/namespace::*[name()]", document.root()).nodes()) {
        const std::string_view prefix = binding.name().local;
        if (std::ranges::find(namespaces, prefix, &Namespace::prefix) != namespaces.end()) continue;
        namespaces.push_back({std::string(prefix), binding.string_value()});
    }
}

void query(const Operand& file, const Context& context, Console& console) {
    Stopwatch stopwatch(context, console);
    const Document document = file.parse(context.parse_options(console), nullptr, ExitStatus::bad_document);
    stopwatch.step_done("Parsing document ", file.path());
    XPathOptions options = xpath_options(context);
    add_prefixes_of(document, options.namespaces);
    if (context.options().explain) return console.write(explain_xpath(*context.options().xpath, options));

    const Value result = evaluate_xpath(*context.options().xpath, document.root(), options);
    stopwatch.step_done("Evaluating the expression");
    if (context.options().no_output) return;
    std::uint64_t printed = 0;
    const auto print_line = [&](std::string line) {
        line += '\n';
        printed += line.size();
        if (const auto limit = context.options().max_output; limit && printed > *limit) {
            throw Error(
                ErrorCode::limit_exceeded,
                "the output would pass the limit of " + std::to_string(*limit) + " bytes; raise it with --max-output",
                {file.path()});
        }
        console.write(line);
    };
    if (result.type() != Value::Type::node_set) return print_line(result.string());
    for (const Node node : result.nodes())
        print_line(node.kind() == NodeKind::text ? node.string_value() : node.to_xml());
}

// Documents may follow the first operand, so that --check can be added to a command as it stands.
void check(Operand file, bool is_first, const Context& context, Console& console) {
    file.allow_rereading(is_first ? ExitStatus::unreadable_stylesheet : ExitStatus::bad_document);
    const std::optional<Document> document = file.peek();
    const bool is_source = !document || !is_stylesheet(*document);
    if (!is_first && is_source) {
        file.parse(context.parse_options(console), nullptr, ExitStatus::bad_document);
        return;
    }
    const Stylesheet stylesheet = is_source && document && document->names_stylesheet()
                                      ? compile_named_by(*document, context, console)
                                      : file.compile(console);
    if (context.options().explain) console.write(stylesheet.explain());
}

}  // namespace

ExitStatus inspect_files(const Context& context) {
    const Options& options = context.options();
    // --check has no result, and must not empty the output of the command that it was added to.
    const bool to_file = !options.output.empty() && !options.no_output && (options.xpath || options.explain);
    const std::unique_ptr<ByteSink> destination =
        to_file ? context.resources().create_file(options.output) : std::make_unique<StandardOutput>();
    if (options.operands.empty()) destination->write(explain_xpath(*options.xpath, xpath_options(context)));

    Batch batch = context.batch_of(options.operands.size());
    batch.hold_output = true;
    const ExitStatus status = run_batch(batch, *destination, [&](std::size_t index, Console& console) {
        const Operand file(context, options.operands[index]);
        options.xpath ? query(file, context, console) : check(file, index == 0, context, console);
    });
    if (status != ExitStatus::success) return status;
    destination->commit();
    if (to_file) context.write_depfile({&options.output, 1});
    return status;
}

}  // namespace lathe::cli
