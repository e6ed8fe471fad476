// The XPath 1.0 expressions in which the checker has found no fault. Most of a large stylesheet's are repeated, and
// whether a text is sound in another place depends only on what its prefixes and variables mean there.
#pragma once

#include "lib/compile/expression_context.hpp"
#include "tree/memory/flat_tables.hpp"
#include "tree/text/hash.hpp"

namespace lathe::engine {

class SoundExpressions {
public:
    explicit SoundExpressions(const Program& program) : program_(program) {
        std::size_t nodes = 0;
        for (const auto& document : program.documents) nodes += document->size();
        if (!program.is_xslt_3) entries_.reserve(std::min(nodes / nodes_per_entry, most_entries));
    }

    // `term` was made of the attribute's text, and nests `levels` deep.
    void add(Node attribute, const xpath::Term& term, std::size_t levels) {
        if (entries_.size() == most_entries) return;
        Entry entry{.levels = levels};
        xpath::for_each_term(term, [&](const xpath::Term& part) {
            if (!part.prefix.empty() && (entry.prefixes == nullptr || entry.prefixes->prefix != part.prefix))
                entry.prefixes = arena_.make<UriList>(part.uri, entry.prefixes, part.prefix);
            if (part.op == xpath::Op::variable)
                entry.variables =
                    arena_.make<Variables>(program_.names->find_expanded(part.local, part.uri), entry.variables);
        });
        entries_.emplace(attribute.text(), entry);
    }

    // How deeply the attribute's expression nests, if it is known to be sound in this place.
    std::optional<std::size_t> find(Node attribute, const Scope* scope) const {
        const auto found = entries_.find(attribute.text());
        if (found == entries_.end()) return std::nullopt;
        const Entry& entry = found->second;
        for (const UriList* each = entry.prefixes; each != nullptr; each = each->rest) {
            if (attribute.document->namespace_uri(attribute.parent().index, each->prefix) != each->uri)
                return std::nullopt;
        }
        for (const Variables* each = entry.variables; each != nullptr; each = each->rest) {
            if (!is_declared(each->name, scope)) return std::nullopt;
        }
        return entry.levels;
    }

private:
    static constexpr std::size_t most_entries = 20'000;
    static constexpr std::size_t nodes_per_entry = 24;

    struct Variables {
        NameId name;
        const Variables* rest;
    };
    struct Entry {
        std::size_t levels;
        const UriList* prefixes = nullptr;
        const Variables* variables = nullptr;
    };

    bool is_declared(NameId name, const Scope* scope) const {
        while (scope != nullptr && scope->name != name) scope = scope->outer;
        return scope != nullptr || program_.global_slots.find(name) != nullptr;
    }

    const Program& program_;
    tree::Arena arena_;
    tree::FlatMap<std::string_view, Entry, tree::TextHash> entries_;
};

}  // namespace lathe::engine
