// --xpath, --check and --explain: the actions that run no stylesheet. All their answers form one output.
#include <algorithm>
#include <memory>
#include <optional>

#include "actions.hpp"
#include "operand.hpp"
#include "query.hpp"

namespace lathe::cli {
namespace {

// Documents may follow the first operand, so that --check can be added to a command as it stands.
void check(Operand file, bool is_first, const Context& context, Console& console) {
    file.allow_rereading(is_first ? ExitStatus::unreadable_stylesheet : ExitStatus::bad_document);
    const std::optional<Document> document = file.peek();
    const bool is_source = !document || !is_stylesheet(*document);
    if (!is_first && !document && file.is_json()) {
        file.parse_json(context.parse_options(console));
        return;
    }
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
    std::optional<Query> query;
    if (options.xpath) query.emplace(context);

    Batch batch = context.batch_of(std::max<std::size_t>(1, options.operands.size()));
    batch.hold_output = true;
    if (options.is_xpath_3()) {
        // A range can be longer than any disk, and only a limit can fail once printing has begun.
        constexpr std::uint64_t default_memory = std::uint64_t{3} << 30;
        batch.stream_output = true;
        batch.most_held = context.limits().max_memory.value_or(default_memory);
    }
    const ExitStatus status = run_batch(batch, *destination, [&](std::size_t index, Console& console) {
        if (options.operands.empty()) return query->answer(nullptr, console);
        const Operand file(context, options.operands[index]);
        query ? query->answer(&file, console) : check(file, index == 0, context, console);
    });
    if (status != ExitStatus::success) return status;
    destination->commit();
    if (to_file) context.write_depfile({&options.output, 1});
    return status;
}

}  // namespace lathe::cli
