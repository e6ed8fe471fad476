#include "xpath/json/json_reader.hpp"

#include <algorithm>
#include <utility>

#include "tree/diagnose/w3c_error.hpp"
#include "tree/load/text_decoding.hpp"
#include "tree/memory/budget.hpp"
#include "tree/node.hpp"
#include "tree/parse/encoding.hpp"
#include "tree/serialize/byte_scan.hpp"
#include "tree/text/characters.hpp"
#include "xpath/json/escapes.hpp"

namespace lathe::xpath {
namespace {

struct SpecialInJsonInput {
    static auto has(auto c) {
        constexpr auto starts_non_character = static_cast<signed char>(0xEF);
        return JsonSpecial::has(c) | (c == starts_non_character);
    }
};

std::size_t valid_utf8_length(std::string_view bytes) {
    for (std::size_t at = 0;;) {
        at += tree::length_before<tree::NonAscii>(bytes.substr(at));
        if (at == bytes.size()) return at;
        const auto lead = static_cast<unsigned char>(bytes[at]);
        const std::size_t length = lead < 0xE0 ? 2 : (lead < 0xF0 ? 3 : 4);
        if (!tree::is_utf8(bytes.substr(at, length))) return at;
        at += length;
    }
}

bool is_bare_key_byte(char c) {
    const int letter = c | 0x20;
    return (letter >= 'a' && letter <= 'z') || tree::is_digit(c) || c == '_' || c == '$' || c == '-';
}

}  // namespace

// A JSON text starts with an ASCII character, so its zero bytes show the encoding.
std::string_view encoding_of_json(std::string_view bytes) {
    using namespace std::string_view_literals;
    if (bytes.size() < 2) return "UTF-8";
    if (bytes[0] == 0) return bytes[1] == 0 ? "UTF-32BE" : "UTF-16BE";
    if (bytes[1] != 0) return "UTF-8";
    return bytes.substr(2).starts_with("\0\0"sv) ? "UTF-32LE" : "UTF-16LE";
}

tree::TextBuffer decode_json(tree::Input input, std::string_view encoding) {
    if (encoding.empty()) encoding = encoding_of_json(input.bytes.view());
    try {
        const bool is_ready = tree::encoding_named(encoding) == tree::Encoding::utf8 &&
                              tree::signature_of(input.bytes.view()).mark_length == 0;
        tree::TextBuffer text = is_ready ? std::move(input.bytes) : tree::decode_text(input, encoding);
        const std::size_t valid = valid_utf8_length(text.view());
        if (valid == text.size()) return text;
        throw Error(ErrorCode::malformed_xml, "the bytes here are not valid UTF-8, which JSON is written in",
                    tree::locate(tree::Source{input.uri, text.view().substr(0, valid)}, valid));
    } catch (const Error& error) {
        Diagnostic coded = error.diagnostics().front();
        coded.w3c_code = "FOUT1190";
        throw Error(std::move(coded));
    }
}

JsonReader::JsonReader(std::string_view text, const JsonOptions& options)
    : text_(text), options_(options), at_(text.data()), end_(at_ + text.size()) {
    constexpr std::string_view byte_order_mark = "\uFEFF";
    if (text.starts_with(byte_order_mark)) at_ += byte_order_mark.size();
}

inline void JsonReader::skip_space() {
    do {
        while (at_ != end_ && tree::is_space(*at_)) ++at_;
    } while (options_.liberal && skip_comment());
}

bool JsonReader::skip_comment() {
    const std::string_view rest(at_, end_);
    if (rest.starts_with("//")) {
        at_ += std::min(rest.find('\n'), rest.size());
        return true;
    }
    if (!rest.starts_with("/*")) return false;
    const std::size_t end = rest.find("*/", 2);
    if (end == std::string_view::npos) fail(at_, 2, "this comment is never closed");
    at_ += end + 2;
    return true;
}

JsonEvent JsonReader::next() {
    if (++events_ == 0) tree::Budget::check();
    key_.reset();
    skip_space();
    const bool is_closed = depth() != 0 && reaches_closer();
    if (!is_closed && depth() != 0 && closers_.back() == '}') read_key();
    is_first_ = false;
    const JsonEvent event = is_closed ? close() : read_value();
    if (depth() == 0) {
        skip_space();
        if (at_ != end_) expect("the end of the JSON text");
    }
    return event;
}

// Otherwise it moves on to the next member.
inline bool JsonReader::reaches_closer() {
    const char closer = closers_.back();
    if (peek() == closer) return true;
    if (is_first_) return false;
    if (peek() != ',') expect(closer == '}' ? "',' or '}'" : "',' or ']'");
    const char* const comma = at_++;
    skip_space();
    if (peek() != closer) return false;
    if (!options_.liberal) fail(comma, 1, "JSON allows no comma after the last member; remove it");
    return true;
}

void JsonReader::read_key() {
    const char* const begin = at_;
    if (peek() == '"') {
        key_ = read_string(key_text_);
    } else {
        if (options_.liberal) at_ = std::find_if_not(at_, end_, is_bare_key_byte);
        if (at_ == begin) expect("a key in double quotation marks");
        key_.emplace(begin, at_);
    }
    if (options_.duplicates == JsonOptions::Duplicates::reject && !keys_.add(*key_)) {
        fail(begin, static_cast<std::size_t>(at_ - begin), "an object has the key " + tree::in_quotes(*key_) + " twice",
             "FOJS0003");
    }
    skip_space();
    if (peek() != ':') expect("':' after the key");
    ++at_;
    skip_space();
}

inline JsonEvent JsonReader::read_value() {
    switch (peek()) {
    case '{': return open('}');
    case '[': return open(']');
    case '"': value_ = read_string(value_text_); return JsonEvent::string;
    case 't': read_word("true"); return JsonEvent::boolean;
    case 'f': read_word("false"); return JsonEvent::boolean;
    case 'n': read_word("null"); return JsonEvent::null;
    default: read_number(); return JsonEvent::number;
    }
}

JsonEvent JsonReader::open(char closer) {
    if (depth() >= options_.max_depth) {
        fail(at_, 1,
             "JSON objects and arrays are nested more than " + std::to_string(options_.max_depth) +
                 " deep; raise the limit with --maxparserdepth or --huge",
             "XPDY0130");
    }
    ++at_;
    closers_.push_back(closer);
    is_first_ = true;
    if (closer == ']') return JsonEvent::start_array;
    if (options_.duplicates == JsonOptions::Duplicates::reject) keys_.open_object();
    return JsonEvent::start_object;
}

JsonEvent JsonReader::close() {
    closers_.pop_back();
    if (*at_++ == ']') return JsonEvent::end_array;
    if (options_.duplicates == JsonOptions::Duplicates::reject) keys_.close_object();
    return JsonEvent::end_object;
}

void JsonReader::read_word(std::string_view word) {
    if (!std::string_view(at_, end_).starts_with(word)) expect("a JSON value");
    value_ = word;
    at_ += word.size();
}

void JsonReader::read_number() {
    const char* const begin = at_;
    if (peek() != '-' && !tree::is_digit(peek())) expect("a JSON value");
    if (peek() == '-') ++at_;
    const char* const whole = at_;
    read_digits();
    if (*whole == '0' && at_ - whole > 1 && !options_.liberal) fail(whole, 1, "a JSON number has no leading zero");
    if (peek() == '.') {
        ++at_;
        read_digits();
    }
    if (peek() == 'e' || peek() == 'E') {
        ++at_;
        if (peek() == '+' || peek() == '-') ++at_;
        read_digits();
    }
    value_ = {begin, at_};
}

inline void JsonReader::read_digits() {
    if (!tree::is_digit(peek())) expect("a digit");
    while (tree::is_digit(peek())) ++at_;
}

std::string_view JsonReader::read_string(tree::TextBuffer& changed) {
    const char* const quote = at_++;
    const char* run = at_;
    changed.clear();
    while (true) {
        at_ += tree::length_before<SpecialInJsonInput>({at_, end_});
        if (at_ == end_) fail(quote, 1, "this string is never closed");
        if (*at_ == '"') break;
        const char* const special = at_;
        char32_t c = tree::decode_utf8(at_);
        if (c == '\\') {
            const JsonEscape escape = read_json_escape({special, end_});
            if (escape.length == 0)
                fail(special, 2,
                     R"(a backslash must be followed by one of "\/bfnrt, or by u and four hexadecimal digits)");
            c = escape.character;
            at_ = special + escape.length;
        } else if (c < ' ' && !options_.liberal && (tree::is_xml_character(c) || !options_.takes_non_xml_controls)) {
            fail(special, 1, "a JSON string cannot hold this control character; write " + json_escape(c));
        } else if (tree::is_xml_character(c) && !(options_.escape && is_control(c))) {
            continue;
        }
        changed.append({run, special});
        append_character(c, changed);
        run = at_;
    }
    const std::string_view last(run, at_++);
    if (run == quote + 1) return last;
    changed.append(last);
    return changed.view();
}

void JsonReader::append_character(char32_t c, tree::TextBuffer& out) const {
    const bool is_allowed = tree::is_xml_character(c);
    if (options_.escape && (!is_allowed || is_control(c) || c == '\\')) return out.append(json_escape(c));
    if (is_allowed) return out.commit(tree::encode_utf8(c, out.spare(4)));
    if (options_.fallback == nullptr) return out.append("\uFFFD");
    const std::string escape = json_escape(c);
    out.append((*options_.fallback)(escape));
}

void JsonReader::expect(std::string_view wanted) const {
    const std::string_view rest(at_, end_);
    std::string found = "the end of the text";
    auto length = static_cast<std::size_t>(std::ranges::find_if_not(rest, is_bare_key_byte) - rest.begin());
    if (!rest.empty()) {
        if (length == 0) length = tree::skip_characters(rest, 1);
        const char* first = at_;
        const char32_t c = tree::decode_utf8(first);
        const bool is_shown = tree::is_xml_character(c) && !is_control(c);
        found = is_shown ? tree::in_quotes(rest.substr(0, length)) : "the character " + json_escape(c);
    }
    fail(at_, length, "expected " + std::string(wanted) + ", but found " + found);
}

void JsonReader::fail(const char* at, std::size_t length, const std::string& message, std::string_view code) const {
    const Location place = tree::locate(tree::Source{std::string(options_.uri.value_or("")), text_},
                                        static_cast<std::size_t>(at - text_.data()), length);
    Diagnostic diagnostic = tree::w3c_error(code, message).diagnostics().front();
    if (options_.uri) {
        diagnostic.location = place;
        if (diagnostic.code != ErrorCode::limit_exceeded) diagnostic.code = ErrorCode::malformed_xml;
    } else {
        diagnostic.message = "line " + std::to_string(place.line) + ", column " + std::to_string(place.column) +
                             " of the JSON text: " + message;
        diagnostic.notes.push_back({"in the JSON text", place});
    }
    throw Error(std::move(diagnostic));
}

}  // namespace lathe::xpath
