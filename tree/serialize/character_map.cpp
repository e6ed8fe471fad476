#include "tree/serialize/character_map.hpp"

#include <array>
#include <utility>

#include "lathe/receiver_filter.hpp"
#include "tree/memory/budget.hpp"
#include "tree/serialize/markup.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

class CharacterMapFilter final : public ReceiverFilter {
public:
    CharacterMapFilter(const CharacterMap& map, std::span<const ExpandedName> cdata_elements,
                       std::unique_ptr<Receiver> next)
        : ReceiverFilter(std::move(next)), map_(map), cdata_elements_(cdata_elements) {
        is_cdata_.push_back(false);
    }

    void start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                       std::span<const Attribute> attributes) override {
        is_cdata_.push_back(is_listed(name, cdata_elements_));
        next().start_element(name, namespaces, attributes);
    }
    void end_element(const Name& name) override {
        is_cdata_.pop_back();
        next().end_element(name);
    }
    void text(std::string_view text) override {
        if (is_cdata_.back()) return next().text(text);
        map_.apply(
            text, [&](std::string_view run) { next().text(run); },
            [&](std::string_view replacement) { next().unescaped_text(replacement); });
    }

private:
    const CharacterMap& map_;
    std::span<const ExpandedName> cdata_elements_;
    Buffer<bool> is_cdata_;  // For the root and each open element.
};

void write_unmapped_run(OutputBuffer& out, std::string_view run, char quote, bool as_html) {
    std::size_t written = 0;
    for (std::size_t at = 0; at < run.size(); ++at) {
        const char c = run[at];
        if (as_html && (c == '<' || is_space(c) || run.substr(at).starts_with("&{"))) continue;
        const std::string_view reference = c == '\'' && quote == c ? "&#39;" : reference_for(c);
        if (reference.empty()) continue;
        out.append(run.substr(written, at - written));
        out.append(reference);
        written = at + 1;
    }
    out.append(run.substr(written));
}

}  // namespace

CharacterMap::CharacterMap(Entries entries) : entries_(std::move(entries)) {
    for (const auto& entry : entries_) {
        std::array<char, 4> bytes{};
        encode_utf8(entry.first, bytes.data());
        first_bytes_.set(static_cast<unsigned char>(bytes[0]));
    }
}

void CharacterMap::apply(std::string_view text, Visit unchanged, Visit replacement) const {
    const char* const end = text.data() + text.size();
    const char* run = text.data();
    for (const char* at = run; at < end;) {
        if (!first_bytes_[static_cast<unsigned char>(*at)]) {
            ++at;
            continue;
        }
        const char* const character = at;
        const auto found = entries_.find(decode_utf8(at));
        if (found == entries_.end()) continue;
        unchanged({run, character});
        replacement(found->second);
        run = at;
    }
    unchanged({run, end});
}

std::shared_ptr<const CharacterMap> overlaid(std::shared_ptr<const CharacterMap> below, const CharacterMap* above) {
    if (above == nullptr) return below;
    CharacterMap::Entries entries = above->entries();
    if (below) entries.insert(below->entries().begin(), below->entries().end());
    return std::make_shared<const CharacterMap>(std::move(entries));
}

std::unique_ptr<Receiver> make_character_map_filter(const CharacterMap& map,
                                                    std::span<const ExpandedName> cdata_elements,
                                                    std::unique_ptr<Receiver> next) {
    return std::make_unique<CharacterMapFilter>(map, cdata_elements, std::move(next));
}

char quote_for(std::string_view value, const CharacterMap* map, bool is_unescaped) {
    bool has_quote = false;
    bool has_apostrophe = false;
    const auto note = [&](std::string_view text) {
        Budget::check();
        has_quote |= text.find('"') != std::string_view::npos;
        has_apostrophe |= text.find('\'') != std::string_view::npos;
    };
    const auto note_run = [&](std::string_view run) {
        if (is_unescaped) note(run);
    };
    map != nullptr ? map->apply(value, note_run, note) : note_run(value);
    return has_quote && !has_apostrophe ? '\'' : '"';
}

bool write_mapped_attribute(OutputBuffer& out, const Attribute& attribute, const CharacterMap& map, bool as_html) {
    bool changes = false;
    map.apply(
        attribute.value, [](std::string_view /*run*/) {}, [&](std::string_view /*replacement*/) { changes = true; });
    if (!changes) return false;
    const char quote = quote_for(attribute.value, &map, false);
    write_tag(out, " ", attribute.name->qualified, "=");
    out.append(quote);
    map.apply(
        attribute.value, [&](std::string_view run) { write_unmapped_run(out, run, quote, as_html); },
        [&](std::string_view replacement) { out.append_unescaped(replacement); });
    out.append(quote);
    return true;
}

}  // namespace lathe::tree
