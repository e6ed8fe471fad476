// Resolution through a list of catalogs (OASIS XML Catalogs 1.1 §7). Each file is read when a look-up first reaches
// it, and once. One that cannot be read counts as empty (§8). Safe to use from several threads.
#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "lathe/resources.hpp"
#include "tree/load/catalog_file.hpp"
#include "tree/memory/budget.hpp"

namespace lathe::tree {

struct CatalogMatch {
    std::string target;  // A plain path where it is local.
    // How much of `target` the catalog wrote, if a rewrite took the rest from the identifier.
    std::optional<std::size_t> rewrite_prefix{};
};

class Catalogs {
public:
    // `options` must outlive this.
    explicit Catalogs(const ResourceOptions& options);
    // The catalogs that a document names. `may_read` is asked about each file, also those that they lead to.
    Catalogs(const ResourceOptions& options, std::function<bool(const std::string&)> may_read)
        : options_(options), may_read_(std::move(may_read)) {}
    // Appends to the list, before it is shared between threads.
    void add(std::string location) { roots_.push_back(std::move(location)); }

    // Either identifier may be empty. `ignore_prefer` treats every entry as prefer="public", as libxml2 does.
    std::optional<CatalogMatch> resolve_entity(std::string_view public_id, std::string_view system_id,
                                               bool ignore_prefer = false);
    std::optional<CatalogMatch> resolve_uri(std::string_view uri);

    // For a failed look-up: which catalogs are in use, and which could not be read.
    std::vector<Note> explain();

private:
    struct Query;

    std::optional<CatalogMatch> resolve(Query query);
    const std::vector<CatalogEntry>& entries_of(const std::string& catalog);
    void count_memory(std::size_t bytes, const std::string& catalog);

    const ResourceOptions& options_;
    std::function<bool(const std::string&)> may_read_;
    std::vector<std::string> roots_;
    std::mutex mutex_;
    std::map<std::string, std::vector<CatalogEntry>, std::less<>> files_;
    std::vector<Note> problems_;
    MemoryCharge memory_;  // Of those two.
    std::size_t largest_file_ = 0;
};

}  // namespace lathe::tree
