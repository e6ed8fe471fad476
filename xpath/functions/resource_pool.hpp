// What a run has read, by absolute URI. Asking again gives the same value or the same error, whatever has become of the
// file, as Functions and Operators §14.6 requires. Every read is a stylesheet's, for the access policy.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "tree/memory/flat_tables.hpp"
#include "tree/text/hash.hpp"
#include "xpath/context/environment.hpp"
#include "xpath/context/static_context.hpp"
#include "xpath/functions/external_resources.hpp"

namespace lathe::xpath {

struct Reference {
    std::string_view href;
    std::string_view base;
};

// Its results last for the run. Its errors have no W3C code, except those of decoding.
class ResourcePool {
public:
    static ResourcePool& of(Environment& env);

    // Throws if the run has none.
    ExternalResources& host() const;
    // See tree::absolute_uri().
    std::string absolute(std::string_view uri);
    // The same for all the spellings of one resource's URI.
    std::string identity(Reference reference);

    std::string locate(Reference reference);
    std::string_view bytes(Reference reference);
    // `reader` is the expression's context, if white space may be stripped otherwise for it than for the run.
    Value document(Reference reference, const StaticContext* reader = nullptr);
    tree::LoadSettings settings_for(const StaticContext& reader) const;
    // A tree that the pool does not keep.
    std::unique_ptr<tree::Document> parse(Reference reference, const tree::LoadSettings& settings);
    // Whether parse() would simply read it: it has been neither written nor read as text.
    bool is_untouched(Reference reference);
    // A further tree of the resource, which doc() does not give.
    Value parse_again(Reference reference, const tree::LoadSettings& settings);
    // Throws FOUT1190 or FOUT1200 if it cannot be decoded.
    std::string_view text(Reference reference, std::optional<std::string_view> encoding, bool xml_characters_only);

    // XSLT 3.0 §25.2: no document is both read and written. Throws XTDE1500, as does a later parse().
    void claim_for_writing(std::string_view absolute_uri);

    // A kind for remember() that tells apart the readers that strip white space differently.
    static std::string kind_for(std::string_view kind, const StaticContext& reader);
    // Calls `make` once for a key, unless it meets a limit. Its result must last for the run.
    Value remember(std::string_view kind, std::string_view uri, tree::FunctionRef<Value()> make);

private:
    struct Outcome {
        Value value;
        const Error* error = nullptr;
    };

    Storage& storage() const { return env_->caches().storage; }
    Value root_of(const tree::Document& document);
    tree::Document& keep(std::unique_ptr<tree::Document> document);

    Environment* env_ = nullptr;
    std::optional<std::string> working_folder_;
    bool knows_given_documents_ = false;
    tree::FlatMap<std::string_view, const tree::Document*, tree::TextHash> given_;
    tree::FlatMap<std::string_view, Outcome, tree::TextHash> outcomes_;
};

// Whether an error tells of the run rather than of a resource, so that nothing may recover from it.
inline bool ends_run(const Error& error) {
    return error.code() == ErrorCode::limit_exceeded || error.code() == ErrorCode::cancelled;
}

// The diagnostic of a failed read, with `w3c_code` unless it has one. If its place is in a file, a note tells of
// `call`.
Diagnostic failure_to_read(const Error& error, std::string_view w3c_code, const Site& call);

}  // namespace lathe::xpath
