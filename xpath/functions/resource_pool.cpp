#include "xpath/functions/resource_pool.hpp"

#include <memory>
#include <utility>

#include "tree/diagnose/w3c_error.hpp"
#include "tree/load/absolute_uri.hpp"
#include "tree/load/file.hpp"
#include "tree/load/text_decoding.hpp"
#include "tree/memory/budget.hpp"
#include "tree/uri.hpp"

namespace lathe::xpath {
namespace {

// A run can ask for any number of files that are not there.
struct KeptError {
    explicit KeptError(const Error& kept)
        : error(kept), charge(sizeof(Diagnostic) + 2 * std::string_view(kept.what()).size()) {}

    Error error;
    tree::MemoryCharge charge;
};

std::string pool_key(std::string_view kind, std::string_view uri) { return std::string(kind).append(" ").append(uri); }

}  // namespace

ResourcePool& ResourcePool::of(Environment& env) {
    static constexpr char owner = 0;
    auto& pool = env.caches().get<ResourcePool>(&owner);
    pool.env_ = &env;
    return pool;
}

ExternalResources& ResourcePool::host() const {
    if (env_->resources == nullptr) throw Error(ErrorCode::access_denied, "this expression can read no resources");
    return *env_->resources;
}

std::string ResourcePool::absolute(std::string_view uri) {
    if (!working_folder_) working_folder_ = tree::real_path(".").path;
    return tree::absolute_uri(uri, *working_folder_);
}

std::string ResourcePool::identity(Reference reference) {
    return absolute(tree::localize(tree::resolve_uri(reference.href, reference.base)));
}

Value ResourcePool::remember(std::string_view kind, std::string_view uri, tree::FunctionRef<Value()> make) {
    const std::string key = pool_key(kind, uri);
    Outcome outcome;
    if (const auto known = outcomes_.find(key); known != outcomes_.end()) {
        outcome = known->second;
    } else {
        env_->poll();
        try {
            outcome.value = make();
        } catch (const Error& error) {
            if (ends_run(error)) throw;
            outcome.error = &storage().own<KeptError>(error)->error;
        }
        outcomes_.emplace(storage().copy(key), outcome);
    }
    if (outcome.error != nullptr) throw Error(*outcome.error);
    return outcome.value;
}

std::string ResourcePool::locate(Reference reference) {
    const auto ask_loader = [&] {
        return Value::of_string(
            storage().copy(host().loader().locate(reference.href, reference.base, tree::Requester::stylesheet)));
    };
    return std::string(remember("place", identity(reference), ask_loader).text());
}

std::string_view ResourcePool::bytes(Reference reference) {
    const std::string located = locate(reference);
    const auto read = [&] {
        auto& kept = *storage().own<tree::TextBuffer>(host().loader().read(located).bytes);
        return Value::of_string(tree::padded(kept));
    };
    return remember("bytes", identity({{}, located}), read).text();
}

std::string_view ResourcePool::text(Reference reference, std::optional<std::string_view> encoding,
                                    bool xml_characters_only) {
    const auto decode = [&] {
        tree::TextBuffer converted;
        const std::string_view text =
            tree::decode_unparsed_text({locate(reference), bytes(reference)}, encoding, xml_characters_only, converted);
        if (converted.data() != nullptr) storage().own<tree::TextBuffer>(std::move(converted));
        return Value::of_string(text);
    };
    const std::string kind = std::string(xml_characters_only ? "text" : "any-text") + (encoding ? "=" : "");
    return remember(kind + tree::percent_encode(encoding.value_or(""), "%"), identity(reference), decode).text();
}

Value ResourcePool::root_of(const tree::Document& document) {
    env_->document_rank(document);
    return Value::of_nodes({storage().make<Node>(Node{&document, 0, 0}), 1});
}

// A pipe gives its bytes once, so those that were read as text serve again.
std::unique_ptr<tree::Document> ResourcePool::parse(Reference reference, const tree::LoadSettings& settings) {
    const tree::Loader& loader = host().loader();
    const std::string located = locate(reference);
    const std::string uri = identity({{}, located});
    if (outcomes_.contains(pool_key("written", uri)))
        tree::raise_error("XTDE1500", uri + " has been written in this run, and so cannot be read");
    tree::Input input = outcomes_.contains(pool_key("bytes", uri))
                            ? tree::Input{located, tree::TextBuffer(bytes(reference))}
                            : loader.read(located);
    return loader.parse(std::move(input), settings);
}

bool ResourcePool::is_untouched(Reference reference) {
    const std::string uri = identity({{}, locate(reference)});
    return !outcomes_.contains(pool_key("written", uri)) && !outcomes_.contains(pool_key("bytes", uri));
}

tree::Document& ResourcePool::keep(std::unique_ptr<tree::Document> document) {
    return **storage().own<std::unique_ptr<tree::Document>>(std::move(document));
}

tree::LoadSettings ResourcePool::settings_for(const StaticContext& reader) const {
    tree::LoadSettings settings = host().load_settings();
    settings.parse.space_rules = reader.host_context().space_rules().value_or(settings.parse.space_rules);
    return settings;
}

std::string ResourcePool::kind_for(std::string_view kind, const StaticContext& reader) {
    const auto rules = reader.host_context().space_rules();
    return std::string(kind) + (rules ? std::to_string(reinterpret_cast<std::uintptr_t>(*rules)) : "");
}

void ResourcePool::claim_for_writing(std::string_view absolute_uri) {
    const auto read = outcomes_.find(pool_key("tree", absolute_uri));
    if (read != outcomes_.end() && read->second.error == nullptr)
        tree::raise_error("XTDE1500",
                          std::string(absolute_uri) + " has been read in this run, and so cannot be written");
    remember("written", absolute_uri, [] { return Value::empty(); });
}

Value ResourcePool::document(Reference reference, const StaticContext* reader) {
    if (reader != nullptr && reader->host_context().space_rules()) {
        return remember(kind_for("tree", *reader), identity({{}, locate(reference)}),
                        [&] { return root_of(keep(parse(reference, settings_for(*reader)))); });
    }
    if (!std::exchange(knows_given_documents_, true)) {
        host().for_each_given_document([&](const tree::Document& given) {
            if (given.has_document_uri()) given_.emplace(storage().copy(identity({{}, given.uri()})), &given);
        });
    }
    const auto given_or = [&](const std::string& uri, const auto& read) {
        return remember("tree", uri, [&] {
            const auto given = given_.find(uri);
            return given != given_.end() ? root_of(host().adopt(*given->second)) : read();
        });
    };
    // A catalog or the search path may lead several URIs to one file.
    return given_or(identity(reference), [&] {
        return given_or(identity({{}, locate(reference)}),
                        [&] { return root_of(keep(parse(reference, host().load_settings()))); });
    });
}

Value ResourcePool::parse_again(Reference reference, const tree::LoadSettings& settings) {
    tree::Document& document = keep(parse(reference, settings));
    document.drop_document_uri();
    return root_of(document);
}

Diagnostic failure_to_read(const Error& error, std::string_view w3c_code, const Site& call) {
    Diagnostic failure = error.diagnostics().front();
    if (failure.w3c_code.empty() && error.code() != ErrorCode::cancelled)
        failure.w3c_code = ends_run(error) ? "XPDY0130" : w3c_code;
    if (failure.location.file.empty() && failure.location.line == 0) {
        failure.location = call.location();
    } else {
        failure.notes.push_back({"it is read here", call.location()});
    }
    return failure;
}

}  // namespace lathe::xpath
