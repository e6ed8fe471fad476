// Text that is joined from pieces: references, CDATA sections and the parts of entities. Entities in content are
// opened and closed only here, so the rest of the parser always starts on markup.
#include "tree/parse/content_parser.hpp"
#include "tree/parse/markup.hpp"
#include "tree/parse/scan.hpp"

namespace lathe::tree {

const char* ContentParser::joined_text(const char* at) {
    do {
        at = text_node(at);
    } while (std::exchange(text_is_broken_, false));
    return at;
}

const char* ContentParser::text_node(const char* at) {
    TextBuffer& decoded = writer_.decoded();
    const std::size_t begin = decoded.size();
    EntityFile* file = nullptr;
    std::uint32_t offset = 0;
    while (!text_is_broken_ && (*at != '<' || starts_with(at, "<!["))) {
        if (*at == 0 && depth() == 0) break;  // The end of a fragment.
        if (decoded.size() == begin) {
            file = &reader_.file();
            offset = reader_.offset_in_file(at);
        }
        at = append_piece(at);
    }
    const TextRange range = writer_.decoded_since(begin);
    if (range.length == 0 || (drops_blank_text() && is_blank(decoded.view().substr(begin)))) {
        decoded.truncate(begin);
    } else {
        writer_.set_source(*file);
        writer_.set_offset(offset);
        writer_.add_leaf(make_tag(NodeKind::text), open().index, range);
    }
    writer_.set_source(reader_.file());
    return at;
}

const char* ContentParser::append_piece(const char* at) {
    if (*at == '&') return expand_reference(at);
    if (*at == '<') return append_cdata_section(at);
    if (*at == 0) return leave_entity(at);
    const char* const end = find_text_end(at);
    if (*end == ']') reader_.fail(between(end, end + 3), {"text cannot hold ']]>'; write ]]&gt;"});
    writer_.decoded().append(between(at, end));
    return end;
}

const char* ContentParser::append_cdata_section(const char* at) {
    constexpr std::string_view opening = "<![CDATA[";
    if (!starts_with(at, opening)) reader_.fail(between(at, at + 3), {"expected '<![CDATA['"});
    const char* const begin = at + opening.size();
    const char* end = find_any<']'>(begin);
    while (*end != 0 && !starts_with(end, "]]>")) end = find_any<']'>(end + 1);
    if (*end == 0) reader_.suspend_if_unfinished();
    if (*end == 0) reader_.fail(between(at, begin), {"this CDATA section is never closed with ']]>'"});
    writer_.decoded().append(between(begin, end));
    return end + 3;
}

const char* ContentParser::expand_reference(const char* at) {
    if (const char* next = append_simple_reference(reader_, at, writer_.decoded())) return next;
    const std::string_view reference = read_reference(reader_, at);
    const Entity* entity = reader_.general_entity(reference);
    const char* text = entity != nullptr ? reader_.enter(*entity, reference, entity_floor_) : nullptr;
    // libxml2 leaves a node that XPath cannot see, so stylesheets get two text nodes and may trim each.
    text_is_broken_ = entity == nullptr && reader_.settings().compat;
    if (text == nullptr) return reference.end();
    entity_floor_ = depth();
    return text;
}

const char* ContentParser::leave_entity(const char* at) {
    reader_.suspend_if_unfinished();
    if (depth() != entity_floor_) {
        fail_in_element(at, {reader_.depth() == 0 ? "the file" : "the entity", " ends before the end tag </",
                             open().name->text, ">"});
    }
    entity_floor_ = reader_.top().mark;
    return reader_.leave();
}

}  // namespace lathe::tree
