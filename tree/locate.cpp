// Places for messages. The tree keeps one offset for each element, so the place of an attribute, or of a character in
// its value, is found by reading the start tag again.
#include <algorithm>
#include <array>
#include <charconv>
#include <optional>

#include "tree/node.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

// Bytes of a long line that an excerpt keeps on either side: more than is shown, so that the cut is always marked.
constexpr std::size_t excerpt_reach = 512;

const StreamedPiece* piece_at(const Source& source, std::size_t offset) {
    return &std::ranges::upper_bound(source.pieces, offset, {}, &StreamedPiece::offset)[-1];
}

LineAndColumn line_and_column(const Source& source, std::size_t offset) {
    if (!source.pieces.empty()) {
        const StreamedPiece& piece = *piece_at(source, offset);
        return piece.place.after(source.text.substr(piece.offset, offset - piece.offset));
    }
    if (source.lines != nullptr) return source.lines->get(source.text).at(offset);
    return LineAndColumn{}.after(source.text.substr(0, offset));
}

std::size_t name_length(std::string_view text) { return std::min(text.find_first_of(" \t\r\n/>="), text.size()); }

// A range of a source's text.
struct Extent {
    std::size_t begin = 0;
    std::size_t length = 0;
    std::size_t end() const { return begin + length; }
};

struct WrittenAttribute {
    Extent name;
    Extent value;
};

// Finds an attribute in the start tag at `at`. It is not there if it was defaulted or the tag is in an entity.
std::optional<WrittenAttribute> find_written(std::string_view text, std::size_t at, std::string_view name) {
    if (at >= text.size() || text[at] != '<') return std::nullopt;
    at += name_length(text.substr(at));
    while (true) {
        at = text.find_first_not_of(" \t\r\n", at);
        if (at == std::string_view::npos) return std::nullopt;
        const Extent written_name{at, name_length(text.substr(at))};
        const std::size_t open = text.find_first_not_of(" \t\r\n=", written_name.end());
        if (written_name.length == 0 || open == std::string_view::npos || (text[open] != '"' && text[open] != '\''))
            return std::nullopt;
        const std::size_t close = text.find(text[open], open + 1);
        if (close == std::string_view::npos) return std::nullopt;
        if (text.substr(at, written_name.length) == name) {
            return WrittenAttribute{written_name, {open + 1, close - open - 1}};
        }
        at = close + 1;
    }
}

// One character or reference of a value as written, and what it stands for.
struct Piece {
    Extent written;
    std::string text;  // Empty for a declared entity, whose replacement the tree no longer knows.
};

std::string referenced_text(std::string_view name) {
    constexpr std::array<std::string_view, 5> names{"lt", "gt", "amp", "quot", "apos"};
    if (const auto* found = std::ranges::find(names, name); found != names.end()) {
        return {"<>&\"'"[found - names.begin()]};
    }
    if (!name.starts_with('#')) return {};
    const bool hexadecimal = name.starts_with("#x");
    std::uint32_t code = 0;
    std::from_chars(name.data() + (hexadecimal ? 2 : 1), name.data() + name.size(), code, hexadecimal ? 16 : 10);
    std::array<char, 4> bytes{};
    return {bytes.data(), encode_utf8(code, bytes.data())};
}

std::vector<Piece> split_value(std::string_view text, Extent value) {
    std::vector<Piece> pieces;
    for (std::size_t at = value.begin; at < value.end(); at = pieces.back().written.end()) {
        const std::size_t semicolon =
            text[at] == '&' ? text.substr(0, value.end()).find(';', at) : std::string_view::npos;
        if (semicolon != std::string_view::npos) {
            pieces.push_back({{at, semicolon + 1 - at}, referenced_text(text.substr(at + 1, semicolon - at - 1))});
        } else {
            pieces.push_back({{at, 1}, {is_space(text[at]) ? ' ' : text[at]}});
        }
    }
    return pieces;
}

