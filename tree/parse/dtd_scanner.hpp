// The tokens of markup declarations. Parameter entities are opened and closed as part of the white space between
// tokens (XML 1.0 §4.4.8), so a token never spans entities and the grammar above never sees them.
#pragma once

#include <cstddef>
#include <string_view>

#include "tree/parse/markup.hpp"
#include "tree/parse/scan.hpp"

namespace lathe::tree {

class DtdScanner {
public:
    // The mark of an entity that was opened inside a declaration, and so may end anywhere.
    static constexpr std::size_t inside_declaration = ~std::size_t{0};

    DtdScanner(Reader& reader, const char* at) : reader_(reader), at_(at) {}

    Reader& reader() const { return reader_; }
    const char* position() const { return at_; }
    void move_to(const char* at) { at_ = at; }
    char peek() const { return *at_; }
    bool at_quote() const { return *at_ == '"' || *at_ == '\''; }

    // Is offered each internal entity among the separators, and says whether it knows the text without its being read.
    using Shortcut = FunctionRef<bool(const Entity&)>;

    // Returns whether there was any.
    bool skip_separators(const Shortcut* shortcut = nullptr) {
        const char* const before = at_;
        at_ = *at_ == ' ' && at_[1] > ' ' ? at_ + 1 : skip_space(at_);
        return (*at_ == '%' || *at_ == 0) && cross_entities(shortcut) ? true : at_ != before;
    }
    void require_separator() {
        if (!skip_separators()) reader_.expected(at_, {"a space"});
    }
    bool take(char c) {
        if (*at_ != c) return false;
        ++at_;
        return true;
    }
    bool take(std::string_view literal) {
        if (!starts_with(at_, literal)) return false;
        at_ += literal.size();
        return true;
    }
    void require(char c, std::string_view what) {
        if (!take(c)) reader_.expected(at_, {what});
    }

    std::string_view name(std::string_view what) { return pass(read_name(reader_, at_, what)); }
    std::string_view colonless_name(std::string_view what) { return pass(read_colonless_name(reader_, at_, what)); }
    void name_token();
    // Production 75. A notation may lack the system identifier.
    ExternalIdentifier external_id(bool is_notation = false);
    // Appends the replacement text of the literal here (§4.5).
    void entity_value(TextBuffer& out);

    // Opens the entity of the reference here, if it can.
    void enter_parameter_entity(std::size_t mark, const Shortcut* shortcut = nullptr);
    // Closes an entity that may end here, if this is the end of one.
    bool leave_parameter_entity();
    // §5.1: after a parameter entity that was not read, declarations may have been overridden and are not used.
    bool is_ignoring() const { return is_ignoring_; }

private:
    std::string_view pass(std::string_view token) {
        at_ += token.size();
        return token;
    }
    bool cross_entities(const Shortcut* shortcut);
    void enter_inside_declaration(const Shortcut* shortcut);
    std::string_view quoted(std::string_view what);
    std::string_view public_id();

    Reader& reader_;
    const char* at_;
    TextBuffer public_id_;
    bool is_ignoring_ = false;
};

}  // namespace lathe::tree
