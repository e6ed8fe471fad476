#include "tree/parse/dtd_scanner.hpp"

namespace lathe::tree {
namespace {

// Production 13.
bool is_public_id_character(char c) {
    constexpr std::string_view marks = " \r\n-'()+,./:=?;!*#@$_%";
    return is_digit(c) || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || marks.find(c) != std::string_view::npos;
}

}  // namespace

void DtdScanner::enter_parameter_entity(std::size_t mark, const Shortcut* shortcut) {
    const std::string_view reference = pass(read_reference(reader_, at_));
    Dtd& dtd = reader_.dtd();
    dtd.may_declare_externally = true;
    const bool is_standalone = reader_.document().standalone;
    const Entity* entity = reader_.find(EntityKind::parameter_entity, reference.substr(1, reference.size() - 2));
    if (entity == nullptr) {
        if (is_standalone && reader_.depth() == 0) reader_.fail(reference, {"entity ", reference, " is not declared"});
        reader_.warn(reference, {"entity ", reference, " is not declared before it is used"});
    } else if (entity->external == nullptr && (entity->text.empty() || (shortcut != nullptr && (*shortcut)(*entity)))) {
        return reader_.charge(entity->text.size(), reference);
    } else if (const char* text = reader_.enter(*entity, reference, mark)) {
        at_ = text;
        return;
    }
    if (is_standalone || reader_.settings().compat) return;
    is_ignoring_ = true;
    if (dtd.gap.empty()) dtd.gap = join({"declarations are not used after ", reference, ", which is not declared"});
}

bool DtdScanner::leave_parameter_entity() {
    if (*at_ != 0 || reader_.depth() == 0 || reader_.top().mark != inside_declaration) return false;
    at_ = reader_.leave();
    return true;
}

void DtdScanner::enter_inside_declaration(const Shortcut* shortcut) {
    if (&reader_.file() == &reader_.document()) {
        reader_.fail(read_reference(reader_, at_),
                     {"in the internal subset, a parameter entity can be used only between declarations"});
    }
    enter_parameter_entity(inside_declaration, shortcut);
}

bool DtdScanner::cross_entities(const Shortcut* shortcut) {
    for (bool crossed = false;; crossed = true) {
        // A '%' before a space begins the declaration of a parameter entity.
        if (*at_ == '%' && at_[1] != 0 && at_[1] != '%' && !is_checked_space(at_[1])) {
            enter_inside_declaration(shortcut);
        } else if (!leave_parameter_entity()) {
            return crossed;
        }
        at_ = skip_space(at_);
    }
}

void DtdScanner::name_token() {
    if (pass(between(at_, skip_name_characters(at_))).empty()) reader_.expected(at_, {"a name token"});
}

std::string_view DtdScanner::quoted(std::string_view what) {
    if (!at_quote()) reader_.expected(at_, {what, " in quotes"});
    const char* const end = *at_ == '"' ? find_any<'"'>(at_ + 1) : find_any<'\''>(at_ + 1);
    if (*end == 0) reader_.fail(at_, {what, " has no closing quote"});
    const std::string_view text = between(at_ + 1, end);
    at_ = end + 1;
    return text;
}

// §4.2.2: white space in it is normalised.
std::string_view DtdScanner::public_id() {
    public_id_.clear();
    for (const char& c : quoted("a public identifier")) {
        if (!is_public_id_character(c)) {
            reader_.fail(&c, {"a public identifier cannot hold ", c == '\t' ? "a tab" : describe_character(&c)});
        }
        public_id_.push_back(is_space(c) ? ' ' : c);
    }
    return {public_id_.data(), collapse_spaces({public_id_.data(), public_id_.size()})};
}

ExternalIdentifier DtdScanner::external_id(bool is_notation) {
    ExternalIdentifier id;
    const bool is_public = take("PUBLIC");
    if (!is_public && !take("SYSTEM")) reader_.expected(at_, {"SYSTEM or PUBLIC"});
    require_separator();
    if (is_public) {
        id.public_id = public_id();
        const bool is_separated = skip_separators();
        if (is_notation && !at_quote()) return id;
        if (!is_separated) reader_.expected(at_, {"a space and a system identifier after the public identifier"});
    }
    id.system_id = quoted("a system identifier");
    return id;
}

void DtdScanner::entity_value(TextBuffer& out) {
    const char* const quote = at_++;
    const std::size_t depth = reader_.depth();
    while (true) {
        const char* const end = *quote == '"' ? find_any<'"', '%', '&'>(at_) : find_any<'\'', '%', '&'>(at_);
        out.append(pass(between(at_, end)));
        if (*at_ == '%') {
            enter_inside_declaration(nullptr);
        } else if (*at_ == '&' && at_[1] == '#') {
            at_ = append_character_reference(reader_, at_, out);
        } else if (*at_ == '&') {
            out.append(pass(read_reference(reader_, at_)));
        } else if (*at_ == 0) {
            if (reader_.depth() == depth) reader_.fail(quote, {"this entity value has no closing quote"});
            at_ = reader_.leave();
        } else {
            ++at_;
            if (reader_.depth() == depth) return;
            out.push_back(*quote);
        }
    }
}

}  // namespace lathe::tree