// What was written for the byte at `offset` of a normalised value. An entity's replacement is taken to end where the
// text written after it is found again: counted from the value's end for the last entity, first found for the others.
Extent written_extent(const std::vector<Piece>& pieces, std::string_view value, std::size_t offset, std::size_t end) {
    std::size_t at = 0;
    for (auto piece = pieces.begin(); piece != pieces.end(); ++piece) {
        if (!piece->text.empty()) {
            // A space that does not match was dropped from a tokenized value.
            if (value.substr(at).starts_with(piece->text)) at += piece->text.size();
        } else {
            std::string following;
            auto next = piece + 1;
            for (; next != pieces.end() && !next->text.empty(); ++next) following += next->text;
            const std::size_t found = next == pieces.end() ? value.rfind(following) : value.find(following, at + 1);
            at = std::clamp(found, at, value.size());
        }
        if (offset < at) return piece->written;
    }
    return {end, 0};
}

// How much to underline of the markup at the start of `text`.
std::size_t markup_length(Node node, std::string_view text) {
    if (node.kind() == NodeKind::text) return std::min(text.find('<'), text.size());
    return node.kind() == NodeKind::comment ? 4 : name_length(text);
}

}  // namespace

Location locate(const Source& source, std::size_t offset, std::size_t length) {
    std::string_view text = source.text;
    if (offset > text.size()) return {.file = source.uri};
    std::size_t first = 0;
    if (!source.pieces.empty()) {
        const StreamedPiece* const piece = piece_at(source, offset);
        first = piece->offset;
        if (piece != &source.pieces.back()) text = text.substr(0, piece[1].offset);
    }
    std::size_t begin = offset;
    while (
        begin > first && text[begin - 1] != '\n' &&
        (offset - begin < excerpt_reach || (offset - begin < excerpt_reach + 4 && is_continuation_byte(text[begin])))) {
        --begin;
    }
    const std::string_view rest = text.substr(offset, excerpt_reach);
    const std::size_t end = offset + std::min(rest.find_first_of("\r\n"), rest.size());
    const LineAndColumn place = line_and_column(source, offset);
    const std::size_t width = count_characters(text.substr(offset, std::min(length, end - offset)));
    return {.file = source.uri,
            .line = place.line,
            .column = place.column,
            .excerpt = std::string(text.substr(begin, end - begin)),
            .excerpt_column = static_cast<std::uint32_t>(count_characters(text.substr(begin, offset - begin)) + 1),
            .width = static_cast<std::uint32_t>(std::max<std::size_t>(width, 1))};
}

Location locate(Node node) {
    if (!node) return {};
    const Place place = node.document->place_of(node.index);
    const Source source = node.document->source(place.source);
    if (place.offset >= source.text.size()) return {.file = source.uri};
    std::size_t offset = place.offset;
    if (node.kind() == NodeKind::attribute) {
        if (const auto written = find_written(source.text, offset, node.name().qualified)) {
            return locate(source, written->name.begin, written->name.length);
        }
    }
    if (node.kind() == NodeKind::text && !is_blank(node.text())) {
        while (offset + 1 < source.text.size() && is_space(source.text[offset])) ++offset;
    }
    return locate(source, offset, markup_length(node, source.text.substr(offset, excerpt_reach)));
}

std::uint32_t line_of(Node node) {
    const Place place = node.document->place_of(node.index);
    const Source source = node.document->source(place.source);
    return place.offset < source.text.size() ? line_and_column(source, place.offset).line : 0;
}

Location locate_in_value(Node attribute, std::size_t offset, std::size_t length) {
    if (!attribute || attribute.kind() != NodeKind::attribute) return locate(attribute);
    const Place place = attribute.document->place_of(attribute.index);
    const Source source = attribute.document->source(place.source);
    const auto written = find_written(source.text, place.offset, attribute.name().qualified);
    if (!written) return locate(attribute);
    const std::vector<Piece> pieces = split_value(source.text, written->value);
    const Extent first = written_extent(pieces, attribute.text(), offset, written->value.end());
    const Extent last =
        written_extent(pieces, attribute.text(), offset + std::max<std::size_t>(length, 1) - 1, written->value.end());
    return locate(source, first.begin, last.end() - first.begin);
}

}  // namespace lathe::tree
