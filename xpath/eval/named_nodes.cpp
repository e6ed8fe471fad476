#include "xpath/eval/named_nodes.hpp"

#include <algorithm>
#include <vector>

#include "tree/memory/flat_tables.hpp"
#include "xpath/eval/predicate.hpp"

namespace lathe::xpath {
namespace {

// Searching fewer records costs less than asking for the index.
constexpr std::size_t least_records_for_names = 256;

// The records of a document's elements and attributes, by their tags.
class NodesByName {
public:
    using Indexes = std::span<const tree::NodeIndex>;

    // Null until the searches that it would have spared, of `cost` records each, have cost more than building it.
    static const NodesByName* of(const tree::Document& document, std::size_t cost, Environment& env) {
        static constexpr char owner = 0;
        constexpr std::size_t searches_per_build = 12;
        auto& index = env.caches(document).get<NodesByName>(&owner);
        if (index.is_built_) return &index;
        if ((index.searched_ += cost) < searches_per_build * document.size()) return nullptr;
        index.build(document);
        return &index;
    }

    Indexes with(tree::Tag tag) const {
        const auto found = parts_.find(tag);
        return found != parts_.end() ? indexes_.span().subspan(found->second.begin, found->second.size) : Indexes{};
    }

private:
    struct Part {
        std::uint32_t begin;
        std::uint32_t size;
    };

    void build(const tree::Document& document) {
        const std::span<const tree::NodeRecord> records(document.records(), document.size());
        const auto is_named = [](const tree::NodeRecord& record) {
            return record.kind() == tree::NodeKind::element || record.kind() == tree::NodeKind::attribute;
        };
        for (const tree::NodeRecord& record : records) {
            if (is_named(record)) ++parts_[record.tag].size;
        }
        std::uint32_t total = 0;
        for (auto& [tag, part] : parts_) total += std::exchange(part, {total, 0}).size;
        indexes_.spare(total);
        indexes_.commit(total);
        for (tree::NodeIndex at = 0; at < records.size(); ++at) {
            if (!is_named(records[at])) continue;
            Part& part = parts_[records[at].tag];
            indexes_[part.begin + part.size++] = at;
        }
        is_built_ = true;
    }

    tree::FlatMap<tree::Tag, Part> parts_;
    tree::Buffer<tree::NodeIndex> indexes_;
    std::size_t searched_ = 0;
    bool is_built_ = false;
};

// The elements or attributes of one name that lie inside a node.
class NamedInside final : public NodesExpr {
public:
    NamedInside(const Expr* origin, tree::Tag tag, Operands conditions)
        : origin_(origin), tag_(tag), conditions_(conditions) {}

    bool visit_unordered(const Context& context, NodeVisitor visitor) const override { return visit(context, visitor); }
    bool visit(const Context& context, NodeVisitor visitor) const override {
        Environment& env = context.env;
        const Node from = origin_->first(context);
        if (!from) return true;
        env.poll();
        const auto offer = [&](tree::NodeIndex at) {
            for (const Expr* condition : conditions_) {
                if (!satisfies(*condition, from.at(at), env)) return true;
            }
            return visitor(from.at(at));
        };
        const tree::NodeIndex end = from.end();
        const bool is_large = end > from.index + least_records_for_names;
        if (const NodesByName* const index = is_large ? NodesByName::of(*from.document, 0, env) : nullptr) {
            const NodesByName::Indexes all = index->with(tag_);
            for (auto at = std::ranges::upper_bound(all, from.index); at != all.end() && *at < end; ++at) {
                if (!offer(*at)) return false;
            }
            return true;
        }
        const tree::NodeRecord* const records = from.document->records();
        const tree::Tag tag = tag_;
        tree::NodeIndex at = from.index + 1;
        while (at < end && (records[at].tag != tag || offer(at))) ++at;
        if (is_large) NodesByName::of(*from.document, at - from.index, env);
        return at >= end;
    }

private:
    const Expr* origin_;
    tree::Tag tag_;
    Operands conditions_;
};

// A path down from the context node, which is empty unless the document has nodes with all of some tags.
class UnlessNameIsMissing final : public Expr {
public:
    UnlessNameIsMissing(Expr* path, std::span<const tree::Tag> tags) : path_(path), tags_(tags) {}

