// A case of W3C's suite for XSLT, as calls of the public API. It is run once for its results as values and once for
// them as bytes, each only if an assertion asks.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "testsuite/w3c/offered_resources.hpp"

namespace w3c {

template <class Result>
struct Run {
    std::optional<lathe::Error> error{};
    Result principal{};
    std::map<std::string, Result> secondary{};  // By path.
    std::vector<std::string> messages{};
    bool has_warned = false;
};

class XsltCase {
public:
    // Throws if the case has a part that the driver does not know.
    explicit XsltCase(const Case& given);

    const Run<lathe::Sequence>& values();
    const Run<std::string>& bytes();
    bool asks_for_bytes() const { return output_["serialize"] == "yes"; }
    // The path of the result that an href names; empty for the principal one.
    std::string path_of(const std::string& href) const;
    // For an expression that stands on this element of the catalog.
    lathe::XPathOptions options_at(Element element) const;

private:
    void add(Element part);
    void add_collection(Element collection);
    void add_parameter(Element parameter);
    void add_entry_point(Element entry);
    lathe::Sequence evaluate(Element element, const lathe::Sequence& context = {}) const;
    lathe::ParseOptions parse_options(Element source) const;
    lathe::Document parse(Element source, const lathe::Stylesheet* stylesheet);
    template <class Result, class Transform>
    void run(Run<Result>& into, const Transform& transform, bool may_stream);

    OfferedResources offered_;
    lathe::CompileOptions compiling_;
    lathe::TransformOptions running_;
    Element principal_;
    Element source_;
    Element output_;
    std::filesystem::path folder_;
    std::optional<lathe::Sequence> selection_;
    std::vector<lathe::Document> documents_;
    std::optional<lathe::Stylesheet> stylesheet_;
    bool streams_;
    bool has_read_source_ = false;
    bool warned_in_compiling_ = false;
    std::optional<Run<lathe::Sequence>> values_;
    std::optional<Run<std::string>> bytes_;
};

}  // namespace w3c
