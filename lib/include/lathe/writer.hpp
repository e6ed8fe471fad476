// Makes nodes from events, for Document::build and for extension elements.
//
// Unlike a Receiver it trusts nothing: it checks names, characters and nesting, copies what it is given, and declares
// the namespaces that names need. A mistake is an Error with ErrorCode::invalid_argument.
#pragma once

#include <string_view>

#include "lathe/node.hpp"

namespace lathe {

class Writer {
public:
    Writer(const Writer&) = delete;
    Writer& operator=(const Writer&) = delete;

    /// `name` is `local` or `prefix:local`. A prefix other than `xml` needs a URI.
    virtual void start_element(std::string_view name, std::string_view uri = {}) = 0;
    virtual void end_element() = 0;
    /// These must come before the element's children. An attribute replaces an earlier one of its name.
    virtual void attribute(std::string_view name, std::string_view value, std::string_view uri = {}) = 0;
    virtual void declare_namespace(std::string_view prefix, std::string_view uri) = 0;

    virtual void text(std::string_view text) = 0;
    virtual void comment(std::string_view text) = 0;
    virtual void processing_instruction(std::string_view target, std::string_view data) = 0;
    /// As xsl:copy-of.
    virtual void copy(Node node) = 0;

protected:
    Writer() = default;
    ~Writer() = default;
};

}  // namespace lathe
