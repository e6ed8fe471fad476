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
#include "lathe/sequence.hpp"
#include "lathe/trace.hpp"
#include "lathe/xpath.hpp"

namespace lathe {

namespace api {
struct CompiledStylesheet;
}

/// The rules that a stylesheet runs by. Those of 3.0 also serve XSLT 2.0.
enum class XsltVersion : std::uint8_t { v1_0, v3_0 };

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
    /// In XSLT 3.0, false keeps the few departures of Saxon's that real stylesheets rely on.
    bool strict = true;
    /// Absent: 3.0 if the principal module's version is 2.0 or more and `compat` is not set, and otherwise 1.0.
    std::optional<XsltVersion> xslt_version{};

    // The rest are for XSLT 3.0.

    std::vector<Parameter> static_parameters{};  ///< An Expression among them has no context item.
    std::vector<std::string> packages{};         ///< The files of the packages that xsl:use-package may name.
    std::vector<CollationAlias> collations{};
};

using MessageHandler = std::function<void(std::string_view text)>;

/// Whether a source is read a record at a time while the run goes on. The results are the same either way.
enum class Streaming : std::uint8_t {
    automatic,  ///< If that is proved to be possible, and the source is a pipe or larger than `stream_above`.
    always,     ///< Whatever its size. If that is not possible, an ErrorCode::unsupported gives the place and reason.
    never,
};

/// A source that the transformation reads by itself, and so may stream.
struct UnparsedSource {
    explicit UnparsedSource(std::string file, ParseOptions how = {}) : path(std::move(file)), options(std::move(how)) {}
    explicit UnparsedSource(std::istream& input, ParseOptions how = {}) : stream(&input), options(std::move(how)) {}

    std::string path;
    std::istream* stream = nullptr;  ///< In place of the path. It is read to its end.
    ParseOptions options;
};

/// An UnparsedSource cannot be read or is malformed. If it is streamed, part of the result may have been written.
class SourceError : public Error {
public:
    using Error::Error;
};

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
    /// These override the unnamed xsl:output for the principal result. They have the names and values of its
    /// attributes, such as `{{"indent", "yes"}}`. A name in a namespace is written `Q{uri}local`.
    std::vector<std::pair<std::string, std::string>> serialization{};

    // The rest are for XSLT 3.0.

    /// Where the run starts; give at most one. They are written as the names of parameters are. With none, templates
    /// are applied to the source, and without a source xsl:initial-template is called.
    std::string initial_template{};
    std::string initial_mode{};  ///< May also be `#default` or `#unnamed`.
    std::string initial_function{};
    std::vector<Sequence> function_arguments{};
    /// For the initial template, or the rules that are applied to the source.
    std::vector<Parameter> template_parameters{};
    std::vector<Parameter> tunnel_parameters{};
    std::string default_collection{};  ///< The URI that collection() reads if it is given none.
    /// If given, takes each result of xsl:result-document under its path, and not serialized: as a document node, or
    /// as it is if build-tree is no. It goes before `secondary_outputs`.
    std::map<std::string, Sequence>* secondary_results = nullptr;
    bool check_assertions = false;  ///< Otherwise xsl:assert does nothing.
    /// The context item of global variables, in place of the source's: one item, or the empty sequence for none.
    std::optional<Sequence> global_context_item{};

    // These are for an UnparsedSource, and for what xsl:source-document reads.
    Streaming streaming = Streaming::automatic;
    /// In bytes. A value below 128 KiB also makes the parser read only that much at a time.
    std::uint64_t stream_above = std::uint64_t{16} << 20;
    /// Is told now and then how many bytes of the file have been read, and its size if that is known.
    std::function<void(std::uint64_t done, std::optional<std::uint64_t> total)> on_progress{};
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
    /// stylesheet may write only secondary outputs; the function then returns false. In XSLT 3.0 that holds only if
    /// it did write one.
    bool transform_to_file(const Document& source, std::string_view path, const TransformOptions& options = {}) const;

    /// These take the result's nodes, and xsl:output plays no part.
    void transform(const Document& source, Receiver& receiver, const TransformOptions& options = {}) const;
    Document transform_to_document(const Document& source, const TransformOptions& options = {}) const;

    /// The same for a source that is still to be read, which may then be of any size.
    std::string transform(const UnparsedSource& source, const TransformOptions& options = {}) const;
    void transform(const UnparsedSource& source, std::ostream& stream, const TransformOptions& options = {}) const;
    void transform(const UnparsedSource& source, ByteSink& sink, const TransformOptions& options = {}) const;
    bool transform_to_file(const UnparsedSource& source, std::string_view path,
                           const TransformOptions& options = {}) const;
    void transform(const UnparsedSource& source, Receiver& receiver, const TransformOptions& options = {}) const;
    Document transform_to_document(const UnparsedSource& source, const TransformOptions& options = {}) const;

    /// For XSLT 3.0 the source may be any sequence, or none. Templates are applied to its items. If it is one item,
    /// that is the context item of an initial template and of global variables, which get the root of a node's tree.
    using Source = std::optional<Sequence>;
    std::string transform(const Source& source, const TransformOptions& options = {}) const;
    void transform(const Source& source, std::ostream& stream, const TransformOptions& options = {}) const;
    void transform(const Source& source, ByteSink& sink, const TransformOptions& options = {}) const;
    bool transform_to_file(const Source& source, std::string_view path, const TransformOptions& options = {}) const;
    void transform(const Source& source, Receiver& receiver, const TransformOptions& options = {}) const;
    Document transform_to_document(const Source& source, const TransformOptions& options = {}) const;
    /// The raw result: what the templates or the function give, with no tree built around it. For XSLT 1.0 it is the
    /// root of the result tree. A function in it cannot be called, since its run is over.
    Sequence transform_to_sequence(const Source& source, const TransformOptions& options = {}) const;

    XsltVersion xslt_version() const noexcept;
    /// The built-in method that xsl:output names. Empty for a registered one, or if the first element is to decide.
    std::string_view output_method() const noexcept;
    /// The tree of every template and global variable after optimisation, as indented text for people to read.
    /// It ends with whether the stylesheet streams, and why not.
    std::string explain() const;

private:
    explicit Stylesheet(std::shared_ptr<const api::CompiledStylesheet> compiled) : compiled_(std::move(compiled)) {}

    std::shared_ptr<const api::CompiledStylesheet> compiled_;
};

}  // namespace lathe
