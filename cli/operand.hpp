// A file on the command line, which is read as a document, as JSON or as a stylesheet. Its errors are Failures.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "context.hpp"

namespace lathe::cli {

class Operand {
public:
    Operand(const Context& context, const std::string& path) : context_(context), path_(path) {}

    const std::string& path() const { return path_; }
    // Lets standard input or a pipe be read more than once.
    void allow_rereading(ExitStatus if_unreadable);

    // For `stylesheet`, if there is one.
    Document parse(ParseOptions options, const Stylesheet* stylesheet, ExitStatus if_unreadable) const;
    // Whether --json or the file's name says so.
    bool is_json() const;
    Sequence parse_json(ParseOptions options) const;
    // A document, where JSON is not allowed. `option` is what would allow it.
    Document parse_markup(ParseOptions options, const Stylesheet* stylesheet, std::string_view option) const;
    // A document, or for XSLT 3.0 perhaps a JSON value.
    Sequence parse_source(ParseOptions options, const Stylesheet& stylesheet) const;
    // Whether it is XML that may be worth streaming: a pipe, or a file that is large or compressed.
    bool may_be_streamed(std::uint64_t threshold) const;
    // Needs allow_rereading().
    Stylesheet compile(Console& console) const;
    // The file as XML, or nothing; reports nothing.
    std::optional<Document> peek() const;

private:
    const Context& context_;
    const std::string& path_;
    std::optional<std::string> bytes_;
};

inline constexpr std::string_view xslt_namespace = "http://www.w3.org/1999/XSL/Transform";

// Whether the document element is an XSLT element or a literal result element with xsl:version.
bool is_stylesheet(const Document& document);

// The stylesheet of a document's xml-stylesheet instruction.
Stylesheet compile_named_by(const Document& document, const Context& context, Console& console);

}  // namespace lathe::cli
