#include "tree/load/locator.hpp"

#include <algorithm>
#include <utility>

#include "tree/load/file.hpp"
#include "tree/uri.hpp"

namespace lathe::tree {
namespace {

bool stays_under(std::string_view path, std::string_view prefix) {
    if (prefix == "./") return !path.starts_with('/') && !has_parent_segment(path);
    return path.starts_with(prefix) && !has_parent_segment(path.substr(folder_of(prefix).size()));
}

// As in libxml2, `system` and `uri` entries both serve every kind of reference, and the one may feed the other.
std::optional<CatalogMatch> find_in(Catalogs& catalogs, const ResourceRequest& request, const std::string& uri) {
    const auto look_up = [&](std::string_view public_id, std::string_view identifier) {
        auto match = catalogs.resolve_entity(public_id, identifier, request.ignore_prefer);
        if (!match) return catalogs.resolve_uri(identifier);
        if (is_url(match->target) || !file_exists(match->target)) {
            if (auto second = catalogs.resolve_uri(to_reference(match->target))) return second;
        }
        return match;
    };
    const std::string identifier = to_reference(uri);
    auto match = look_up(request.public_id, identifier);
    if (!match && uri.starts_with('/')) match = look_up({}, "file://" + identifier);
    if (!match && request.reference != identifier) match = look_up({}, request.reference);
    return match;
}

}  // namespace

std::string ResourceRequest::uri() const {
    if (reference.find('\0') != std::string_view::npos || base_uri.find('\0') != std::string_view::npos) {
        throw Error(ErrorCode::invalid_argument, "a file name cannot hold a null character");
    }
    if (!is_operand()) return resolve_uri(reference, base_uri);
    if (reference.empty()) throw Error(ErrorCode::invalid_argument, "the file name is empty");
    return is_url(reference) ? std::string(reference) : plain_path(reference);
}

Locator::Locator(const ResourceOptions& options)
    : options_(options),
      stylesheet_reads_(options.access.stylesheet_reads),
      document_reads_(options.access.document_reads),
      catalogs_(options) {}

std::string Locator::locate(const ResourceRequest& request, const std::string& uri) {
    std::string path = localize(uri);
    if (is_usable(path, request.requester)) return path;
    if (auto other = find_other_spelling(request)) return std::move(*other);

    std::string sought = uri;
    ResourceRequest rest = request;
    if (const auto own =
            request.own_catalogs != nullptr ? find_in(*request.own_catalogs, request, uri) : std::nullopt) {
        // What it gives counts as if the document had written that instead.
        rest.reference = sought = path = is_url(own->target) ? own->target : plain_path(own->target);
        rest.public_id = {};
        if (is_usable(path, request.requester)) return path;
    }

    const std::optional<CatalogMatch> match = find_in(catalogs_, rest, sought);
    if (match) {
        path = accept(*match, request.requester);
        if (!is_url(path) && (options_.search_path.empty() || file_exists(path))) return path;
    }
    if (auto found = find_on_search_path(sought, request.requester)) return std::move(*found);

    if (is_url(path)) refuse_url(path, match || sought != uri ? uri : std::string(), request.own_catalogs);
    // The same answer whether or not the file exists, so that a refusal tells nothing.
    if (!match && !may_read(path, request.requester)) refuse_access(path, request.requester);
    return path;
}

std::unique_ptr<Catalogs> Locator::new_catalogs(Requester requester) {
    return std::make_unique<Catalogs>(options_,
                                      [this, requester](const std::string& path) { return may_read(path, requester); });
}

// Linux shows a process's environment as a file.
bool Locator::shows_hidden_environment(const std::string& path) const {
    return !options_.access.read_environment && last_name_of(path) == "environ" &&
           real_path(path).path.starts_with("/proc/");
}

bool Locator::may_read(const std::string& path, Requester requester) {
    if (requester == Requester::caller) return true;
    if (reads_of(requester).contains(path)) return !shows_hidden_environment(path);
    const std::scoped_lock lock(published_mutex_);
    return std::ranges::any_of(published_, [&](const std::string& prefix) { return stays_under(path, prefix); });
}

bool Locator::is_usable(const std::string& path, Requester requester) {
    return !is_url(path) && may_read(path, requester) && file_exists(path);
}

// People write paths where URIs belong, and the reverse.
std::optional<std::string> Locator::find_other_spelling(const ResourceRequest& request) {
    const std::string_view reference = request.reference;
    if (reference.find_first_of("%#:") == std::string_view::npos) return std::nullopt;
    const std::string literal = percent_encode(reference, "%:");
    for (const std::string_view spelling : {std::string_view(literal), reference.substr(0, reference.find('#'))}) {
        std::string path = localize(resolve_uri(spelling, request.base_uri));
        if (is_usable(path, request.requester)) return path;
    }
    return std::nullopt;
}

std::string Locator::accept(const CatalogMatch& match, Requester requester) {
    if (is_url(match.target)) return match.target;
    std::string path = plain_path(match.target);
    if (!match.rewrite_prefix) return path;
    std::string prefix = match.target.substr(0, *match.rewrite_prefix);
    if (stays_under(match.target, prefix)) {
        const std::scoped_lock lock(published_mutex_);
        // The working folder's name may be put before a relative path, as in a pickled stylesheet.
        if (!prefix.starts_with('/') && !published_.contains(prefix)) {
            if (const std::string here = real_path(".").path; !here.empty())
                published_.insert(plain_path(here + '/' + prefix));
        }
        published_.insert(std::move(prefix));
    } else if (!may_read(path, requester)) {
        refuse_access(path, requester);
    }
    return path;
}

std::optional<std::string> Locator::find_on_search_path(const std::string& uri, Requester requester) {
    const std::string name = is_url(uri) ? percent_decode(last_name_of(uri)) : std::string(last_name_of(uri));
    if (name.empty() || name.find('/') != std::string::npos) return std::nullopt;
    for (const std::string& folder : options_.search_path) {
        if (folder.empty()) continue;
        std::string path = locate_name(folder + '/');
        if (is_url(path)) continue;
        path = plain_path(path + name);
        if (is_usable(path, requester)) return path;
    }
    return std::nullopt;
}

void Locator::refuse_url(const std::string& url, const std::string& mapped_from, Catalogs* own_catalogs) {
    Diagnostic diagnostic{.code = ErrorCode::cannot_read, .notes = catalogs_.explain()};
    diagnostic.message = "cannot read " + url + ": Lathe never uses the network, and no catalog maps this URL to a " +
                         "local file; save a copy and add <uri name=\"" + url +
                         "\" uri=\"COPY\"/> to an XML catalog named in XML_CATALOG_FILES, or name its folder in --path";
    if (own_catalogs != nullptr) {
        const std::vector<Note> notes = own_catalogs->explain();
        diagnostic.notes.insert(diagnostic.notes.begin(), notes.begin(), notes.end());
    }
    if (!mapped_from.empty()) diagnostic.notes.push_back({"a catalog gave this URL for " + mapped_from});
    throw Error(std::move(diagnostic));
}

void Locator::refuse_access(const std::string& path, Requester requester) const {
    if (reads_of(requester).contains(path)) {
        throw Error(ErrorCode::access_denied,
                    "cannot read " + path + ": the environment is hidden (AccessPolicy::read_environment, --sandbox)");
    }
    const std::string rule =
        requester == Requester::stylesheet
            ? "a stylesheet may read " + stylesheet_reads_.describe() + " (AccessPolicy::stylesheet_reads"
            : "a source document may read " + document_reads_.describe() + " (AccessPolicy::document_reads";
    throw Error(ErrorCode::access_denied, "cannot read " + path + ": " + rule + ", --sandbox)");
}

}  // namespace lathe::tree
