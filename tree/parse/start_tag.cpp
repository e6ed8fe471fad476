// Completes a start tag that has namespaces, prefixes or declarations in the DTD. Its attributes are already
// records, in the order written, and `attributes_` holds their names.
#include <algorithm>
#include <utility>

#include "tree/parse/content_parser.hpp"
#include "tree/parse/markup.hpp"
#include "tree/parse/scan.hpp"

namespace lathe::tree {

void ContentParser::complete_start_tag(WrittenName& name, Open& element, const char* at) {
    const Where where = std::string_view(at, name.text.size() + 1);
    const NodeIndex first = element.index + 1;
    const auto type_of = [&](const WrittenName& attribute) {
        if (attribute.use == AttributeUse::xml_id) return AttributeType::id;
        return name.declared != nullptr ? name.declared->type_of(attribute) : AttributeType::cdata;
    };
    if (name.declared != nullptr) add_defaults(*name.declared, element.index, where);
    bool has_id = false;
    for (NodeIndex i = 0; i < attributes_.size(); ++i) {
        const AttributeType type = type_of(*attributes_[i]);
        if (type != AttributeType::cdata) normalise_tokens(writer_[first + i]);
        has_id = has_id || type == AttributeType::id;
    }
    element.declares = take_declarations(element.index, where);

    if (!name.is_resolved()) names_.resolve(name, where);
    writer_[element.index].tag = name.tag;
    writer_[element.index].element_name = name.id | (element.declares ? NodeRecord::declares_namespaces : 0);
    std::size_t prefixed = 0;
    for (NodeIndex i = 0; i < attributes_.size(); ++i) {
        WrittenName& attribute = *attributes_[i];
        if (attribute.use == AttributeUse::plain) continue;
        if (!attribute.is_resolved()) names_.resolve(attribute, where);
        NodeRecord& record = writer_[first + i];
        record.tag = attribute.tag;
        record.attribute_name = attribute.id;
        if (attribute.use == AttributeUse::prefixed) ++prefixed;
        if (attribute.use == AttributeUse::xml_space) {
            const std::string_view value = writer_.text(record);
            element.preserves = value == "preserve" || (element.preserves && value != "default");
        }
    }
    element.strips = name.strips && !element.preserves;
    if (prefixed > 1) check_expanded_names(element.index, where);
    for (NodeIndex i = 0; has_id && i < attributes_.size(); ++i) {
        const WrittenName& attribute = *attributes_[i];
        if (attribute.use != AttributeUse::xml_id && type_of(attribute) == AttributeType::id) writer_.add_id(first + i);
    }
}

void ContentParser::add_defaults(const DeclaredAttributes& declared, NodeIndex element, Where where) {
    constexpr std::size_t punctuation = 4;  // A space, an equals sign and two quotes.
    for (const auto& [name, value] : declared.defaults) {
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
