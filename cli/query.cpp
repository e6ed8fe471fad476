#include "query.hpp"

#include <algorithm>
#include <array>
#include <chrono>

namespace lathe::cli {
namespace {

// As Saxon has them, so that a text serves as a number or a date where one is needed.
void make_strings_untyped(std::vector<Parameter>& parameters) {
    for (Parameter& parameter : parameters) {
        const auto* const text = std::get_if<std::string>(&parameter.value);
        if (text == nullptr) continue;
        // It is also given under its own name, which the error for a text that is not UTF-8 then has.
        parameter.sequence = select_xpath("xs:untypedAtomic($text)", {},
                                          {.variables = {parameter, {"text", *text}}, .version = XPathVersion::v3_1});
    }
}

// An expression may use the document element's prefixes without --ns. No document changes what a standard function is.
void add_prefixes_of(const Document& document, XPathOptions& options) {
    constexpr std::array<std::string_view, 5> standard{"xs", "fn", "math", "map", "array"};
    std::vector<Namespace>& namespaces = options.namespaces;
    for (const Node binding : evaluate_xpath("/*[1]/namespace::*[name()]", document.root()).nodes()) {
        const std::string_view prefix = binding.name().local;
        if (options.version != XPathVersion::v1_0 && std::ranges::count(standard, prefix) != 0) continue;
        if (std::ranges::find(namespaces, prefix, &Namespace::prefix) != namespaces.end()) continue;
        namespaces.push_back({std::string(prefix), binding.string_value()});
    }
}

// Writes one item to a line. A range takes no room until it is printed, so the limits hold here too.
class ItemPrinter {
public:
    ItemPrinter(const Limits& limits, std::string file, Console& console)
        : limits_(limits), file_(std::move(file)), console_(console) {}

    void print(const Value& result) {
        if (result.type() != Value::Type::node_set) add_line(result.string());
        if (result.type() == Value::Type::node_set) {
            for (const Node node : result.nodes()) add_line(text_of(node));
        }
        flush();
    }

    void print(const Sequence& result) {
        for (std::size_t index = 0; index < result.size(); ++index) add_line(text_of(result[index]));
        flush();
    }

    void count_output(std::size_t bytes) {
        printed_ += bytes;
        if (!limits_.max_output || printed_ <= *limits_.max_output) return;
        throw Error(ErrorCode::limit_exceeded,
                    "the output would pass the limit of " + std::to_string(*limits_.max_output) +
                        " bytes; raise it with --max-output",
                    {file_});
    }

private:
    static std::string text_of(Node node) {
        return node.kind() == NodeKind::text ? node.string_value() : node.to_xml();
    }

    std::string text_of(const Sequence& item) {
        if (item.kind() == Sequence::Kind::node) return text_of(item.node());
        if (item.kind() == Sequence::Kind::atomic) return item.string();
        if (!adaptive_) {
            adaptive_.emplace("serialize(., map { 'method': 'adaptive' })",
                              XPathOptions{.limits = limits_, .version = XPathVersion::v3_1});
        }
        return adaptive_->select(item).string();
    }

    void add_line(std::string_view line) {
        constexpr std::size_t block = 64 << 10;
        count_output(line.size() + 1);
        pending_.append(line).push_back('\n');
        if (pending_.size() < block) return;
        flush();
        if (limits_.max_time && std::chrono::steady_clock::now() - start_ > *limits_.max_time)
            throw Error(ErrorCode::limit_exceeded, "the time ran out while printing; raise it with --max-time",
                        {file_});
    }

    void flush() {
        console_.write(pending_);
        pending_.clear();
    }

    const Limits& limits_;
    std::string file_;
    Console& console_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    std::optional<XPath> adaptive_;
    std::string pending_;
    std::uint64_t printed_ = 0;
};

}  // namespace

Query::Query(const Context& context) : context_(context), options_(context.xpath_options()) {
    if (options_.version != XPathVersion::v1_0) make_strings_untyped(options_.variables);
}

void Query::answer(const Operand* file, Console& console) const {
    const Options& asked = context_.options();
    const bool has_sequences = options_.version != XPathVersion::v1_0;
    Stopwatch stopwatch(context_, console);
    XPathOptions options = options_;
    std::optional<Document> document;
    Sequence item;
    if (file != nullptr) {
        if (has_sequences && file->is_json()) {
            item = file->parse_json(context_.parse_options(console));
        } else {
            item = document.emplace(file->parse_markup(context_.parse_options(console), nullptr, "--xpath-version 3.1"))
                       .root();
            add_prefixes_of(*document, options);
        }
        stopwatch.step_done("Parsing document ", file->path());
    }
    if (asked.explain) return console.write(explain_xpath(*asked.xpath, options));

    ItemPrinter printer(options.limits, file != nullptr ? file->path() : std::string(), console);
    const auto print = [&](const auto& result) {
        stopwatch.step_done("Evaluating the expression");
        if (!asked.no_output) printer.print(result);
    };
    if (!has_sequences) return print(evaluate_xpath(*asked.xpath, item.node(), options));
    options.on_warning = context_.warnings_to(console);
    options.on_message = [&](std::string_view text) {
        printer.count_output(text.size());
        console.message(text);
    };
    print(select_xpath(*asked.xpath, item, options));
}

}  // namespace lathe::cli
