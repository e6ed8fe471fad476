#include "tree/uri.hpp"

#include <algorithm>
#include <charconv>
#include <utility>
#include <vector>

#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

constexpr std::size_t npos = std::string_view::npos;

constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

// With its colon; 0 if there is none.
std::size_t scheme_length(std::string_view uri) {
    if (uri.empty() || !is_letter(uri[0])) return 0;
    for (std::size_t at = 1; at < uri.size(); ++at) {
        const char c = uri[at];
        if (c == ':') return at + 1;
        if (!is_letter(c) && !is_digit(c) && c != '+' && c != '-' && c != '.') break;
    }
    return 0;
}

std::string_view take(std::string_view& text, std::size_t count) {
    const std::string_view taken = text.substr(0, count);
    text.remove_prefix(taken.size());
    return taken;
}

// RFC 3986 §3. Each part keeps its delimiter, so that an empty part differs from an absent one.
struct UriParts {
    explicit UriParts(std::string_view uri) {
        scheme = take(uri, scheme_length(uri));
        if (uri.starts_with("//")) authority = take(uri, uri.find_first_of("/?#", 2));
        path = take(uri, uri.find_first_of("?#"));
        query = take(uri, uri.find('#'));
        fragment = uri;
    }

    std::string_view scheme, authority, path, query, fragment;
};

// Takes the last name off a folder that ends in a slash. A relative path may climb above its start; a URL may not.
void climb(std::string& folder, bool in_url) {
    const std::string_view name = last_name_of(std::string_view(folder).substr(0, folder.size() - 1));
    if (folder == "/" || (folder.empty() && in_url)) return;
    if (folder.empty() || name == "..") {
        folder += "../";
    } else {
        folder.resize(folder.size() - name.size() - 1);
    }
}

// RFC 3986 §5.2.4, for the segments of `path` alone.
std::string append_segments(std::string folder, std::string_view path, bool in_url) {
    if (path.starts_with('/')) folder = std::string(take(path, 1));
    while (!path.empty()) {
        const std::string_view name = take(path, path.find('/'));
        const std::string_view slash = take(path, 1);
        if (name == "..") {
            climb(folder, in_url);
        } else if (name != "." && (in_url || !name.empty())) {
            folder.append(name).append(slash);
        }
    }
    return folder;
}

std::string resolve_url(std::string_view reference, std::string_view base_url) {
    UriParts target(reference);
    const UriParts base(base_url);
    std::string path(target.path);
    if (target.scheme.empty() && target.authority.empty()) {
        target.authority = base.authority;
        if (path.empty()) {
            path = base.path;
            if (target.query.empty()) target.query = base.query;
        } else if (path[0] != '/') {
            path.insert(0, base.path.empty() && !base.authority.empty() ? "/" : folder_of(base.path));
        }
    }
    std::string url(target.scheme.empty() ? base.scheme : target.scheme);
    url.append(target.authority).append(append_segments({}, path, true));
    return url.append(target.query).append(target.fragment);
}

// Keeps a path from being empty or looking like a URL.
std::string mark_as_path(std::string path) {
    if (path.empty() || is_url(path)) path.insert(0, "./");
    return path;
}

std::string join_paths(std::string_view path, std::string_view base) {
    const std::string_view folder = folder_of(base);
    std::string start = folder.empty() ? std::string() : plain_path(folder);
    if (start.starts_with("./")) start.erase(0, 2);
    return mark_as_path(append_segments(std::move(start), path, false));
}

std::string_view origin_of(std::string_view uri) {
    if (!is_url(uri)) return {};
    const UriParts parts(uri);
    return uri.substr(0, parts.scheme.size() + parts.authority.size());
}

SourceId base_source_of(Node node) {
    const SourceId id = node.document->source_id_of(node.index);
    const SourceRole role = node.document->role_of(id);
    return role.sets_base ? id : role.document;
}

// Returns the URI of the node's entity, and gives the values of xml:base that change it, innermost first.
std::string find_bases(Node node, std::vector<std::string_view>& references) {
    const Document& document = *node.document;
    const bool may_have_any = document.names().find_expanded("base", xml_namespace) != no_name;
    for (; may_have_any; node = node.parent()) {
        const Node attribute = node.is_element() ? find_attribute(node, "base", xml_namespace) : Node{};
        if (attribute) references.push_back(attribute.text());
        if (!node.parent()) break;
        const SourceId own = base_source_of(node);
        const SourceId outer = base_source_of(node.parent());
        if (own == outer) continue;
        // XML Base §4.2: an xml:base at the top of an entity is relative to the entity. At the top of what is
        // included it is relative to the parent, as XInclude writes it.
        const SourceId whole = document.role_of(own).document;
        if (!attribute || (own != whole && whole == document.role_of(outer).document)) break;
    }
    return document.source(base_source_of(node)).uri;
}

bool has_only_whole_escapes(std::string_view text) {
    for (std::size_t at = text.find('%'); at != npos; at = text.find('%', at + 1)) {
        const std::string_view digits = text.substr(at + 1, 2);
        if (digits.size() != 2 || digits.find_first_not_of("0123456789ABCDEFabcdef") != npos) return false;
    }
    return true;
}

}  // namespace

