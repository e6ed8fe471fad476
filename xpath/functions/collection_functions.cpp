// Functions and Operators §14.6.3 and §14.6.4. As in Saxon, a collection is a folder, or a file that lists its members.
#include <algorithm>
#include <array>

#include "tree/load/text_decoding.hpp"
#include "tree/text/characters.hpp"
#include "tree/uri.hpp"
#include "xpath/functions/arguments.hpp"
#include "xpath/functions/collection_query.hpp"
#include "xpath/functions/resource_pool.hpp"
#include "xpath/json/json_values.hpp"

namespace lathe::xpath {
namespace {

enum class MemberFormat : std::uint8_t { xml, json, text, binary };

MemberFormat format_of_media_type(std::string_view type) {
    if (type.ends_with("/xml") || type.ends_with("+xml") || type == "text/html") return MemberFormat::xml;
    if (type.ends_with("/json") || type.ends_with("+json")) return MemberFormat::json;
    return type.starts_with("text/") ? MemberFormat::text : MemberFormat::binary;
}

std::optional<MemberFormat> format_of_suffix(std::string_view uri) {
    const auto has = [&](std::string_view suffix) {
        return tree::equal_ignoring_ascii_case(uri.substr(uri.size() - std::min(uri.size(), suffix.size())), suffix);
    };
    if (std::ranges::any_of(std::array{".xml", ".xsl", ".xslt", ".xsd", ".html", ".atom"}, has))
        return MemberFormat::xml;
    if (has(".json")) return MemberFormat::json;
    return has(".txt") ? std::optional(MemberFormat::text) : std::nullopt;
}

class StripEverywhere final : public tree::SpaceRules {
    bool strips(const Name& /*element*/) const override { return true; }
};

// One call of either function.
class Collection {
public:
    Collection(const Call& call, std::string_view uri)
        : call_(call),
          env_(call.env()),
          pool_(ResourcePool::of(env_)),
          base_(call.site.context->base_uri()),
          place_{uri.substr(0, uri.find('?')), base_},
          query_(uri.substr(std::min(place_.href.size() + 1, uri.size()))),
          key_(pool_.identity(place_) + '?' + std::string(query_)) {}

    Value uris() {
        return lasting("member-uris", [&](SequenceBuilder& uris) {
            for (const Value member : Items(members()))
                uris.add(string_result(call_, pool_.absolute(member.text()), Kind::any_uri));
        });
    }

    Value items() {
        return lasting("member-items", [&](SequenceBuilder& items) {
            const CollectionQuery query(query_);
            for (const Value member : Items(members())) items.add(read_or_skip(member.text(), query));
        });
    }

private:
    template <class Fill>
    Value lasting(std::string_view kind, const Fill& fill) {
        return pool_.remember(ResourcePool::kind_for(kind, *call_.site.context), key_, [&] {
            const Environment::Mark start = env_.mark();
            SequenceBuilder result(env_);
            fill(result);
            return env_.rewind_to_lasting(start, result.finish());
        });
    }

    // As URLs or plain paths.
    Value members() {
        return lasting("members", [&](SequenceBuilder& members) {
            const CollectionQuery query(query_);
            RegexWorkspace workspace;
            const auto add_if_wanted = [&](const std::string& path) {
                tree::TextBuffer name;
                tree::append_xml_characters(tree::last_name_of(path), name);
                if (!query.names || RegexSearch(*query.names, name.view(), workspace).next_match())
                    members.add(string_result(call_, path));
            };
            if (!pool_.host().loader().list(pool_.locate(place_), query.recurse, add_if_wanted)) add_listed(members);
        });
    }

