// A parsed document: immutable, cheap to copy, and readable by any number of threads and stylesheets at once.
#pragma once

#include <functional>
#include <iosfwd>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "lathe/error.hpp"
#include "lathe/limits.hpp"
#include "lathe/node.hpp"
#include "lathe/shared_resources.hpp"
#include "lathe/writer.hpp"

namespace lathe {

/// How much of what an XML file refers to is taken in.
struct XmlOptions {
    bool load_external_dtd = true;
    bool default_attributes = true;  ///< Supply the attribute defaults that the DTD declares.
    bool xinclude = false;
    /// Without `load_external_dtd`: an entity that the DTD may declare is left out with a warning, and is no error.
    bool skip_unread_entities = false;
};

struct ParseOptions {
    Resources resources{};
    /// The name in messages and the base of relative references. For a file it defaults to the path.
    std::string uri{};
    InputFormat format = InputFormat::xml;
    std::string encoding{};  ///< Overrides what the document says.
    XmlOptions xml{};
    bool compat = false;  ///< Warn and carry on where libxml2 does.
    Limits limits{};
    WarningHandler on_warning{};  ///< Without one, warnings are dropped.
};

class Document {
public:
    static Document parse_file(std::string_view path, const ParseOptions& options = {});
    /// `bytes` are copied.
    static Document parse_string(std::string_view bytes, const ParseOptions& options = {});
    /// Reads to the end of the stream.
    static Document parse_stream(std::istream& stream, const ParseOptions& options = {});
    /// The document that `write` writes. It may have any number of elements, and text, at its top level.
    static Document build(const std::function<void(Writer&)>& write, const std::string& uri = {});

    // There is no move, and so no empty state.
    Document(const Document&) = default;
    Document& operator=(const Document&) = default;
    ~Document() = default;

    /// The parent of the document element. Nodes are valid while any copy of the document lives.
    Node root() const& noexcept;
    Node root() const&& = delete;
    Node document_element() const& noexcept;
    Node document_element() const&& = delete;
    const std::string& uri() const noexcept;

    /// Whether an xml-stylesheet instruction names an XSLT stylesheet. See Stylesheet::compile_for.
    bool names_stylesheet() const;

private:
    friend struct api::Access;
    explicit Document(std::shared_ptr<const tree::Document> tree) : tree_(std::move(tree)) {}

    std::shared_ptr<const tree::Document> tree_;
};

}  // namespace lathe
