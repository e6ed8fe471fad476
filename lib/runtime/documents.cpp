// The documents of a run (XSLT 1.0 §12.1): each is loaded once, with the run's names and white-space rules.
#include "lib/runtime/documents.hpp"

#include <algorithm>
#include <string>

#include "lib/runtime/stream.hpp"
#include "tree/diagnose/w3c_error.hpp"
#include "tree/load/text_decoding.hpp"
#include "tree/memory/budget.hpp"
#include "tree/memory/flat_tables.hpp"
#include "tree/text/characters.hpp"
#include "tree/text/hash.hpp"
#include "tree/uri.hpp"
#include "xpath/functions/resource_pool.hpp"

namespace lathe::engine {

namespace {

bool reads_everything(const AccessPolicy& access) {
    return std::ranges::count(access.stylesheet_reads, "/") != 0 && std::ranges::count(access.document_reads, "/") != 0;
}

Nodes pointed_nodes(Node root, std::string_view fragment, xpath::Environment& env) {
    if (fragment.empty()) return env.single(root);
    const std::string pointer = tree::percent_decode(fragment);
    if (!tree::is_utf8(pointer))
        throw Error(ErrorCode::cannot_read, "the escapes in the fragment identifier are not UTF-8");
    const std::vector<Node> nodes = tree::select_by_pointer(pointer, *root.document, evaluate_pointer);
    xpath::NodeSetBuilder found(env);
    for (const Node node : nodes) found.add(node);
    return found.sort_and_finish();
}

}  // namespace

Nodes select_by_fragment(Node root, std::string_view fragment, xpath::Environment& env) try {
    return pointed_nodes(root, fragment, env);
} catch (const Error& error) {
    if (xpath::ends_run(error)) throw;
    tree::raise_error("XTDE1160", error.message());
}

struct Transformer::Documents {
    struct Adopted {
        std::unique_ptr<tree::Document> copy;
        tree::Buffer<tree::NodeIndex> new_indexes;
    };
    tree::FlatMap<const tree::Document*, std::unique_ptr<Adopted>> adopted;
    // Null for one that could not be loaded.
    tree::FlatMap<std::string_view, const tree::Document*, tree::TextHash> by_location;
    std::vector<std::unique_ptr<tree::Document>> loaded;
    std::vector<const tree::Document*> given;  // By the caller of an XSLT 3.0 run, as adopted.
    tree::FlatSet<const tree::Document*> is_given;
    tree::MemoryCharge memory;  // What those take outside their blocks.
};

Transformer::Documents& Transformer::documents() {
    if (documents_ == nullptr) documents_ = caches().storage.own<Documents>();
    return *documents_;
}

// A document that was not parsed for this program is copied, once, with the program's names and stripping.
const tree::Document& Transformer::adopt(const tree::Document& document) {
    // Once the run has begun, a streamed source is asked for by its URI. It is read again, if nobody can tell.
    if (const Stream* const streamed = globals != nullptr ? stream_of(&document, *this) : nullptr) {
        if (&document != source_root_.document || !streamed->plan().can_read_again) {
            throw NotStreamable{{.code = ErrorCode::unsupported,
                                 .message = "the stylesheet reads its source again by a computed URI; use --no-stream",
                                 .location = {.file = document.uri()}}};
        }
        auto& again = documents().adopted[&document];
        if (!again)
            again = std::make_unique<Documents::Adopted>(
                Documents::Adopted{loader().parse(loader().read(document.uri()), load_settings()), {}});
        return *again->copy;
    }
    const bool is_module = &document.names() == program.names.get();
    if (document.names().base() == program.names.get() || (is_module && program.space_rules == nullptr))
        return document;
    auto& known = documents().adopted[&document];
    if (!known) {
        tree::Budget::note_input(document.memory());
        auto fresh = std::make_unique<Documents::Adopted>();
        fresh->copy = tree::rebind_document(document, names(), program.space_rules,
                                            program.space_rules != nullptr ? &fresh->new_indexes : nullptr);
        known = std::move(fresh);
    }
    return *known->copy;
}

Node Transformer::adopt(Node node) {
    if (source_root_) document_rank(*source_root_.document);
    const tree::Document& document = adopt(*node.document);
    document_rank(document);
    if (program.is_xslt_3 && document.has_document_uri() && !is_temporary(document) &&
        documents().is_given.insert(&document).second)
        documents().given.push_back(&document);
    if (&document == node.document || program.space_rules == nullptr) return {&document, node.index, node.binding};
    const tree::NodeIndex index = documents().adopted[node.document]->new_indexes[node.index];
    return index == tree::no_index ? Node{} : Node{&document, index, node.binding};
}

tree::LoadSettings Transformer::load_settings() {
    tree::LoadSettings load = settings.load != nullptr ? *settings.load : tree::LoadSettings{};
    load.parse.names = names();
    load.parse.space_rules = program.space_rules;
    load.parse.strips_element_content = program.is_xslt_3;
    load.parse.on_warning = settings.on_warning;
    return load;
}

void Transformer::for_each_given_document(tree::FunctionRef<void(const tree::Document&)> visit) {
    if (source_root_) visit(*source_root_.document);
    for (const tree::Document* document : documents().given) visit(*document);
    for (const auto& module : program.documents) visit(*module);
}

const tree::Document* Transformer::fetch(const std::string& located) {
    if (source_root_ && located == source_root_.document->uri()) return &adopt(*source_root_.document);
    // libxml2 reads standard input for a reference that resolves to "-". That takes the access that xsltproc has.
    if (located == "./-" && departures.processing && reads_everything(loader().options().access)) return fetch("-");
    for (const auto& module : program.documents) {
        if (located == module->uri()) return &adopt(*module);
    }
    documents().memory.set(documents().memory.size() + sizeof(tree::Document) + located.size());
    return documents().loaded.emplace_back(loader().parse(loader().read(located), load_settings())).get();
}

// §12.1 lets a processor recover from a resource that it cannot retrieve, with an empty node-set.
Nodes Transformer::load_document(std::string_view reference, Node base, const xpath::Site& site) {
    const auto [resource, fragment] = split_fragment(reference);
    reference = resource;
    if (source_root_) document_rank(*source_root_.document);
    try {
        const tree::Document* document = nullptr;
        const std::string base_uri = tree::base_uri(base);
        if (reference.empty() && base_uri == base.document->uri() &&
            (!base_uri.empty() || base.document->names().base() == nullptr)) {
            document = &adopt(*base.document);
        } else {
            const std::string located = reference.empty() && base_uri.empty()
                                            ? std::string()
                                            : loader().locate(reference, base_uri, tree::Requester::stylesheet);
            if (!documents().by_location.contains(located)) {
                documents().by_location.emplace(caches().storage.copy(located), nullptr);
                const tree::Document* const fetched = fetch(located);
                documents().by_location[located] = fetched;
            }
            document = documents().by_location[located];
        }
        if (document == nullptr) return {};
        document_rank(*document);
        return pointed_nodes({document, 0, 0}, fragment, *this);
    } catch (Error& error) {
        site.place(error);
        if (error.code() == ErrorCode::access_denied || error.code() == ErrorCode::limit_exceeded) throw;
        if (settings.on_warning == nullptr || !*settings.on_warning) return {};
        Diagnostic warning = error.diagnostics().front();
        warning.severity = Severity::warning;
        warning.notes.push_back(
            {"document() returns an empty node-set for '" + std::string(reference) + "'", site.location()});
        if (!std::exchange(caches().get<bool>(&site.offset), true)) (*settings.on_warning)(warning);
        return {};
    }
}

}  // namespace lathe::engine
