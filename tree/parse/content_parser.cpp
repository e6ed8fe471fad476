#include "tree/parse/content_parser.hpp"

#include <algorithm>
#include <cstring>

#include "tree/parse/markup.hpp"
#include "tree/parse/scan.hpp"

namespace lathe::tree {

ContentParser::ContentParser(Reader& reader, TreeWriter& writer)
    : reader_(reader), writer_(writer), max_depth_(reader.settings().limits.max_element_depth), names_(reader, writer) {
    open_.push_back({nullptr, 0, 0});
}

[[gnu::always_inline]] inline const char* ContentParser::attribute(const char* at, NodeIndex element, bool& is_plain) {
    const std::string_view written = NameCache::extent(at);
    WrittenName& name = names_.read(written, NameRole::attribute);
    if (std::exchange(name.last_element, element) == element) [[unlikely]]
        reader_.fail(written, {"attribute ", written, " is given twice"});
    is_plain = is_plain && name.use == AttributeUse::plain;
    attributes_.push_back(&name);

    const char* quote = written.end() + 1;
    if (quote[-1] != '=' || (*quote != '"' && *quote != '\'')) [[unlikely]]
        quote = opening_quote(written.end(), name);
    at = find_value_end(quote + 1, *quote);
    TextRange value{};
    if (*at == *quote && writer_.in_input(at)) [[likely]] {
        value = writer_.input_range(quote + 1, at++);
    } else {
        const std::size_t begin = writer_.decoded().size();
        at = append_attribute_value(reader_, quote, writer_.decoded());
        value = writer_.decoded_since(begin);
    }
    writer_.add({name.tag, element, {name.id}, value.offset, {value.length}});
    return at;
}

const char* ContentParser::opening_quote(const char* at, const WrittenName& name) const {
    at = skip_space(at);
    if (*at != '=') reader_.expected(at, {"'=' and a value after attribute ", name.text});
    at = skip_space(at + 1);
    if (*at != '"' && *at != '\'') reader_.expected(at, {"the value of ", name.text, " in straight quotes"});
    return at;
}

[[gnu::always_inline]] inline void ContentParser::close(NodeIndex element, Flags flags) {
    writer_[element].end = writer_.size();
    if ((flags & declares) != 0) [[unlikely]]
        names_.unbind(writer_.close_scope());
}

[[gnu::always_inline]] inline const char* ContentParser::start_tag(const char* at) {
    const char* const start = at;
    const std::string_view written = NameCache::extent(at + 1);
    WrittenName& name = names_.read(written, NameRole::element);
    at = written.end();
    if (depth() >= max_depth_) [[unlikely]]
        refuse_depth(start);
    const NodeIndex element = writer_.size();
    const std::uint32_t offset = writer_.in_input(start) ? writer_.input_offset(start) : reader_.offset_in_file(start);
    writer_.add({name.tag, open().index, {0}, offset, {name.id}});

    bool is_plain = name.is_resolved() && name.declared == nullptr;
    attributes_.clear();
    while (is_checked_space(*at)) {
        at = skip_space(at + 1);
        if (*at == '>' || *at == '/') break;
        at = attribute(at, element, is_plain);
    }
    const bool is_empty = *at != '>';
    if (is_empty && !starts_with(at, "/>")) [[unlikely]]
        reader_.expected(at, {"a space, '>' or '/>' in the start tag of ", name.text});
    const Flags flags =
        is_plain ? (open().flags & preserves) | (name.strips ? strips : 0) : complete_start_tag(name, element, start);
    if (is_empty) {
        close(element, flags);
        return at + 2;
    }
    *open_.spare(1) = {&name, element, flags};
    open_.commit(1);
    return at + 1;
}

[[gnu::always_inline]] inline const char* ContentParser::end_tag(const char* at) {
    const std::size_t length = open().name->text.size();
    if (length < block_size && NameCache::short_key({at + 2, length}) == open().name->key && at[2 + length] == '>' &&
        depth() > entity_floor_) [[likely]] {
        at += length + 3;
    } else {
        at = checked_end_tag(at);
    }
    close(open().index, open().flags);
    open_.pop_back();
    return at;
}

const char* ContentParser::checked_end_tag(const char* at) {
    const std::string_view name = read_name(reader_, at + 2, "an element after '</'");
    const std::string_view tag = between(at, name.end());
    if (depth() == entity_floor_) {
        reader_.fail(tag, {"the end tag </", name, "> is in an entity that does not hold its start tag"});
    }
    if (name != open().name->text) {
        fail_in_element(
            tag, {"the end tag </", name, "> does not match the open element; expected </", open().name->text, ">"});
    }
    at = skip_space(name.end());
    if (*at != '>') reader_.expected(at, {"'>' after </", name});
    return at + 1;
}

// Returns the position of the next markup that is not part of the text.
[[gnu::always_inline]] inline const char* ContentParser::text(const char* at) {
    const char* end = at;
    const bool drops_blank = drops_blank_text();
    if (drops_blank) {
        end = skip_long_space(at);
        if (*end == '<' && end[1] != '!') return end;
    }
    end = find_text_end(end);
    if (*end != '<' || (end[1] == '!' && (end[2] == '[' || drops_blank)) || !writer_.in_input(at)) [[unlikely]]
        return joined_text(at);
    writer_.add_leaf(make_tag(NodeKind::text), open().index, writer_.input_range(at, end));
    return end;
}

const char* ContentParser::root_element(const char* at) {
    do {
        if (*at != '<') at = text(at);
        if (at[1] == '/') {
            at = end_tag(at);
        } else if (at[1] == '!' || at[1] == '?') [[unlikely]] {
            at = other_markup(at);
        } else {
            at = start_tag(at);
        }
    } while (depth() != 0);
    return at;
}

const char* ContentParser::first_start_tag(const char* at) { return start_tag(at); }

// It can go on only from outside all entities. Those hold whole elements, so the same ones are open there.
const char* ContentParser::resume(const char* at) {
    const char* outside = at;
    NodeIndex size = 0;
    try {
        while (depth() != 0) {
            if (reader_.depth() == 0) {
                outside = at;
                size = writer_.size();
            }
            const char* const markup = *at != '<' ? text(at) : at;
            if (markup[1] == '/') {
                at = end_tag(markup);
            } else if (markup[1] == '!' || markup[1] == '?') [[unlikely]] {
                at = other_markup(markup);
            } else {
                at = start_tag(markup);
            }
        }
    } catch (const OutOfText&) {
        writer_.truncate(size);
        at = outside;
    }
    return at;
}

bool ContentParser::is_open(NodeIndex element) const {
    return std::ranges::binary_search(open_, element, {}, &Open::index);
}

void ContentParser::go_back(std::size_t depth, NodeIndex size) {
    for (; this->depth() > depth; open_.pop_back()) close(open().index, open().flags);
    writer_.go_back(size);
    for (const Open& element : open_) writer_[element.index].end = size;
}

void ContentParser::fragment(const char* at) {
    while (*at != 0) {
        if (*at != '<') {
            at = joined_text(at);
        } else if (at[1] == '/') {
            reader_.fail(at, {"this end tag has no start tag"});
        } else if (starts_with(at, "<!DOCTYPE")) {
            reader_.fail(at, {"a fragment cannot have a DOCTYPE"});
        } else {
            at = at[1] == '!' || at[1] == '?' ? other_markup(at) : root_element(at);
        }
    }
}

const char* ContentParser::other_markup(const char* at) {
    if (at[1] == '?') return processing_instruction(at);
    if (starts_with(at, "<!--")) return comment(at);
    if (at[2] == '[') return joined_text(at);
    reader_.fail(between(at, at + 2), {starts_with(at, "<!DOCTYPE") ? "a DOCTYPE must come before the root element"
                                                                    : "expected '<!--' or '<![CDATA['"});
}

const char* ContentParser::comment(const char* at) {
    const std::string_view text = read_comment(reader_, at);
    add_leaf(make_tag(NodeKind::comment), at, text);
    return text.end() + 3;
}

const char* ContentParser::processing_instruction(const char* at) {
    const auto [target, data] = read_processing_instruction(reader_, at);
    add_leaf(make_tag(NodeKind::processing_instruction, writer_.names().intern({}, target, {}).expanded), at, data);
    return data.end() + 2;
}

void ContentParser::add_leaf(Tag tag, const char* at, std::string_view text) {
    if (!writer_.in_input(at)) writer_.set_offset(reader_.offset_in_file(at));
    writer_.add_leaf(tag, open().index, writer_.place_text(text));
}

void ContentParser::fail_in_element(Where where, Message message) const {
    Diagnostic diagnostic = reader_.diagnose(where, message);
    diagnostic.notes.insert(diagnostic.notes.begin(), {join({"<", open().name->text, "> was opened here"}),
                                                       locate(Node{&writer_.publish(), open().index})});
    throw Error(std::move(diagnostic));
}

void ContentParser::refuse_depth(const char* at) const {
    reader_.fail(at,
                 {"elements are nested more than ", std::to_string(max_depth_),
                  " deep; raise the limit with --maxparserdepth or --huge"},
                 ErrorCode::limit_exceeded);
}

}  // namespace lathe::tree