bool is_url(std::string_view uri) { return scheme_length(uri) != 0; }

bool is_extended_reference(std::string_view text) {
    const UriParts parts(text);
    const bool has_stray_colon = parts.scheme.empty() && parts.path.find(':') < parts.path.find('/');
    return !has_stray_colon && parts.fragment.find('#', 1) == npos && has_only_whole_escapes(text);
}

bool is_uri_reference(std::string_view text) {
    return is_extended_reference(text) && text.find_first_of("\"<>\\^`{|}\t\n\r") == npos;
}

bool can_be_base(std::string_view text) {
    return is_url(text) && text.substr(scheme_length(text)).starts_with('/') && text.find('#') == npos &&
           is_extended_reference(text);
}

std::string resolve_uri(std::string_view reference, std::string_view base) {
    if (is_url(reference) || is_url(base)) return resolve_url(reference, base);
    if (reference.empty()) return std::string(base);
    if (reference[0] == '#') return std::string(base).append(percent_decode(reference));
    return join_paths(percent_decode(reference), base);
}

std::string resolve_to_reference(std::string_view reference, std::string_view base) {
    if (is_url(reference) || is_url(base)) return resolve_url(reference, base);
    if (reference.starts_with("//")) return std::string(reference);
    const std::string_view path = take(reference, reference.find_first_of("?#"));
    std::string escaped = to_reference(base);
    return (path.empty() ? escaped : join_paths(percent_encode(path, {}), escaped)).append(reference);
}

std::string relative_reference(std::string_view target, std::string_view base) {
    const std::string_view origin = origin_of(target);
    std::string_view to = target.substr(origin.size());
    std::string_view from = folder_of(base.substr(origin_of(base).size()));
    if (origin != origin_of(base) || to.starts_with('/') != from.starts_with('/')) return to_reference(target);

    const auto shared = static_cast<std::size_t>(std::ranges::mismatch(to, from).in1 - to.begin());
    from.remove_prefix(take(to, folder_of(to.substr(0, shared)).size()).size());
    if (has_parent_segment(from)) return to_reference(target);
    std::string path;
    for (auto levels = std::ranges::count(from, '/'); levels > 0; --levels) path += "../";
    path = mark_as_path(path.append(to));
    return origin.empty() ? to_reference(path) : path;
}

std::string base_uri(Node node) {
    std::vector<std::string_view> references;
    std::string base = find_bases(node, references);
    for (; !references.empty(); references.pop_back()) base = resolve_uri(references.back(), base);
    return base;
}

std::string base_reference(Node node, FunctionRef<std::string(std::string_view)> absolute) {
    std::vector<std::string_view> references;
    std::string base = absolute(find_bases(node, references));
    for (; !references.empty(); references.pop_back()) {
        const std::string_view reference = references.back();
        base = base.empty() ? std::string(reference)
                            : resolve_to_reference(reference, is_url(base) ? base : percent_decode(base));
    }
    return base;
}

std::string plain_path(std::string_view path) {
    std::string result(take(path, path.starts_with('/') ? 1 : 0));
    while (!path.empty()) {
        const std::string_view name = take(path, path.find('/'));
        const std::string_view slash = take(path, 1);
        if (!name.empty() && name != ".") result.append(name).append(slash);
    }
    return mark_as_path(std::move(result));
}

std::string localize(std::string uri) {
    if (!equal_ignoring_ascii_case(std::string_view(uri).substr(0, 5), "file:")) return uri;
    const std::string_view host = UriParts(uri).authority;
    if (host.size() > 2 && !equal_ignoring_ascii_case(host, "//localhost")) return uri;
    return join_paths(percent_decode(std::string_view(uri).substr(5 + host.size())), {});
}

std::string locate_name(std::string_view name) {
    std::string uri = localize(std::string(name));
    return is_url(uri) && !uri.substr(scheme_length(uri)).starts_with("//") ? plain_path(uri) : uri;
}

std::string to_reference(std::string_view uri) {
    return is_url(uri) ? std::string(uri) : percent_encode(uri, "\"#%<>?[\\]^`{|}");
}

std::string percent_decode(std::string_view text) {
    std::string result;
    for (std::size_t at = text.find('%'); at != npos && at + 2 < text.size(); at = text.find('%')) {
        result += take(text, at);
        unsigned char byte = 0;
        const char* end = text.data() + 3;
        if (std::from_chars(text.data() + 1, end, byte, 16).ptr == end && byte != 0) {
            result += static_cast<char>(byte);
            text.remove_prefix(3);
        } else {
            result += take(text, 1);
        }
    }
    return result.append(text);
}

std::string percent_encode(std::string_view text, std::string_view others) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    std::string result;
    result.reserve(text.size());
    for (const char c : text) {
        const auto byte = static_cast<unsigned char>(c);
        if (is_letter(c) || (byte > ' ' && byte < 0x7F && others.find(c) == npos)) {
            result += c;
        } else {
            result += {'%', digits[byte >> 4], digits[byte & 15]};
        }
    }
    return result;
}

bool has_parent_segment(std::string_view path) {
    return path.starts_with("../") || last_name_of(path) == ".." || path.find("/../") != npos;
}

}  // namespace lathe::tree
