#include "tree/parse/dtd_parser.hpp"

#include <cstring>
#include <optional>
#include <utility>

#include "tree/parse/attribute_list_parser.hpp"
#include "tree/parse/dtd_scanner.hpp"
#include "tree/parse/element_declaration_parser.hpp"

namespace lathe::tree {
namespace {

class SubsetParser {
public:
    SubsetParser(DtdScanner& scanner, Subset& subset)
        : in_(scanner),
          reader_(scanner.reader()),
          subset_(subset),
          attribute_lists_(scanner, subset),
          elements_(scanner) {}

    // Stops at the ']' of the internal subset, or at the end of the external one.
    void parse() {
        const std::size_t depth = reader_.depth();
        while (true) {
            if (in_.is_ignoring() && &reader_.file() != &reader_.document()) skip_rest_of_entity();
            in_.move_to(skip_space(in_.position()));
            if (in_.peek() == '<') {
                declaration();
            } else if (in_.peek() == '%') {
                in_.enter_parameter_entity(open_sections_);
            } else if (in_.peek() == ']' && reader_.depth() == 0) {
                return;
            } else if (in_.peek() == 0 && reader_.depth() != 0) {
                if (in_.leave_parameter_entity()) continue;
                if (open_sections_ != reader_.top().mark) reader_.expected(in_.position(), {"']]>'"});
                if (reader_.depth() == depth) return;
                in_.move_to(reader_.leave());
            } else {
                close_section();
            }
        }
    }

private:
    // External declarations that are not used cannot be checked either, as they may be built from one another.
    void skip_rest_of_entity() {
        in_.move_to(in_.position() + std::strlen(in_.position()));
        if (reader_.top().mark != DtdScanner::inside_declaration) open_sections_ = reader_.top().mark;
    }

    void declaration() {
        const char* const at = in_.position();
        if (starts_with(at, "<!--")) return in_.move_to(read_comment(reader_, at).end() + 3);
        if (starts_with(at, "<?")) return in_.move_to(read_processing_instruction(reader_, at).data.end() + 2);
        if (in_.take("<![")) return open_section(at);
        if (in_.take("<!ENTITY")) {
            entity_declaration();
        } else if (in_.take("<!ATTLIST")) {
            attribute_lists_.parse();
        } else if (in_.take("<!ELEMENT")) {
            elements_.parse(subset_);
        } else if (in_.take("<!NOTATION")) {
            notation_declaration();
        } else {
            reader_.fail(at, {"expected <!ELEMENT, <!ATTLIST, <!ENTITY or <!NOTATION",
                              reader_.depth() == 0 ? ", or ']>' to end the DOCTYPE" : ""});
        }
        in_.skip_separators();
        in_.require('>', "'>' to end the declaration");
    }

    void open_section(const char* at) {
        if (reader_.depth() == 0) reader_.fail(at, {"the internal subset cannot hold a conditional or CDATA section"});
        in_.skip_separators();
        const bool is_included = in_.take("INCLUDE");
        if (!is_included && !in_.take("IGNORE")) reader_.expected(in_.position(), {"INCLUDE or IGNORE"});
        in_.skip_separators();
        in_.require('[', "'['");
        if (is_included) {
            ++open_sections_;
        } else {
            skip_ignored_section(at);
        }
    }

    void close_section() {
        const bool is_open = open_sections_ != 0 && open_sections_ != reader_.top().mark;
        if (!is_open || !in_.take("]]>")) {
            reader_.expected(in_.position(), {"a declaration", reader_.depth() == 0 ? " or ']>'" : ""});
        }
        --open_sections_;
    }

    void skip_ignored_section(const char* start) {
        for (std::size_t open = 1; open != 0;) {
            in_.move_to(find_any<'<', ']'>(in_.position()));
            if (in_.take("<![")) {
                ++open;
            } else if (in_.take("]]>")) {
                --open;
            } else if (in_.peek() != 0) {
                in_.move_to(in_.position() + 1);
            } else if (!in_.leave_parameter_entity()) {
                reader_.fail(start, {"this ignored section is never closed with ']]>'"});
            }
        }
    }

