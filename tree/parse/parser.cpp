// The document entity (XML 1.0 §2.1): the prolog, the root element and what follows it.
#include "tree/parse/parser.hpp"

#include <optional>
#include <utility>

#include "tree/parse/document_parser.hpp"
#include "tree/parse/dtd_parser.hpp"
#include "tree/parse/scan.hpp"
#include "tree/uri.hpp"

namespace lathe::tree {
namespace {

constexpr std::string_view catalog_opening = "<?oasis-xml-catalog";

// The value in catalog="...", which must be all of `data`.
std::optional<std::string_view> catalog_named_by(std::string_view data) {
    const std::size_t equals = data.find('=');
    if (equals == std::string_view::npos || trim(data.substr(0, equals)) != "catalog") return std::nullopt;
    const std::string_view quoted = trim(data.substr(equals + 1));
    if (!quoted.starts_with('"') && !quoted.starts_with('\'')) return std::nullopt;
    if (quoted.find(quoted.front(), 1) != quoted.size() - 1) return std::nullopt;
    return quoted.substr(1, quoted.size() - 2);
}

}  // namespace

const char* DocumentParser::prolog() {
    const EntityFile& file = reader_.document();
    if (file.is_version_1_1) reader_.warn(file.text.data(), {"XML 1.1 is read by the rules of XML 1.0"});
    const char* at = miscellany(file.body());
    if (starts_with(at, "<!DOCTYPE")) {
        follow_catalog_instructions();
        at = miscellany(parse_doctype(reader_, at));
        register_unparsed_entities(reader_.dtd().internal.get());
        register_unparsed_entities(reader_.dtd().external.get());
    }
    if (*at != '<' || at[1] == '!' || at[1] == '/') refuse_before_root(at);
    return at;
}

void DocumentParser::epilog(const char* at) {
    at = miscellany(at);
    if (*at != 0) refuse_after_root(at);
}

// Production 27.
const char* DocumentParser::miscellany(const char* at) {
    while (true) {
        at = skip_space(at);
        if (starts_with(at, "<?")) {
            const char* const begin = at;
            at = content_.processing_instruction(at);
            if (starts_with(begin, catalog_opening) && is_space(begin[catalog_opening.size()]))
                catalog_instructions_.push_back(trim(between(begin + catalog_opening.size(), at - 2)));
        } else if (starts_with(at, "<!--")) {
            at = content_.comment(at);
        } else {
            return at;
        }
    }
}

// XML Catalogs §5.1. Only those before the document type count.
void DocumentParser::follow_catalog_instructions() {
    const EntityLoader* const entities = reader_.settings().entities;
    if (entities == nullptr) return;
    for (const std::string_view data : catalog_instructions_) {
        if (const auto reference = catalog_named_by(data)) {
            entities->add_catalog(*reference, reader_.document().uri);
        } else {
            reader_.warn(data, {"this instruction is ignored; write <?oasis-xml-catalog catalog=\"FILE\"?>"});
        }
    }
}

void DocumentParser::register_unparsed_entities(const Subset* subset) {
    if (subset == nullptr) return;
    for (const Entity* entity : subset->unparsed_entities()) {
        if (reader_.find(EntityKind::general_entity, entity->name) != entity) continue;
        writer_.add_unparsed_entity(entity->name,
                                    resolve_to_reference(entity->external->system_id, entity->external->base_uri),
                                    entity->external->public_id);
    }
}

void DocumentParser::refuse_before_root(const char* at) const {
    if (is_blank(reader_.document().text)) {
        throw Error(ErrorCode::malformed_xml, "the file is empty; an XML document needs a root element",
                    {.file = reader_.document().uri, .line = 1, .column = 1});
    }
    if (*at == 0) reader_.fail(at, {"the file ends without a root element"});
    if (starts_with(at, "<!DOCTYPE")) reader_.fail(at, {"a document can have only one DOCTYPE"});
    if (equal_ignoring_ascii_case({at, 9}, "<!DOCTYPE")) {
        reader_.fail(at, {"XML writes <!DOCTYPE in capitals; if this is HTML, use --html"});
    }
    if (starts_with(at, "\xEF\xBB\xBF")) reader_.fail(at, {"a second byte-order mark is not allowed; remove it"});
    if (*at == '<') reader_.expected(at + 1, {"the name of the root element"});
    reader_.expected(at, {"'<', since XML allows no text before the root element"});
}

void DocumentParser::refuse_after_root(const char* at) const {
    if (starts_with(at, "</")) reader_.fail(at, {"this end tag has no start tag: the root element is already closed"});
    if (*at == '<' && at[1] != '!') {
        reader_.fail(at, {"a document has only one root element; put one element around them all"});
    }
    reader_.fail(at, {"only comments and processing instructions can follow the root element"});
}

std::unique_ptr<Document> parse_xml(Input input, const ParseSettings& settings) {
    EntityFile file(std::move(input), FileRole::document, settings);
    auto document =
        std::make_unique<Document>(settings.names != nullptr ? settings.names : std::make_shared<NameTable>());
    DocumentParser(file, *document, settings).parse();
    return document;
}

void parse_xml_text(const Source& source, TextForm form, ParseSettings settings, Document& document) {
    settings.encoding = "UTF-8";
    Input input{source.uri, {}};
    input.bytes.spare(source.text.size() + input_padding);
    input.bytes.append(source.text);
    EntityFile file(std::move(input), form == TextForm::document ? FileRole::document : FileRole::fragment, settings);
    DocumentParser parser(file, document, settings);
    form == TextForm::document ? parser.parse() : parser.parse_fragment();
    document.drop_document_uri();
}

}  // namespace lathe::tree
