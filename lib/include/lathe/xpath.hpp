// XPath 1.0 without a stylesheet, with the extension functions that need none.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "lathe/extension.hpp"
#include "lathe/limits.hpp"
#include "lathe/node.hpp"
#include "lathe/parameter.hpp"
#include "lathe/value.hpp"

namespace lathe {

namespace engine {
class CompiledQuery;
}

struct Namespace {
    std::string prefix;
    std::string uri;
};

struct XPathOptions {
    std::vector<Namespace> namespaces{};
    std::vector<Parameter> variables{};
    Extensions extensions{};
    bool compat = false;   ///< Read and write numbers as libxslt does.
    bool optimize = true;  ///< The result is the same without.
    Limits limits{};       ///< Those on time and memory hold for each evaluation.
};

/// A compiled expression: immutable, cheap to copy, and usable on any document by any number of threads at once.
class XPath {
public:
    /// Throws for a static error. Variables need no value yet.
    explicit XPath(std::string_view expression, const XPathOptions& options = {});

    // There is no move, and so no empty state.
    XPath(const XPath&) = default;
    XPath& operator=(const XPath&) = default;
    ~XPath() = default;

    /// `variables` go before those of the options. Throws if one that the expression names has no value.
    Value evaluate(Node context, const std::vector<Parameter>& variables = {}) const;

private:
    std::shared_ptr<const engine::CompiledQuery> compiled_;
    Limits limits_;
};

/// For an expression that is used once.
Value evaluate_xpath(std::string_view expression, Node context, const XPathOptions& options = {});

/// The expression's tree after optimisation, as indented text for people to read.
std::string explain_xpath(std::string_view expression, const XPathOptions& options = {});

}  // namespace lathe
