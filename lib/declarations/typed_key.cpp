// xsl:key and key() in XSLT 3.0 (§20.2). Strings under the code point collation go in the same kind of index as in
// XSLT 1.0. Any other value is given a number by a table, and indexed under that.
#include <algorithm>
#include <vector>

#include "lib/compile/checker.hpp"
#include "lib/compile/declarer.hpp"
#include "lib/declarations/key.hpp"
#include "lib/declarations/own_context.hpp"
#include "tree/text/characters.hpp"
#include "tree/uri.hpp"
#include "xpath/eval/value_index.hpp"
#include "xpath/key_table.hpp"

namespace lathe::engine {
namespace {

struct TypedKeyCode {
    std::span<const KeyDefinition> definitions;
    std::uint32_t frame_size;
    bool matches_namespace_nodes;
};

// What Program::keys holds at this level.
struct TypedKey : Key {
    const xpath::Collation* collation = nullptr;
    bool is_composite = false;
    bool compares_strings = false;  // Backwards-compatible mode.
    Lazy<TypedKeyCode> code;

    bool has_plain_strings() const { return collation == nullptr && !is_composite; }
};

constexpr auto typed_key_attributes = std::to_array<AttributeRule>({
    {"name", Syntax::declared_name, is_required},
    {"match", Syntax::pattern, is_required},
    {"use", Syntax::expression},
    boolean_attribute("composite"),
    {"collation", Syntax::string},
});

const xpath::Collation* collation_of_key(Declarer& declarer, const ExpressionContext& context) {
    const Node attribute = tree::find_attribute(context.host_node(), "collation");
    if (!attribute) return context.default_collation();
    const std::string_view uri = tree::trim(attribute.text());
    const Collations::Entry* const entry = declarer.program.collations.find(
        tree::is_url(uri) ? std::string(uri) : tree::resolve_to_reference(uri, context.base_uri()));
    if (entry == nullptr) declarer.problems.error("XTSE1210", attribute, "there is no collation " + in_quotes(uri));
    return entry != nullptr ? entry->collation.get() : nullptr;
}

const Routine* declare_typed_key(Declarer& declarer, const Declaration& declaration) {
    const Node element = declaration.element;
    Key*& known = declarer.program.keys[declarer.name_of(declaration)];
    if (known == nullptr) known = declarer.program.storage.own<TypedKey>();
    auto& key = static_cast<TypedKey&>(*known);
    const ExpressionContext context(declarer.program, element, nullptr);
    const xpath::Collation* const collation = collation_of_key(declarer, context);
    const bool is_composite = is_yes(element, "composite");
    const auto conflict = [&](std::string_view code, const std::string& what) {
        declarer.problems.error(code, element, "the declarations of a key must agree in " + what,
                                {{"this is another", tree::locate(key.declarations.back().element)}});
    };
    if (!key.declarations.empty() && collation != key.collation) conflict("XTSE1220", "their collation");
    if (!key.declarations.empty() && is_composite != key.is_composite) conflict("XTSE1222", "being composite");
    key.declarations.push_back(declaration);
    key.collation = collation;
    key.is_composite = is_composite;
    key.compares_strings = key.compares_strings || (context.level == xpath::Level::backwards && !is_composite);
    return nullptr;
}

void check_key_specifier(Checker& checker, const CheckedElement& checked) {
    if (attribute_value(checked.element, "use").has_value() == checked.content.empty()) return;
    checker.problems.error("XTSE1205", checked.content.empty() ? checked.element : checked.content.front().node,
                           written(checked.element) + " needs either a use attribute or content, and not both");
}

const TypedKeyCode* generate_typed_key(const Program& program, const Key& key, std::string* explanation) {
    std::vector<KeyDefinition> definitions;
    TypedKeyCode code{};
    for (const Declaration& declaration : key.declarations) {
        const Node element = declaration.element;
        Generator generator(program, declaration, explanation);
        const Generator::Inside inside(generator, element);
        const xpath::Pattern* const match = generator.pattern(element, "match");
        generator.state.focus = {xpath::kinds::nodes, xpath::occurs::one};
        const Expr* use = generator.expression(element, "use", xpath::Use::value);
        if (use == nullptr) use = generator.items(element, generator.content(element), true).value;
        definitions.push_back({match, use});
        code.frame_size = std::max(code.frame_size, slots_used_by(generator));
        code.matches_namespace_nodes =
            code.matches_namespace_nodes || match->accepts(tree::make_tag(tree::NodeKind::namespace_node));
    }
    code.definitions = program.storage.copy_array(definitions);
    return program.storage.make<TypedKeyCode>(code);
}

// The nodes of one document by their values of one key.
class TypedKeyIndex {
public:
    TypedKeyIndex(const TypedKey& key, Transformer& run) : key_(key), run_(run), others_({key.collation, run}) {}

