// Completes a start tag that has namespaces, prefixes or declarations in the DTD. Its attributes are already
// records, in the order written, and `attributes_` holds their names.
#include <algorithm>
#include <utility>

#include "tree/parse/content_parser.hpp"
#include "tree/parse/markup.hpp"
#include "tree/parse/scan.hpp"

namespace lathe::tree {

ContentParser::Flags ContentParser::complete_start_tag(WrittenName& name, NodeIndex element, const char* at) {
    const Where where = std::string_view(at, name.text.size() + 1);
    if (name.declared != nullptr) apply_declarations(*name.declared, element, where);
    const bool has_scope = take_declarations(element, where);
    if (!name.is_resolved()) names_.resolve(name, where);
    writer_[element].tag = name.tag;
    writer_[element].element_name = name.id | (has_scope ? NodeRecord::declares_namespaces : 0);
    const Flags space = resolve_attributes(element, where);
    if (name.declared != nullptr) register_ids(*name.declared, element);
    return space | (name.strips ? strips : 0) | (has_scope ? declares : 0);
}

void ContentParser::apply_declarations(const DeclaredAttributes& declared, NodeIndex element, Where where) {
    for (NodeIndex i = 0; i < attributes_.size(); ++i) {
        if (declared.type_of(*attributes_[i]) != AttributeType::cdata) normalise_tokens(writer_[element + 1 + i]);
    }
    constexpr std::size_t punctuation = 4;  // A space, an equals sign and two quotes.
    for (const auto& [name, value, text] : declared.defaults) {
        if (name->last_element == element) continue;
        reader_.charge(name->text.size() + value.length + punctuation, where);
        attributes_.push_back(name);
        writer_.add({name->tag, element, {name->id}, value.offset, {value.length}});
    }
}

void ContentParser::normalise_tokens(NodeRecord& attribute) {
    const std::string_view value = writer_.text(attribute);
    if (!value.starts_with(' ') && !value.ends_with(' ') && value.find("  ") == std::string_view::npos) return;
    TextBuffer collapsed(value);
    collapsed.truncate(collapse_spaces({collapsed.data(), collapsed.size()}));
    const TextRange range = writer_.place_text(collapsed.view());
    attribute.offset = range.offset;
    attribute.length = range.length;
}

// Returns whether the element has a scope.
bool ContentParser::take_declarations(NodeIndex element, Where where) {
    std::uint32_t count = 0;
    bool has_any = false;
    for (NodeIndex i = 0; i < attributes_.size(); ++i) {
        if (attributes_[i]->use != AttributeUse::declaration) continue;
        if (names_.bind(*attributes_[i], writer_.text(writer_[element + 1 + i]), where)) ++count;
        attributes_[i] = nullptr;
        has_any = true;
    }
    if (has_any) drop_cleared_attributes(element);
    if (count != 0) writer_.open_scope(element, count);
    return count != 0;
}

// Returns `preserves` or 0.
ContentParser::Flags ContentParser::resolve_attributes(NodeIndex element, Where where) {
    Flags space = open().flags & preserves;
    std::size_t prefixed = 0;
    for (NodeIndex i = 0; i < attributes_.size(); ++i) {
        WrittenName& attribute = *attributes_[i];
        if (attribute.use == AttributeUse::plain) continue;
        if (!attribute.is_resolved()) names_.resolve(attribute, where);
        NodeRecord& record = writer_[element + 1 + i];
        record.tag = attribute.tag;
        record.attribute_name = attribute.id;
        if (attribute.use == AttributeUse::prefixed) {
            ++prefixed;
        } else if (attribute.use == AttributeUse::xml_id) {
            normalise_tokens(record);
        } else if (writer_.text(record) == "preserve") {
            const SpaceRules* const rules = reader_.settings().space_rules;
            if (rules != nullptr && rules->heeds_xml_space) space = preserves;
        } else if (writer_.text(record) == "default") {
            space = 0;
        }
    }
    if (prefixed > 1) check_expanded_names(element, where);
    return space;
}

void ContentParser::register_ids(const DeclaredAttributes& declared, NodeIndex element) {
    for (NodeIndex i = 0; i < attributes_.size(); ++i) {
        const AttributeType type = declared.type_of(*attributes_[i]);
        if (type == AttributeType::id) writer_.add_id(element + 1 + i);
        if (type == AttributeType::idrefs) writer_.add_idref(element + 1 + i);
    }
}

// Namespaces in XML §6.3: two prefixes of one namespace can give two attributes one expanded name.
void ContentParser::check_expanded_names(NodeIndex element, Where where) {
    expanded_names_.clear();
    for (NodeIndex i = 0; i < attributes_.size(); ++i) {
        if (attributes_[i]->use == AttributeUse::prefixed) expanded_names_.push_back({attributes_[i]->tag, i});
    }
    std::ranges::sort(expanded_names_);
    bool has_repeat = false;
    for (std::size_t i = 1, kept = 0; i < expanded_names_.size(); ++i) {
        if (expanded_names_[i].tag != expanded_names_[kept].tag) {
            kept = i;
            continue;
        }
        const WrittenName* repeat = std::exchange(attributes_[expanded_names_[i].position], nullptr);
        reader_.tolerate(where, {"attributes ", attributes_[expanded_names_[kept].position]->text, " and ",
                                 repeat->text, " have the same name, since their prefixes stand for one namespace"});
        has_repeat = true;
    }
    if (has_repeat) drop_cleared_attributes(element);
}

void ContentParser::drop_cleared_attributes(NodeIndex element) {
    NodeIndex kept = 0;
    for (NodeIndex i = 0; i < attributes_.size(); ++i) {
        if (attributes_[i] == nullptr) continue;
        attributes_[kept] = attributes_[i];
        writer_[element + 1 + kept++] = writer_[element + 1 + i];
    }
    attributes_.truncate(kept);
    writer_.truncate(element + 1 + kept);
}

}  // namespace lathe::tree