    Value value(const Context& context) const override { return Value::of_nodes(nodes(context)); }
    bool boolean(const Context& context) const override { return may_find(context) && path_->boolean(context); }
    std::string_view string(const Context& context) const override {
        return may_find(context) ? path_->string(context) : std::string_view{};
    }
    double number(const Context& context) const override { return context.env.to_number(string(context)); }
    Nodes nodes(const Context& context) const override { return may_find(context) ? path_->nodes(context) : Nodes{}; }
    bool visit(const Context& context, NodeVisitor visitor) const override {
        return !may_find(context) || path_->visit(context, visitor);
    }
    bool visit_unordered(const Context& context, NodeVisitor visitor) const override {
        return !may_find(context) || path_->visit_unordered(context, visitor);
    }
    Node first(const Context& context) const override { return may_find(context) ? path_->first(context) : Node{}; }
    std::size_t count(const Context& context) const override { return may_find(context) ? path_->count(context) : 0; }
    bool each(const Context& context, ItemVisitor visitor) const override {
        return !may_find(context) || path_->each(context, visitor);
    }
    std::size_t count_items(const Context& context) const override { return count(context); }

private:
    bool may_find(const Context& context) const {
        return context.node.end() <= context.node.index + least_records_for_names || has_names(context);
    }
    bool has_names(const Context& context) const {
        const NodesByName* const index =
            NodesByName::of(*context.node.document, least_records_for_names / 4, context.env);
        return index == nullptr || std::ranges::none_of(tags_, [&](tree::Tag tag) { return index->with(tag).empty(); });
    }

    const Expr* path_;
    std::span<const tree::Tag> tags_;
};

std::optional<tree::Tag> tag_named_by(const Term& step, const StaticContext& context) {
    if (step.test != NodeTest::name) return std::nullopt;
    const StepTest test = tag_test(step, context);
    return test.exact ? std::optional(test.tags.wanted) : std::nullopt;
}

// The node that `descendant::a` or `descendant-or-self::node()/@a` looks into; null for another step.
const Term* searched_node(const Term& step) {
    const Term& origin = step.origin();
    if (step.indexed != 0 ||
        std::ranges::any_of(step.predicates(), [](const Term* test) { return is_positional(*test); }))
        return nullptr;
    if (step.axis == Axis::descendant) return origin.has(property::at_most_one) ? &origin : nullptr;
    const bool follows_all = origin.op == Op::step && origin.axis == Axis::descendant_or_self &&
                             origin.test == NodeTest::node && origin.predicates().empty();
    return step.axis == Axis::attribute && follows_all && origin.origin().has(property::at_most_one) ? &origin.origin()
                                                                                                     : nullptr;
}

// The names in a path of two or more steps down from the context node, last first. None if it has a predicate, whose
// errors and effects must not be skipped.
std::vector<tree::Tag> tags_on_the_way(const Term& path, const StaticContext& context) {
    std::vector<tree::Tag> tags;
    const Term* step = &path;
    for (; step->op == Op::step && step->axis <= Axis::attribute && step->predicates().empty();
         step = &step->origin()) {
        if (const std::optional<tree::Tag> tag = tag_named_by(*step, context)) tags.push_back(*tag);
    }
    if ((step->op != Op::context && step->op != Op::children) || path.origin().op == Op::context) tags.clear();
    return tags;
}

}  // namespace

Expr* generate_path_by_names(const Term& step, Generator& generator) {
    if (const Term* const origin = searched_node(step)) {
        if (const std::optional<tree::Tag> tag = tag_named_by(step, generator.context)) {
            const Expr* const from = generator.generate(*origin);
            return generator.make<NamedInside>(from, *tag, generator.generate(step.predicates()));
        }
    }
    Expr* const path = generate_path(step, generator);
    const std::vector<tree::Tag> tags = tags_on_the_way(step, generator.context);
    // Asking costs a little on every evaluation, and pays in the validators that later versions are used for.
    if (tags.empty() || generator.context.level == Level::xpath_1) return path;
    path->site = {&generator.context, step.offset, step.length};
    return generator.make<UnlessNameIsMissing>(path, generator.storage.copy_array(tags));
}

}  // namespace lathe::xpath