    void add(Value values, Node node) {
        for_each_value(
            values, [&](std::string_view text) { by_text_.add(text, node); },
            [&](Value other) { by_number_.add(as_bytes(others_.add(other, true)), node); });
    }

    void finish(tree::Arena& arena) {
        by_text_.finish(arena);
        by_number_.finish(arena);
    }

    Nodes find(Value wanted) {
        if (key_.has_plain_strings()) {
            if (wanted.type() == xpath::Type::string) return by_text_.find(wanted.text());
            if (wanted.has_only_nodes()) return by_text_.find_any(wanted.nodes(), run_);
        }
        Nodes first;
        tree::Buffer<Nodes> lists;
        const auto take = [&](Nodes found) {
            if (!found.empty()) first.empty() ? static_cast<void>(first = found) : lists.push_back(found);
        };
        for_each_value(
            wanted, [&](std::string_view text) { take(by_text_.find(text)); },
            [&](Value other) {
                others_.for_each_same(other,
                                      [&](const std::uint32_t number) { take(by_number_.find(as_bytes(number))); });
            });
        if (lists.empty()) return first;
        // Equal values give the same list, which is added once.
        lists.push_back(first);
        std::ranges::sort(lists, {}, &Nodes::data);
        xpath::NodeSetBuilder all(run_);
        const Node* previous = nullptr;
        for (const Nodes list : lists) {
            if (std::exchange(previous, list.data()) != list.data()) run_.node_stack.append(list);
        }
        return all.sort_and_finish();
    }

private:
    static std::string_view as_bytes(const std::uint32_t& number) {
        return {reinterpret_cast<const char*>(&number), sizeof number};
    }

    // NaN equals nothing, unless it is part of a composite key.
    void for_each_value(Value items, const auto& on_text, const auto& on_other) {
        const Value atomics = xpath::atomize(items, run_);
        if (key_.is_composite) return on_other(atomics);
        for (Value value : xpath::Items(atomics)) {
            run_.poll();
            if (key_.compares_strings) value = Value::of_string(xpath::string_of(value, run_));
            if (value.type() == xpath::Type::string && key_.has_plain_strings()) {
                on_text(value.text());
            } else if (!xpath::is_nan(value)) {
                on_other(value);
            }
        }
    }

