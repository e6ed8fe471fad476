// XPath 1.0 or 3.1 without a stylesheet, with the extension functions that need none.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "lathe/document.hpp"
#include "lathe/extension.hpp"
#include "lathe/limits.hpp"
#include "lathe/node.hpp"
#include "lathe/parameter.hpp"
#include "lathe/sequence.hpp"
#include "lathe/shared_resources.hpp"
#include "lathe/value.hpp"

namespace lathe {

namespace engine {
class CompiledQuery;
}

struct Namespace {
    std::string prefix;
    std::string uri;
};

enum class XPathVersion : std::uint8_t {
    v1_0,
    v3_1,
    v3_1_backwards,  ///< In its XPath 1.0 compatibility mode.
};

/// A URI of your own for one of the collations that Lathe has, other than the code point collation.
struct CollationAlias {
    std::string uri;
    std::string stands_for;
};

/// For format-number(). The properties are named as the attributes of xsl:decimal-format.
struct DecimalFormat {
    std::string name{};  ///< Empty for the unnamed format.
    std::vector<std::pair<std::string, std::string>> properties{};
};

struct XPathOptions {
    /// XPath 3.1 also knows xs, fn, math, map, array and err, and takes an empty prefix for that of elements and types.
    std::vector<Namespace> namespaces{};
    std::vector<Parameter> variables{};
    Extensions extensions{};
    bool compat = false;   ///< Read and write numbers as libxslt does.
    bool optimize = true;  ///< The result is the same without.
    Limits limits{};       ///< Those on time and memory hold for each evaluation.
    XPathVersion version = XPathVersion::v1_0;

    // The rest are for XPath 3.1.

    Resources resources{};   ///< What the expression may read is what a stylesheet may.
    std::string base_uri{};  ///< A URL or a path. Without one, relative references start from the current folder.
    std::string default_collation{};
    std::vector<CollationAlias> collations{};
    std::vector<DecimalFormat> decimal_formats{};
    std::string default_collection{};                    ///< The URI that collection() reads if it is given none.
    std::function<void(std::string_view)> on_message{};  ///< Gets what trace() reports.
    XmlOptions xml{};                                    ///< For what doc(), collection() and parse-xml() parse.
    WarningHandler on_warning{};                         ///< Without one, warnings are dropped.
    std::optional<std::uint64_t> random_seed{};          ///< Makes random numbers the same on every run.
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
    /// In XPath 3.1 the result must be nodes or one atomic value.
    Value evaluate(Node context, const std::vector<Parameter>& variables = {}) const;
    /// The same for any result. `context` is one item; in XPath 3.1 it may be empty, for none.
    Sequence select(const Sequence& context, const std::vector<Parameter>& variables = {}) const;

private:
    std::shared_ptr<const engine::CompiledQuery> compiled_;
};

/// For an expression that is used once.
Value evaluate_xpath(std::string_view expression, Node context, const XPathOptions& options = {});
Sequence select_xpath(std::string_view expression, const Sequence& context, const XPathOptions& options = {});

/// The expression's tree after optimisation, as indented text for people to read.
std::string explain_xpath(std::string_view expression, const XPathOptions& options = {});

}  // namespace lathe
