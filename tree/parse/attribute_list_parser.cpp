#include "tree/parse/attribute_list_parser.hpp"

namespace lathe::tree {

void AttributeListParser::parse() {
    in_.require_separator();
    const std::string_view element = in_.name("an element");
    const auto offer = [this](const Entity& entity) { return reuse(entity); };
    const DtdScanner::Shortcut shortcut = offer;
    runs_.clear();
    while (in_.skip_separators(&shortcut) && in_.peek() != '>') {
        attribute_definition();
        if (candidate_ != nullptr) remember_if_complete();
    }
    candidate_ = nullptr;
    end_run();
    if (!in_.is_ignoring()) subset_.declare(element, runs_.span());
}

bool AttributeListParser::reuse(const Entity& entity) {
    end_run();
    if (entity.number < known_index_.size() && known_index_[entity.number] != 0) {
        runs_.push_back(known_[known_index_[entity.number] - 1]);
        return true;
    }
    candidate_ = *find_any<'%', '&'>(entity.text.data()) == 0 ? &entity : nullptr;
    candidate_expansion_ = in_.reader().expansion().expanded + entity.text.size();
    return false;
}

void AttributeListParser::remember_if_complete() {
    Reader& reader = in_.reader();
    if (reader.top().entity != candidate_ || reader.expansion().expanded != candidate_expansion_) {
        candidate_ = nullptr;
    } else if (*skip_space(in_.position()) == 0) {
        known_.push_back(end_run());
        while (known_index_.size() <= candidate_->number) known_index_.push_back(0);
        known_index_[candidate_->number] = static_cast<std::uint32_t>(known_.size());
        candidate_ = nullptr;
    }
}

AttributeRun AttributeListParser::end_run() {
    if (attributes_.empty()) return {};
    runs_.push_back(subset_.keep(attributes_.span()));
    attributes_.clear();
    return runs_.back();
}

void AttributeListParser::attribute_definition() {
    AttributeDeclaration attribute{.name = in_.name("an attribute, or '>'")};
    in_.require_separator();
    attribute.type = attribute_type();
    in_.require_separator();
    attribute.default_value = default_value(attribute.type);
    attributes_.push_back(attribute);
}

AttributeType AttributeListParser::attribute_type() {
    if (in_.take("CDATA")) return AttributeType::cdata;
    if (in_.peek() == '(') {
        enumeration(false);
    } else if (in_.take("NOTATION")) {
        in_.require_separator();
        enumeration(true);
    } else if (in_.take("IDREF")) {
        in_.take('S');
        return AttributeType::idrefs;
    } else if (in_.take("NMTOKEN")) {
        in_.take('S');
    } else if (in_.take("ID")) {
        return AttributeType::id;
    } else if (!in_.take("ENTITY") && !in_.take("ENTITIES")) {
        in_.reader().expected(in_.position(), {"an attribute type such as CDATA, ID, NMTOKEN or (a|b)"});
    }
    return AttributeType::other_tokens;
}

void AttributeListParser::enumeration(bool of_notations) {
    in_.require('(', "'('");
    do {
        in_.skip_separators();
        if (of_notations) {
            in_.name("a notation");
        } else {
            in_.name_token();
        }
        in_.skip_separators();
    } while (in_.take('|'));
    in_.require(')', "'|' or ')'");
}

const std::string_view* AttributeListParser::default_value(AttributeType type) {
    if (in_.take("#IMPLIED") || in_.take("#REQUIRED")) return nullptr;
    if (in_.take("#FIXED")) in_.require_separator();
    if (!in_.at_quote()) in_.reader().expected(in_.position(), {"#REQUIRED, #IMPLIED or a default value in quotes"});
    text_.clear();
    in_.move_to(append_attribute_value(in_.reader(), in_.position(), text_));
    if (type != AttributeType::cdata) text_.truncate(collapse_spaces({text_.data(), text_.size()}));
    return subset_.keep(text_.view());
}

}  // namespace lathe::tree
