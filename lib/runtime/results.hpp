// The principal and secondary results of an XSLT 3.0 run (§2.3.6, §25): which URIs are taken, and where each goes.
//
// A result is streamed to its serializer or tree unless its format needs the items themselves. The principal one is
// opened only by its first event, since xsl:result-document may write it instead, in another format.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "lib/runtime/transformer.hpp"
#include "tree/memory/flat_tables.hpp"
#include "tree/text/hash.hpp"

namespace lathe::engine {

// The part of a program that has an xsl:result-document.
struct HasResultDocuments {};

// A secondary output, under the access policy, or else in TransformOptions::secondary_outputs.
std::unique_ptr<ByteSink> open_secondary(std::string_view reference, std::string_view base, tree::WriteMode mode,
                                         Transformer& run);

class Results {
public:
    using Body = tree::FunctionRef<void()>;

    // A raw result keeps `owner` alive, which has to keep the run so.
    Results(Transformer& run, const Delivery& delivery, std::shared_ptr<const void> owner);
    static Results& of(Transformer& run);

    // What `body` writes is the principal result, unless it writes nothing and there is another. Gives the result if
    // the delivery keeps it, the empty sequence if not, and nothing if there is none.
    std::optional<lathe::Sequence> write_implicit(tree::OutputSettings format, Body body);
    // xsl:result-document. Errors have no place.
    void write_explicit(std::string_view href, tree::OutputSettings format, Body body);

private:
    class Result;
    class Gate;

    std::unique_ptr<Result> principal(tree::OutputSettings format);
    void claim_principal();
    void write_secondary(std::string_view href, const std::string& path, tree::OutputSettings format, Body body);

    Transformer& run_;
    const Delivery& delivery_;
    std::shared_ptr<const void> owner_;
    bool is_principal_taken_ = false;
    std::optional<lathe::Sequence> principal_;
    tree::FlatSet<std::string_view, tree::TextHash> taken_;  // The absolute URIs of the secondary results.
};

}  // namespace lathe::engine
