#include "operand.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <cctype>
#include <utility>

#include "paths.hpp"

namespace lathe::cli {

void Operand::allow_rereading(ExitStatus if_unreadable) {
    if (bytes_ || !is_stream(path_)) return;
    try {
        bytes_ = context_.resources().read_file(path_, context_.limits());
    } catch (const Error& error) {
        throw Failure(if_unreadable, error);
    }
}

Document Operand::parse(ParseOptions options, const Stylesheet* stylesheet, ExitStatus if_unreadable) const {
    try {
        if (!bytes_) {
            return stylesheet != nullptr ? stylesheet->parse_source_file(path_, options)
                                         : Document::parse_file(path_, options);
        }
        options.uri = path_;
        return stylesheet != nullptr ? stylesheet->parse_source_string(*bytes_, options)
                                     : Document::parse_string(*bytes_, options);
    } catch (const Error& error) {
        throw Failure(if_unreadable, error);
    }
}

bool Operand::is_json() const {
    constexpr std::string_view suffix = ".json";
    const Options& options = context_.options();
    const auto end = std::string_view(path_).substr(path_.size() - std::min(path_.size(), suffix.size()));
    return options.json || (!options.html && !options.sgml_docbook &&
                            std::ranges::equal(end, suffix, {}, [](unsigned char c) { return std::tolower(c); }));
}

Sequence Operand::parse_json(ParseOptions options) const {
    try {
        options.uri = path_;
        if (bytes_) return Sequence::parse_json(*bytes_, options);
        return Sequence::parse_json(options.resources.read_file(path_, options.limits), options);
    } catch (const Error& error) {
        throw Failure(ExitStatus::bad_document, error);
    }
}

Document Operand::parse_markup(ParseOptions options, const Stylesheet* stylesheet, std::string_view option) const {
    try {
        return parse(std::move(options), stylesheet, ExitStatus::bad_document);
    } catch (const Failure& failure) {
        if (failure.code() != ErrorCode::malformed_xml || !is_json()) throw;
        Diagnostic advised = failure.diagnostics().front();
        advised.notes.push_back({std::string("to read JSON, give ").append(option)});
        throw Failure(failure.status(), Error(std::move(advised)));
    }
}

Sequence Operand::parse_source(ParseOptions options, const Stylesheet& stylesheet) const {
    if (stylesheet.xslt_version() == XsltVersion::v3_0 && is_json()) return parse_json(std::move(options));
    return parse_markup(std::move(options), &stylesheet, "--xslt-version 3.0");
}

bool Operand::may_be_streamed(std::uint64_t threshold) const {
    if (bytes_ || is_json()) return false;
    struct stat status{};
    return context_.options().stream || path_ == "-" || path_.ends_with(".gz") ||
           (stat(path_.c_str(), &status) == 0 &&
            (!S_ISREG(status.st_mode) || std::cmp_greater(status.st_size, threshold)));
}

Stylesheet Operand::compile(Console& console) const {
    CompileOptions options = context_.compile_options(console);
    Stopwatch stopwatch(context_, console);
    try {
        if (bytes_) options.uri = path_;
        const auto stylesheet =
            bytes_ ? Stylesheet::compile_string(*bytes_, options) : Stylesheet::compile_file(path_, options);
        stopwatch.step_done("Parsing stylesheet ", path_);
        return stylesheet;
    } catch (const Error& error) {
        // A module that cannot be parsed is an error in the stylesheet that imports it.
        throw Failure(peek() ? ExitStatus::invalid_stylesheet : ExitStatus::unreadable_stylesheet, error);
    }
}

std::optional<Document> Operand::peek() const {
    if (!bytes_ && is_stream(path_)) return std::nullopt;
    StandardOutput unused;
    Console silent(unused, {.output = true, .log = true});
    ParseOptions options = context_.parse_options(silent);
    options.format = InputFormat::xml;
    options.encoding.clear();
    options.xml.xinclude = false;
    try {
        return parse(std::move(options), nullptr, ExitStatus::bad_document);
    } catch (const Error&) {
        return std::nullopt;
    }
}

bool is_stylesheet(const Document& document) {
    const Node top = document.document_element();
    return top.name().uri == xslt_namespace || top.attribute("version", xslt_namespace);
}

Stylesheet compile_named_by(const Document& document, const Context& context, Console& console) {
    try {
        return Stylesheet::compile_for(document, context.compile_options(console));
    } catch (const Error& error) {
        throw Failure(ExitStatus::invalid_stylesheet, error);
    }
}

}  // namespace lathe::cli