    void add_listed(SequenceBuilder& members) {
        const auto is_named = [](Node node, std::string_view local) {
            return node.name().local == local && node.name().uri.empty();
        };
        const auto refuse = [](Node node, const char* message) {
            throw Error(Diagnostic{.message = message, .location = tree::locate(node), .w3c_code = "FODC0004"});
        };
        Node list = pool_.document(place_).node().first_child();
        while (list && !list.is_element()) list = list.next_sibling();
        if (!list) raise_error("FODC0004", "the document of this collection has no element");
        if (!is_named(list, "collection"))
            refuse(list, "a collection is a folder, or a file such as <collection><doc href=\"a.xml\"/></collection>");
        for (Node entry = list.first_child(); entry; entry = entry.next_sibling()) {
            if (!entry.is_element()) continue;
            const Node href = tree::find_attribute(entry, "href");
            if (!is_named(entry, "doc") || !href)
                refuse(entry, "a member of a collection is written <doc href=\"...\"/>");
            members.add(string_result(call_, tree::resolve_uri(href.text(), tree::base_uri(entry))));
        }
    }

    Value read_or_skip(std::string_view uri, const CollectionQuery& query) {
        try {
            return read(uri, query);
        } catch (const Error& error) {
            if (query.on_error == CollectionQuery::OnError::fail || ends_run(error) ||
                error.code() == ErrorCode::access_denied)
                throw;
            const WarningHandler* const warn = pool_.host().load_settings().parse.on_warning;
            if (query.on_error == CollectionQuery::OnError::warn && warn != nullptr && *warn) {
                Diagnostic warning = failure_to_read(error, "FODC0002", call_.site);
                warning.severity = Severity::warning;
                warning.message += "; the file is left out of the collection";
                (*warn)(warning);
            }
            return Value::empty();
        }
    }

    Value read(std::string_view uri, const CollectionQuery& query) {
        const std::string href = tree::to_reference(uri);
        const Reference member{href, {}};
        switch (query.content_type.empty() ? format_of(member) : format_of_media_type(query.content_type)) {
        case MemberFormat::xml: return read_xml(member, query);
        case MemberFormat::json: return read_json(member);
        case MemberFormat::text: return Value::of_string(pool_.text(member, std::nullopt, true));
        default: return Value::of_packed(pool_.bytes(member), Kind::base64_binary);
        }
    }

    MemberFormat format_of(Reference member) {
        if (const auto known = format_of_suffix(member.href)) return *known;
        return tree::starts_as_xml(pool_.bytes(member)) ? MemberFormat::xml : MemberFormat::binary;
    }

    Value read_xml(Reference member, const CollectionQuery& query) {
        tree::LoadSettings settings = pool_.settings_for(*call_.site.context);
        if (!query.strip_space && query.xinclude.value_or(settings.xinclude) == settings.xinclude)
            return pool_.document(member, call_.site.context);
        const StripEverywhere everywhere;
        if (query.strip_space) settings.parse.space_rules = &everywhere;
        settings.xinclude = query.xinclude.value_or(settings.xinclude);
        return pool_.parse_again(member, settings);
    }

    Value read_json(Reference member) {
        const std::string located = pool_.locate(member);
        JsonOptions options{.max_depth = pool_.host().load_settings().parse.limits.max_element_depth, .uri = located};
        options.takes_non_xml_controls = true;
        return parse_json(pool_.text(member, encoding_of_json(pool_.bytes(member)), false), options, env_.scratch);
    }

    const Call& call_;
    Environment& env_;
    ResourcePool& pool_;
    const std::string base_;
    const Reference place_;
    const std::string_view query_;
    const std::string key_;
};

template <Value (Collection::*part)()>
Value of_collection(const Call& call) {
    const std::optional<std::string_view> given = optional_string(call, 0);
    try {
        const std::string_view uri = given ? *given : ResourcePool::of(call.env()).host().default_collection();
        if (!given && uri.empty()) raise_error("FODC0002", "there is no default collection; name a folder");
        return (Collection(call, uri).*part)();
    } catch (const Error& error) {
        throw Error(failure_to_read(error, "FODC0002", call.site));
    }
}

constexpr auto collection_rows = std::to_array<LibraryRow>({
    {"collection", "| xs:string? -> item()*", of_collection<&Collection::items>,
     property::reads_run | property::reaches_trees},
    {"uri-collection", "| xs:string? -> xs:anyURI*", of_collection<&Collection::uris>, property::reads_run},
});

}  // namespace

Chapter collection_chapter() { return collection_rows; }

}  // namespace lathe::xpath
