#include "lib/streaming/reach.hpp"

#include <algorithm>

#include "xpath/eval/generate.hpp"
#include "xpath/pattern_terms.hpp"

namespace lathe::engine {
namespace {

using tree::no_name;
using tree::NodeKind;

constexpr std::uint8_t deepest_place = 6;
constexpr std::uint8_t farthest_within = 3;
constexpr std::size_t most_places = 48;
constexpr std::uint8_t leaf_kinds = NodePlace::bit(NodeKind::text) | NodePlace::bit(NodeKind::comment) |
                                    NodePlace::bit(NodeKind::processing_instruction);
constexpr std::uint8_t attribute_kinds = NodePlace::bit(NodeKind::attribute) | NodePlace::bit(NodeKind::namespace_node);

bool covers(const NodePlace& wide, const NodePlace& narrow) {
    const auto fits = [](tree::NameId any, tree::NameId name) { return any == no_name || any == name; };
    return (narrow.kinds & ~wide.kinds) == 0 && wide.within <= narrow.within && fits(wide.child, narrow.child) &&
           (wide.may_be_deeper ? wide.depth <= narrow.depth : wide.depth == narrow.depth && !narrow.may_be_deeper) &&
           std::ranges::equal(wide.names, narrow.names, fits);
}

NodePlace below(const NodePlace& parent, bool is_whole) {
    const bool is_within = is_whole || parent.within != 0;
    return {.depth = static_cast<std::uint8_t>(parent.depth + 1),
            .may_be_deeper = parent.may_be_deeper,
            .within = static_cast<std::uint8_t>(is_within ? std::min<int>(parent.within + 1, farthest_within) : 0),
            .names = {no_name, parent.names[0], parent.names[1]}};
}

}  // namespace

NodePlace widened(NodePlace place) {
    place.names[1] = place.names[2] = no_name;
    place.within = std::min<std::uint8_t>(place.within, 1);
    place.may_be_deeper = place.depth >= 3;
    place.depth = std::min<std::uint8_t>(place.depth, 3);
    return place;
}

bool Reach::add(const NodePlace& place) {
    if (std::ranges::any_of(places_, [&](const NodePlace& known) { return covers(known, place); })) return false;
    const NodePlace added = places_.size() >= most_places ? widened(place) : place;
    std::erase_if(places_, [&](const NodePlace& known) { return covers(added, known); });
    places_.push_back(added);
    return true;
}

bool Reach::add(const Reach& other) {
    bool has_grown = false;
    for (const NodePlace& place : other) has_grown = add(place) || has_grown;
    return has_grown;
}

PlaceTest PlaceTest::of(const xpath::Term& step, const xpath::StaticContext& context) {
    const xpath::StepTest test = xpath::tag_test(step, context);
    const auto kinds = static_cast<std::uint8_t>(xpath::kinds_selected_by(step));
    const tree::NameId name = tree::expanded_name_of(test.tags.wanted);
    const bool is_of_elements = kinds == NodePlace::element;
    return {kinds, is_of_elements && test.exact ? name : no_name, test.exact && (is_of_elements || name == no_name)};
}

void SourceShape::add(Reach& to, NodePlace place) const {
    if (place.kinds == 0) return;
    if (place.depth > deepest_place) {
        place.depth = deepest_place;
        place.may_be_deeper = true;
    }
    if (place.may_be_deeper && place.depth <= 1) {
        NodePlace deeper = place;
        ++deeper.depth;
        if (place.is_container()) deeper.kinds = NodePlace::element;
        add(to, deeper);
        place.may_be_deeper = false;
    }
    if (place.depth == 0) {
        if (place.names == NodePlace().names) to.add(NodePlace());
        return;
    }
    if (place.depth == 1) place.kinds &= ~(attribute_kinds | NodePlace::bit(NodeKind::text));
    if (!place.may_be_deeper && place.depth <= place.names.size()) {
        const auto above = std::span(place.names).subspan(place.depth);
        if (std::ranges::any_of(above, [](tree::NameId name) { return name != no_name; })) return;
        tree::NameId& top = place.names[place.depth - 1];
        if (top_ != no_name && (place.depth > 1 || place.kinds == NodePlace::element)) {
            if (top != no_name && top != top_) return;
            top = top_;
        }
    }
    if (place.kinds != 0) to.add(place);
}

Reach SourceShape::filtered(const Reach& from, const PlaceTest& test) const {
    Reach result;
    for (NodePlace place : from) {
        place.kinds &= test.kinds;
        if (test.name != no_name && place.names[0] != no_name && place.names[0] != test.name) continue;
        if (test.name != no_name) place.names[0] = test.name;
        add(result, place);
    }
    return result;
}

Reach SourceShape::children(const Reach& from, const PlaceTest& test, bool is_whole) const {
    Reach result;
    for (const NodePlace& parent : from) {
        if (!parent.is_container()) continue;
        NodePlace child = below(parent, is_whole);
        child.kinds = leaf_kinds & test.kinds;
        add(result, child);
        child.kinds = NodePlace::element & test.kinds;
        child.names[0] = test.name;
        add(result, child);
    }
    return result;
}

Reach SourceShape::descendants(const Reach& from, const PlaceTest& test, bool is_whole) const {
    Reach result = children(from, test, is_whole);
    for (const NodePlace& ancestor : from) {
        if (!ancestor.is_container()) continue;
        NodePlace between = below(ancestor, is_whole);
        between.kinds = NodePlace::element;
        between.may_be_deeper = true;
        between.names = {};
        result.add(children(between, test, is_whole));
    }
    return result;
}

Reach SourceShape::attributes(const Reach& from, const PlaceTest& test) const {
    Reach result;
    for (const NodePlace& owner : from) {
        NodePlace attribute = below(owner, false);
        attribute.kinds = attribute_kinds & test.kinds;
        if (owner.kinds == NodePlace::element) add(result, attribute);
    }
    return result;
}

Reach SourceShape::parents(const Reach& from) const {
    Reach result;
    for (const NodePlace& place : from) {
        if (place.depth == 0) continue;
        const bool is_unnamed = place.names[1] == no_name || (place.depth == 2 && !place.may_be_deeper);
        add(result, {.kinds = NodePlace::element,
                     .depth = static_cast<std::uint8_t>(place.depth - 1),
                     .may_be_deeper = place.may_be_deeper,
                     .within = static_cast<std::uint8_t>(std::max(place.within - 1, 0)),
                     .names = {place.names[1], place.names[2], no_name},
                     .child = is_unnamed ? place.names[0] : no_name});
    }
    return result;
}

Reach SourceShape::ancestors_or_self(const Reach& from) const {
    Reach result = from;
    while (result.add(parents(result))) {
    }
    return result;
}

}  // namespace lathe::engine