    void entity_declaration() {
        Entity entity{.is_declared_externally = reader_.depth() != 0};
        const std::string_view base_uri = reader_.file().uri;
        in_.require_separator();
        if (in_.take('%')) {
            entity.kind = EntityKind::parameter_entity;
            in_.require_separator();
        }
        entity.name = in_.colonless_name("an entity");
        in_.require_separator();
        ExternalIdentifier id;
        if (in_.at_quote()) {
            text_.clear();
            in_.entity_value(text_);
            entity.text = text_.view();
        } else {
            id = in_.external_id();
            id.base_uri = base_uri;
            entity.external = &id;
            entity.is_unparsed =
                in_.skip_separators() && entity.kind == EntityKind::general_entity && in_.take("NDATA");
        }
        if (entity.is_unparsed) {
            in_.require_separator();
            in_.name("a notation");
        }
        if (!in_.is_ignoring()) subset_.declare(entity);
    }

    void notation_declaration() {
        in_.require_separator();
        in_.colonless_name("a notation");
        in_.require_separator();
        in_.external_id(true);
    }

    DtdScanner& in_;
    Reader& reader_;
    Subset& subset_;
    std::size_t open_sections_ = 0;
    TextBuffer text_;
    AttributeListParser attribute_lists_;
    ElementDeclarationParser elements_;
};

bool use_cached_subset(Reader& reader, const std::string& key, std::string_view reference) {
    Dtd& dtd = reader.dtd();
    auto cached = find_cached(*reader.settings().dtd_cache, key);
    if (cached == nullptr || (dtd.internal != nullptr && !cached->is_unaffected_by(*dtd.internal))) return false;
    reader.expansion().read += cached->cost.read;
    reader.charge(cached->cost.expanded, reference);
    dtd.external = std::move(cached);
    return true;
}

void read_external_subset(Reader& reader, const ExternalIdentifier& id, std::string_view reference) {
    const ParseSettings& settings = reader.settings();
    if (!settings.load_external_dtd || settings.entities == nullptr) {
        reader.dtd().gap = "reading the external DTD is switched off";
        return;
    }
    const Entity entity{.external = &id, .kind = EntityKind::dtd};
    const std::string& located = reader.locate_entity(entity, reference);
    const bool is_shared = settings.dtd_cache != nullptr && !settings.entities->has_catalogs();
    if (located.empty() || (is_shared && use_cached_subset(reader, located, reference))) return;

    const Expansion before = reader.expansion();
    const char* text = reader.enter(entity, reference);
    if (text == nullptr) return;
    const auto subset = std::make_shared<ExternalSubset>();
    reader.dtd().external = subset;
    reader.influences() = {};
    DtdScanner scanner(reader, text);
    SubsetParser(scanner, *subset).parse();
    reader.leave();

    subset->uses_general_entities = reader.influences().general_entities;
    subset->cost = {reader.expansion().read - before.read, reader.expansion().expanded - before.expanded};
    if (is_shared && !reader.influences().document) add_cached(*settings.dtd_cache, located, subset);
}

}  // namespace

const char* parse_doctype(Reader& reader, const char* at) {
    Dtd& dtd = reader.dtd();
    DtdScanner in(reader, at);
    in.take("<!DOCTYPE");
    in.require_separator();
    in.name("the root element");
    std::optional<ExternalIdentifier> id;
    std::string_view reference;
    std::string public_id;
    if (in.skip_separators() && in.peek() != '[' && in.peek() != '>') {
        const char* const begin = in.position();
        id = in.external_id();
        public_id = id->public_id;
        id->public_id = public_id;
        id->base_uri = reader.document().uri;
        reference = between(begin, in.position());
        dtd.may_declare_externally = true;
        in.skip_separators();
    }
    if (in.take('[')) {
        dtd.internal = std::make_unique<Subset>(Subset::Kind::internal);
        SubsetParser(in, *dtd.internal).parse();
        in.take(']');
        in.skip_separators();
    }
    in.require('>', "'>' to end the DOCTYPE");
    if (id && !in.is_ignoring()) read_external_subset(reader, *id, reference);
    return in.position();
}

}  // namespace lathe::tree
