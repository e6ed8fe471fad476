#include "tree/load/catalogs.hpp"

#include <algorithm>
#include <cstdlib>
#include <ranges>
#include <set>
#include <utility>

#include "tree/load/file.hpp"
#include "tree/text/characters.hpp"
#include "tree/uri.hpp"

namespace lathe::tree {
namespace {

using Subject = CatalogEntry::Subject;
using Action = CatalogEntry::Action;

// Symbolic links can give one catalog endless names.
constexpr std::size_t max_catalog_files = 10'000;
// What the catalogs that a document names may hold. Only the largest file earns more, for the same reason.
constexpr std::size_t free_memory = 10'000'000;
constexpr std::size_t memory_per_byte = 20;

constexpr std::string_view public_id_urn = "urn:publicid:";

bool is_public_id_urn(std::string_view identifier) {
    return equal_ignoring_ascii_case(identifier.substr(0, public_id_urn.size()), public_id_urn);
}

// §6.4.
std::string unwrap_public_id(std::string_view identifier) {
    if (!is_public_id_urn(identifier)) return normalize_identifier(Subject::public_id, identifier);
    std::string text;
    for (const char c : identifier.substr(public_id_urn.size())) {
        switch (c) {
        case '+': text += ' '; break;
        case ':': text += "//"; break;
        case ';': text += "::"; break;
        default: text += c;
        }
    }
    return normalize_identifier(Subject::public_id, percent_decode(text));
}

bool matches(const CatalogEntry& entry, std::string_view identifier) {
    switch (entry.action) {
    case Action::map: return identifier == entry.key;
    case Action::map_suffix: return identifier.ends_with(entry.key);
    default: return identifier.starts_with(entry.key);
    }
}

// The entries that apply, best first: by action, then by the length of the key, then by position.
std::vector<const CatalogEntry*> matching_entries(const std::vector<CatalogEntry>& entries, Subject subject,
                                                  std::string_view identifier, bool only_prefer_public) {
    std::vector<const CatalogEntry*> found;
    if (identifier.empty()) return found;
    for (const CatalogEntry& entry : entries) {
        if (entry.subject == subject && matches(entry, identifier) && (entry.prefer_public || !only_prefer_public)) {
            found.push_back(&entry);
        }
    }
    std::ranges::sort(found, [](const CatalogEntry* left, const CatalogEntry* right) {
        if (left->action != right->action) return left->action < right->action;
        return left->key.size() != right->key.size() ? left->key.size() > right->key.size() : left < right;
    });
    return found;
}

CatalogMatch match_of(const CatalogEntry& entry, std::string_view identifier) {
    if (entry.action != Action::rewrite) return {entry.target};
    const std::string_view rest = identifier.substr(entry.key.size());
    return {entry.target + (is_url(entry.target) ? std::string(rest) : percent_decode(rest)), entry.target.size()};
}

}  // namespace

struct Catalogs::Query {
    Subject subject;  // Of `identifier`: a system identifier or a URI.
    std::string identifier;
    std::string public_id{};
    bool ignore_prefer = false;
};

Catalogs::Catalogs(const ResourceOptions& options) : options_(options) {
    // A list is split at spaces, so they are written as escapes. As in libxml2, the name as written comes first.
    const auto add_named = [&](std::string_view name) {
        std::string location = locate_name(name);
        const bool has_escapes = !is_url(location) && location.find('%') != std::string::npos && !file_exists(location);
        add(has_escapes ? percent_decode(location) : std::move(location));
    };
    if (options.catalogs) {
        std::ranges::for_each(*options.catalogs, add_named);
    } else {
        const char* files = std::getenv("XML_CATALOG_FILES");
        for_each_token(files != nullptr ? files : "/etc/xml/catalog", add_named);
    }
    std::ranges::for_each(options.sgml_catalogs, add_named);
}

std::optional<CatalogMatch> Catalogs::resolve_entity(std::string_view public_id, std::string_view system_id,
                                                     bool ignore_prefer) {
    // §7.1.1: a system identifier that wraps a public one gives way to it, or to one that was given beside it.
    if (is_public_id_urn(system_id)) {
        if (public_id.empty()) public_id = system_id;
        system_id = {};
    }
    return resolve({Subject::system_id, normalize_identifier(Subject::system_id, system_id),
                    unwrap_public_id(public_id), ignore_prefer});
}

std::optional<CatalogMatch> Catalogs::resolve_uri(std::string_view uri) {
    if (is_public_id_urn(uri)) return resolve_entity(uri, {});
    return resolve({Subject::uri, normalize_identifier(Subject::uri, uri)});
}

std::optional<CatalogMatch> Catalogs::resolve(Query query) {
    const std::scoped_lock lock(mutex_);
    std::vector<const std::string*> pending;  // The next catalog is last.
    for (const std::string& root : std::views::reverse(roots_)) pending.push_back(&root);
    std::set<const void*> visited;

    while (!pending.empty()) {
        const std::vector<CatalogEntry>& entries = entries_of(*pending.back());
        pending.pop_back();
        Budget::check();
        if (!visited.insert(&entries).second) continue;

        auto found = matching_entries(entries, query.subject, query.identifier, false);
        if (found.empty()) {
            const bool only_prefer_public = !query.identifier.empty() && !query.ignore_prefer;
            found = matching_entries(entries, Subject::public_id, query.public_id, only_prefer_public);
        }
        if (found.empty()) {
            for (const CatalogEntry& entry : std::views::reverse(entries)) {
                if (entry.action == Action::next_catalog) pending.push_back(&entry.target);
            }
            continue;
        }
        if (found.front()->action != Action::delegate) return match_of(*found.front(), query.identifier);

        // Delegation starts afresh, with only the delegates and only the identifier that matched.
        pending.clear();
        for (const CatalogEntry* entry : std::views::reverse(found)) pending.push_back(&entry->target);
        std::string& other = found.front()->subject == Subject::public_id ? query.identifier : query.public_id;
        if (!other.empty()) visited.clear();
        other.clear();
    }
    return std::nullopt;
}

const std::vector<CatalogEntry>& Catalogs::entries_of(const std::string& catalog) {
    if (const auto known = files_.find(catalog); known != files_.end()) return known->second;
    if (files_.size() == max_catalog_files) {
        throw Error(ErrorCode::limit_exceeded, "the catalogs lead to more than " + std::to_string(max_catalog_files) +
                                                   " files, such as " + catalog + "; look for a loop among them");
    }
    std::vector<CatalogEntry> entries;
    bool was_read = false;
    try {
        if (is_url(catalog)) throw Error(ErrorCode::cannot_read, "it is not a local file");
        if (may_read_ && !may_read_(catalog))
            throw Error(ErrorCode::access_denied, "the access policy does not let the document read it");
        Input input{catalog, read_file(catalog)};
        was_read = true;
        largest_file_ = std::max(largest_file_, input.bytes.size());
        parse_catalog(std::move(input), [&](CatalogEntry entry) {
            count_memory(2 * sizeof entry + entry.key.capacity() + entry.target.capacity(), catalog);
            entries.push_back(std::move(entry));
        });
    } catch (const Error& error) {
        entries = std::vector<CatalogEntry>();
        count_memory(sizeof(Note) + catalog.size() + std::string_view(error.what()).size(), catalog);
        problems_.push_back({"the catalog " + catalog + " was ignored: " + error.message(), error.location()});
    }
    count_memory(sizeof(decltype(files_)::value_type) + catalog.size(), catalog);
    if (was_read && options_.on_read) options_.on_read({ResourceRead::Kind::catalog, catalog});
    return files_.emplace(catalog, std::move(entries)).first->second;
}

// Each entry holds a copy of its base URI, so a small file can make large ones.
void Catalogs::count_memory(std::size_t bytes, const std::string& catalog) {
    memory_.set(memory_.size() + bytes);
    if (!may_read_ || memory_.size() <= free_memory + memory_per_byte * largest_file_) return;
    throw Exhausted(ErrorCode::limit_exceeded,
                    "the catalogs that the document names, such as " +
                        catalog.substr(0, skip_characters(catalog, 200)) +
                        ", take more than 10 MB beyond 20 times the size of the largest; if they can be trusted, "
                        "name them in XML_CATALOG_FILES (ResourceOptions::catalogs) instead");
}

std::vector<Note> Catalogs::explain() {
    std::string list;
    for (const std::string& root : roots_) list.append(list.empty() ? "catalogs in use: " : ", ").append(root);
    std::vector<Note> notes{{list.empty() ? "no catalog is in use" : list}};
    const std::scoped_lock lock(mutex_);
    notes.insert(notes.end(), problems_.begin(), problems_.end());
    return notes;
}

}  // namespace lathe::tree
