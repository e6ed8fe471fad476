// A compiled stylesheet: immutable, cheap to copy, and usable by any number of threads at once.
// Everything that belongs to one transformation is in its TransformOptions.
#pragma once

#include <any>
#include <cstdint>
#include <functional>
#include <iosfwd>
#include <map>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "lathe/byte_sink.hpp"
#include "lathe/document.hpp"
#include "lathe/extension.hpp"
#include "lathe/parameter.hpp"
#include "lathe/trace.hpp"

namespace lathe {

namespace api {
struct CompiledStylesheet;
}

struct CompileOptions {
    /// Also serves the stylesheet's transformations and sources, unless they bring their own.
    Resources resources{};
    /// The name in messages and the base of relative references. For a file it defaults to the path.
    std::string uri{};
    Extensions extensions{};
    XmlOptions xml{};      ///< For the stylesheet's own files.
    bool compat = false;   ///< Keep libxslt's departures from the Recommendations.
    bool optimize = true;  ///< The results are the same without.
    Limits limits{};       ///< For compiling. A transformation has its own.
    WarningHandler on_warning{};
    /// If false, the static errors that `compat` lets through are summed up in one warning. A run passes over them as
    /// `compat` does, and fails if it reaches one that has no meaning, such as a call to a missing template.
    bool strict = true;
};

using MessageHandler = std::function<void(std::string_view text)>;

/// Handlers run on the calling thread. Whatever they throw ends the transformation.
struct TransformOptions {
    /// Names that the stylesheet does not declare are ignored, unless it uses them and is `compat` or not `strict`.
    std::vector<Parameter> parameters{};
    Resources resources{};
    /// What exsl:document and its like are relative to. It defaults to the output file, or the working directory.
    std::string output_uri{};
    /// If given, takes the bytes of each secondary output under its path. No file is written, and no policy applies.
    std::map<std::string, std::string>* secondary_outputs = nullptr;
    XmlOptions xml{};  ///< For what document() reads.
    Limits limits{};
    std::optional<std::uint64_t> random_seed{};  ///< Makes random numbers the same on every run.
    MessageHandler on_message{};                 ///< Without one, the text of xsl:message is dropped.
    WarningHandler on_warning{};
    TraceListener* trace = nullptr;
    std::stop_token stop{};  ///< A request ends the run soon, with ErrorCode::cancelled.
    std::any user_data{};    ///< For extensions and the listener, as Context::user_data.
};

class Stylesheet {
public:
    /// These throw one Error that holds every static error.
    static Stylesheet compile_file(std::string_view path, const CompileOptions& options = {});
    static Stylesheet compile_string(std::string_view bytes, const CompileOptions& options = {});
    /// The stylesheet that the document's xml-stylesheet instruction names: a file, or `#id` for an embedded one.
    /// It may read only what both `stylesheet_reads` and `document_reads` grant.
    static Stylesheet compile_for(const Document& document, const CompileOptions& options = {});

    // There is no move, and so no empty state.
    Stylesheet(const Stylesheet&) = default;
    Stylesheet& operator=(const Stylesheet&) = default;
    ~Stylesheet() = default;

    /// As Document's functions, but the result is laid out for this stylesheet, which saves a pass over it in every
    /// transformation. It lacks the white space that this stylesheet strips.
    Document parse_source_file(std::string_view path, const ParseOptions& options = {}) const;
    Document parse_source_string(std::string_view bytes, const ParseOptions& options = {}) const;
    Document parse_source_stream(std::istream& stream, const ParseOptions& options = {}) const;

    /// These serialize the result as xsl:output says. A stream or sink may have received a part when an error comes.
    std::string transform(const Document& source, const TransformOptions& options = {}) const;
    void transform(const Document& source, std::ostream& stream, const TransformOptions& options = {}) const;
    void transform(const Document& source, ByteSink& sink, const TransformOptions& options = {}) const;
    /// The file is replaced only by a complete result. A result without any node writes no file, so that a
    /// stylesheet may write only secondary outputs; the function then returns false.
    bool transform_to_file(const Document& source, std::string_view path, const TransformOptions& options = {}) const;

    /// These take the result's nodes, and xsl:output plays no part.
    void transform(const Document& source, Receiver& receiver, const TransformOptions& options = {}) const;
    Document transform_to_document(const Document& source, const TransformOptions& options = {}) const;

    /// The built-in method that xsl:output names. Empty for a registered one, or if the first element is to decide.
    std::string_view output_method() const noexcept;
    /// The tree of every template and global variable after optimisation, as indented text for people to read.
    std::string explain() const;

private:
    explicit Stylesheet(std::shared_ptr<const api::CompiledStylesheet> compiled) : compiled_(std::move(compiled)) {}

    std::shared_ptr<const api::CompiledStylesheet> compiled_;
};

}  // namespace lathe
