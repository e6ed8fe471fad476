// Decides which file a reference stands for, and whether it may be read. In xsltproc's order: the local file that
// it names, then catalogs, then the search path. Safe to use from several threads.
#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "lathe/resources.hpp"
#include "tree/load/catalogs.hpp"
#include "tree/load/folder_set.hpp"
#include "tree/load/loader.hpp"

namespace lathe::tree {

struct ResourceRequest {
    std::string_view reference;
    std::string_view base_uri;
    Requester requester;
    std::string_view public_id{};
    bool ignore_prefer = false;
    Catalogs* own_catalogs = nullptr;  // Those that the document names, which come first and grant nothing.

    // Whether the reference is as a shell would give it, so that it has no escapes.
    bool is_operand() const { return requester == Requester::caller && base_uri.empty(); }
    // The reference resolved against the base: a URL or a plain path. Throws Error.
    std::string uri() const;
};

class Locator {
public:
    // `options` must outlive this.
    explicit Locator(const ResourceOptions& options);

    // A path that the requester may read, though it may not exist. `uri` is request.uri(). Throws Error.
    std::string locate(const ResourceRequest& request, const std::string& uri);
    // An empty list, for the catalogs that a document names. It must not outlive this.
    std::unique_ptr<Catalogs> new_catalogs(Requester requester);
    bool may_read(const std::string& path, Requester requester);
    bool reads_anywhere(Requester requester) const {
        return requester == Requester::caller || reads_of(requester).is_everything();
    }

private:
    const FolderSet& reads_of(Requester requester) const {
        return requester == Requester::stylesheet ? stylesheet_reads_ : document_reads_;
    }
    bool shows_hidden_environment(const std::string& path) const;
    bool is_usable(const std::string& path, Requester requester);
    std::optional<std::string> find_other_spelling(const ResourceRequest& request);
    std::string accept(const CatalogMatch& match, Requester requester);
    std::optional<std::string> find_on_search_path(const std::string& uri, Requester requester);
    [[noreturn]] void refuse_url(const std::string& url, const std::string& mapped_from, Catalogs* own_catalogs);
    [[noreturn]] void refuse_access(const std::string& path, Requester requester) const;

    const ResourceOptions& options_;
    const FolderSet stylesheet_reads_;
    const FolderSet document_reads_;
    Catalogs catalogs_;

    // The prefixes of rewrite entries that were used. Whatever starts with one can be had through the catalog, so it
    // may be read by a relative reference too: that is how a mapped stylesheet or DTD reaches its modules.
    std::set<std::string> published_;
    std::mutex published_mutex_;
};

}  // namespace lathe::tree
