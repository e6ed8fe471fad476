// Functions and Operators §2.5, §2.6, §6.1 and §15.9. A plain path is shown as an absolute file: URI.
#include <array>

#include "tree/uri.hpp"
#include "xpath/functions/arguments.hpp"
#include "xpath/functions/resource_pool.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

Value uri_or_nothing(const Call& call, std::string_view uri) {
    return uri.empty() ? Value::empty() : string_result(call, uri, Kind::any_uri);
}

Value base_uri_of_node(const Call& call) {
    const Node node = call.first(0);
    if (!node || node.binding != 0 || !node.root().is_container()) return Value::empty();
    return uri_or_nothing(call, tree::base_reference(node, [&](std::string_view uri) {
                              // References in standard input start from the working folder.
                              return ResourcePool::of(call.env()).absolute(uri == "-" ? "./" : uri);
                          }));
}

Value document_uri_of_node(const Call& call) {
    const Node node = call.first(0);
    if (!node || node.kind() != tree::NodeKind::root || !node.document->has_document_uri()) return Value::empty();
    return uri_or_nothing(call, ResourcePool::of(call.env()).absolute(node.document->uri()));
}

std::string static_base_of(const Call& call) {
    return ResourcePool::of(call.env()).absolute(call.site.context->base_uri());
}

Value static_base_uri(const Call& call) { return uri_or_nothing(call, static_base_of(call)); }

Value resolved_uri(const Call& call) {
    const std::optional<std::string_view> relative = optional_string(call, 0);
    const std::optional<std::string_view> given_base = optional_string(call, 1);
    if (!relative) return Value::empty();
    if (!tree::is_extended_reference(*relative)) raise_error("FORG0002", in_quotes(*relative) + " is not a valid URI");
    if (tree::is_url(*relative)) return Value::of_text(*relative, Kind::any_uri);

    const std::string base = given_base ? std::string(*given_base) : static_base_of(call);
    if (!given_base && base.empty())
        raise_error("FONS0005", "there is no static base URI to resolve " + in_quotes(*relative) + " against");
    if (!tree::can_be_base(base)) {
        raise_error("FORG0002",
                    in_quotes(base) + " cannot be a base: that is a valid URI with a scheme, a slash and no fragment");
    }
    return string_result(call, tree::resolve_uri(*relative, base), Kind::any_uri);
}

constexpr auto uri_rows = std::to_array<LibraryRow>({
    {"base-uri", "| node()? = . -> xs:anyURI?", base_uri_of_node, never_fails | reads_run},
    {"document-uri", "| node()? = . -> xs:anyURI?", document_uri_of_node, never_fails | reads_run},
    {"static-base-uri", "-> xs:anyURI?", static_base_uri, never_fails | reads_run},
    {"resolve-uri", "xs:string? | xs:string -> xs:anyURI?", resolved_uri, reads_run},
});

}  // namespace

Chapter uri_chapter() { return uri_rows; }

}  // namespace lathe::xpath
