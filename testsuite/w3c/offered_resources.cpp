#include "testsuite/w3c/offered_resources.hpp"

namespace w3c {
namespace {

std::string bytes_of(Element part) {
    if (const Element content = part.child("content")) return content.content();
    const bool needs_mark = part["encoding"] == "iso-8859-1" && !part.content().starts_with("<?xml ");
    return needs_mark ? latin_1_to_utf_8(part.content()) : part.content();
}

}  // namespace

std::string OfferedResources::offer(Element part, const std::string& uri) {
    std::string absolute =
        uri.find(':') != std::string::npos ? uri : file_url((part.home().parent_path() / uri).lexically_normal());
    by_uri_[absolute] = part;
    return absolute;
}

lathe::Resources OfferedResources::resources() const {
    lathe::AccessPolicy access = lathe::AccessPolicy::local();
    access.write_files = false;
    return lathe::Resources({.catalogs = std::vector<std::string>{},
                             .access = access,
                             .resolver = [this](const std::string& uri) { return resolve(uri); }});
}

std::optional<std::string> OfferedResources::resolve(const std::string& uri) const {
    const auto found = by_uri_.find(uri.starts_with('/') ? file_url(uri) : uri);
    if (found == by_uri_.end()) return std::nullopt;
    if (found->second.name() != "collection") return bytes_of(found->second);
    std::string listing = "<collection>";
    for (const Element source : found->second.children("source")) {
        const bool has_url = source["uri"].find(':') != std::string::npos;
        listing += "<doc href='" + (has_url ? source["uri"] : file_url(source.file())) + "'/>";
    }
    return listing + "</collection>";
}

std::string latin_1_to_utf_8(std::string_view bytes) {
    std::string text = "\xEF\xBB\xBF";
    for (const char c : bytes) {
        const auto byte = static_cast<unsigned char>(c);
        if (byte >= 0x80) text += static_cast<char>(0xC0 | byte >> 6);
        text += static_cast<char>(byte >= 0x80 ? byte & 0xBF : byte);
    }
    return text;
}

}  // namespace w3c
