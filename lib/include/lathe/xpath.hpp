// XPath 1.0 without a stylesheet, with the extension functions that need none.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "lathe/node.hpp"
#include "lathe/parameter.hpp"

namespace lathe {

struct Namespace {
    std::string prefix;
    std::string uri;
};

struct XPathOptions {
    std::vector<Namespace> namespaces{};
    std::vector<Parameter> variables{};
    bool compat = false;   ///< Read and write numbers as libxslt does.
    bool optimize = true;  ///< The result is the same without.
};

/// The value of an expression. Its nodes are valid while both it and their documents live.
class XPathResult {
public:
    enum class Type : std::uint8_t { string, number, boolean, node_set };

    Type type() const noexcept { return type_; }
    /// The value as XPath's functions of the same names convert it.
    std::string string() const { return string_; }
    double number() const noexcept { return number_; }
    bool boolean() const noexcept { return boolean_; }
    /// In document order. Throws if the value is not a node-set.
    const NodeSet& nodes() const&;
    /// A copy. Keep the result itself if the expression makes new nodes, as str:tokenize() does.
    NodeSet nodes() &&;

private:
    friend XPathResult evaluate_xpath(std::string_view expression, Node context, const XPathOptions& options);
    XPathResult() = default;

    Type type_ = Type::string;
    bool boolean_ = false;
    double number_ = 0;
    std::string string_;
    NodeSet nodes_;
    std::shared_ptr<void> new_trees_;
};

XPathResult evaluate_xpath(std::string_view expression, Node context, const XPathOptions& options = {});

/// The expression's tree after optimisation, as indented text for people to read.
std::string explain_xpath(std::string_view expression, const XPathOptions& options = {});

}  // namespace lathe