    const TypedKey& key_;
    Transformer& run_;
    xpath::ValueIndex by_text_;
    xpath::KeyTable others_;
    xpath::ValueIndex by_number_;
};

struct IndexedKey {
    bool is_building = false;
    std::optional<TypedKeyIndex> index;
};

void fill_typed_index(TypedKeyIndex& index, const TypedKeyCode& code, const tree::Document& document,
                      Transformer& run) {
    const Transformer::Mark mark = run.mark();
    const auto add = [&](Node node) {
        for (const KeyDefinition& definition : code.definitions) {
            if (!definition.match->matches(node, run)) continue;
            definition.use->site.placing([&] { index.add(definition.use->value({node, 1, 1, run}), node); });
            run.rewind(mark);
        }
        return true;
    };
    for (Node node{&document, 0, 0}; node.index < document.size(); ++node.index) {
        run.poll();
        add(node);
        if (code.matches_namespace_nodes && node.is_element()) tree::for_each_namespace_node(node, add);
    }
    index.finish(run.caches(document).storage);
}

void build_typed_index(IndexedKey& indexed, const TypedKey& key, const tree::Document& document, Transformer& run,
                       const xpath::Site& site) {
    if (indexed.is_building) site.raise("XTDE0640", "this key is needed to work out its own values");
    const Program& package = program_of(*site.context);
    const TypedKeyCode& code =
        code_on_demand(key.code, package, run, [&] { return generate_typed_key(package, key, nullptr); });
    indexed.is_building = true;
    try {
        in_own_context(run, code.frame_size, site,
                       [&] { fill_typed_index(indexed.index.emplace(key, run), code, document, run); });
    } catch (const Error&) {
        indexed.index.reset();
        indexed.is_building = false;
        throw;
    }
    indexed.is_building = false;
}

Nodes in_subtree(Nodes nodes, Node top) {
    const std::uint64_t end = top.is_container() ? top.at(top.end()).order() : top.order() + 1;
    return {std::ranges::lower_bound(nodes, top.order(), {}, &Node::order),
            std::ranges::lower_bound(nodes, end, {}, &Node::order)};
}

// `arguments` are those after the name.
Nodes look_up_typed_key(const Key& key, xpath::Operands arguments, const Context& context, const xpath::Site& site) {
    Transformer& run = Transformer::of(context);
    const Value wanted = arguments[0]->value(context);
    const Node top =
        arguments.size() > 1 ? arguments[1]->first(context) : (context.node ? context.node.root() : Node{});
    if (!top) site.raise("XTDE1270", "key() needs a context node, or a node as its third argument");
    if (top.root().kind() != tree::NodeKind::root)
        site.raise("XTDE1270", "key() searches only a tree that has a document node at its root");
    auto& indexed = run.caches(*top.document).get<IndexedKey>(&key);
    if (!indexed.index || indexed.is_building)
        build_typed_index(indexed, static_cast<const TypedKey&>(key), *top.document, run, site);
    const Nodes found = indexed.index->find(wanted);
    return top.index == 0 ? found : in_subtree(found, top);
}

class KnownTypedKey final : public Expr {
public:
    KnownTypedKey(const Key* key, xpath::Operands arguments) : key_(key), arguments_(arguments) {}
    Value value(const Context& context) const override { return Value::of_nodes(nodes(context)); }
    Nodes nodes(const Context& context) const override {
        return site.placing([&] { return look_up_typed_key(*key_, arguments_, context, site); });
    }

private:
    const Key* key_;
    xpath::Operands arguments_;
};

Value call_typed_key(const xpath::Call& call) {
    const Key& key =
        named_by_argument(call.string(0), &program_of(*call.site.context).keys, "key", "XTDE1260", call.site);
    return Value::of_nodes(look_up_typed_key(key, call.arguments.subspan(1), call.context, call.site));
}

Expr* specialize_typed_key(const xpath::Binding& binding) {
    const auto name = binding.literal(0);
    if (!name) return nullptr;
    const Program& program = program_of(binding.context);
    const Key* const found = program.keys.get(find_name(program, binding.context.host_node(), *name));
    return found != nullptr ? binding.storage.make<KnownTypedKey>(found, binding.arguments.subspan(1)) : nullptr;
}

// The value is atomized here and not by a conversion, since an index can guess the next of a run of nodes.
constexpr xpath::Properties key_properties = xpath::property::reads_run | xpath::property::streams_in_order;
constexpr auto typed_key_functions = std::to_array<xpath::LibraryRow>({
    {"key", "xs:string, item()* -> node()*", call_typed_key, key_properties | xpath::property::reads_document,
     specialize_typed_key},
    {"key", "xs:string, item()*, node() -> node()*", call_typed_key, key_properties, specialize_typed_key},
});

}  // namespace

void explain_typed_key(const Program& program, const Key& key, std::string& text) {
    generate_typed_key(program, key, &text);
}

xpath::Chapter key_chapter() { return typed_key_functions; }

extern constexpr ElementRule xsl_key_3{
    .local = "key",
    .placement = Placement::top_level,
    .content = Content::template_,
    .attributes = typed_key_attributes,
    .declare = declare_typed_key,
    .check_last = check_key_specifier,
};

}  // namespace lathe::engine
