#include "lib/declarations/key.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <vector>

#include "lib/compile/declarer.hpp"
#include "lib/compile/generator.hpp"
#include "xpath/eval/value_index.hpp"

namespace lathe::engine {
namespace {

constexpr auto key_attributes = std::to_array<AttributeRule>({
    {"name", Syntax::qname, is_required},
    {.name = "match",
     .syntax = Syntax::pattern,
     .required = true,
     .forbidden = {.variables = true, .current = true, .key = true}},
    {.name = "use",
     .syntax = Syntax::expression,
     .required = true,
     .forbidden = {.variables = true, .key = true},
     .or_content = true},
});

const Routine* declare_key(Declarer& declarer, const Declaration& declaration) {
    declarer.entry(declarer.program.keys, declarer.name_of(declaration)).declarations.push_back(declaration);
    return nullptr;
}

const std::span<const KeyDefinition>* generate_key(const Program& program, const Key& key, std::string* explanation) {
    std::vector<KeyDefinition> definitions;
    for (const Declaration& declaration : key.declarations) {
        Generator generator(program, declaration, explanation);
        const Generator::Inside inside(generator, declaration.element);
        definitions.push_back({generator.pattern(declaration.element, "match"),
                               generator.expression(declaration.element, "use", xpath::Use::value)});
    }
    return program.storage.make<std::span<const KeyDefinition>>(program.storage.copy_array(definitions));
}

struct KeyIndex {
    enum class State : std::uint8_t { absent, building, built };
    State state = State::absent;
    xpath::ValueIndex values;
};

void add_key_values(xpath::ValueIndex& index, const Expr& use, Node node, Transformer& run) {
    const Transformer::Mark mark = run.mark();
    run.current = node;
    const Value value = use.value({node, 1, 1, run});
    if (value.type() == xpath::Type::nodes) {
        for (const Node source : value.nodes()) index.add(run.string_value(source), node);
    } else {
        index.add(run.to_string(value), node);
    }
    run.rewind(mark);
}

void build_key_index(KeyIndex& index, const Key& key, const tree::Document& document, Transformer& run,
                     const xpath::Site& site) {
    if (index.state == KeyIndex::State::building) site.fail("this key is needed to work out its own values");
    index.state = KeyIndex::State::building;
    const Node outer = run.current;
    run.stack.run(run.program.stack_per_call, [&] {
        const std::span<const KeyDefinition> definitions =
            run.program.make_once(key.definitions, [&] { return generate_key(run.program, key, nullptr); });
        for (Node node{&document, 0, 0}; node.index < document.size(); ++node.index) {
            run.poll();
            for (const KeyDefinition& definition : definitions) {
                if (definition.match->matches(node, run)) add_key_values(index.values, *definition.use, node, run);
            }
        }
    });
    run.current = outer;
    index.values.finish(run.caches(document).storage);
    index.state = KeyIndex::State::built;
}

// libxslt indexes every key of a document as soon as one is asked for. That shows only in the numbers of
// generate-id(), so only the keys that call it are built. DocBook's anchors depend on this.
void build_numbering_keys(const tree::Document& document, Transformer& run, const xpath::Site& site) {
    if (std::exchange(run.caches(document).get<bool>(&run.program.keys), true)) return;
    std::vector<const Key*> keys;
    for (const auto& [name, key] : run.program.keys.entries()) {
        if (key->calls_generate_id()) keys.push_back(key);
    }
    std::ranges::stable_sort(keys, std::greater{}, [](const Key* key) { return key->declarations.back().precedence; });
    for (const Key* key : keys) {
        auto& index = run.caches(document).get<KeyIndex>(key);
        if (index.state == KeyIndex::State::absent) build_key_index(index, *key, document, run, site);
    }
}

Nodes look_up_key(const Key& key, Value wanted, const Context& context, const xpath::Site& site) {
    Transformer& run = Transformer::of(context);
    auto& index = run.caches(*context.node.document).get<KeyIndex>(&key);
    if (index.state == KeyIndex::State::absent && run.departures.processing)
        build_numbering_keys(*context.node.document, run, site);
    if (index.state != KeyIndex::State::built) build_key_index(index, key, *context.node.document, run, site);
    return wanted.type() == xpath::Type::nodes ? index.values.find_any(wanted.nodes(), run)
                                               : index.values.find(run.to_string(wanted));
}

class KnownKey final : public Expr {
public:
    KnownKey(const Key* key, const Expr* wanted) : key_(key), wanted_(wanted) {}
    Value value(const Context& context) const override { return Value::of_nodes(nodes(context)); }
    Nodes nodes(const Context& context) const override {
        return look_up_key(*key_, wanted_->value(context), context, site);
    }

private:
    const Key* key_;
    const Expr* wanted_;
};

Value call_key(const xpath::Call& call) {
    const Program& program = Transformer::of(call.context).program;
    const std::string_view name = call.string(0);
    const auto [uri, local] = expand_argument(name, call.site);
    const Key* const found = program.keys.get(program.names->find_expanded(local, uri));
    const Value wanted = call.value(1);
    if (found != nullptr) return Value::of_nodes(look_up_key(*found, wanted, call.context, call.site));
    if (!program.departures.tolerate_errors)
        call.site.fail("there is no key named '" + std::string(name) + "'" + std::string(compat_tolerates));
    return Value::of_nodes({});
}

Expr* specialize_key(const xpath::Binding& binding) {
    const auto name = binding.literal(0);
    if (!name) return nullptr;
    const Program& program = program_of(binding.context);
    const Key* const found = program.keys.get(find_name(program, binding.context.host_node(), *name));
    return found != nullptr ? binding.storage.make<KnownKey>(found, binding.arguments[1]) : nullptr;
}

}  // namespace

void explain_keys(const Program& program, std::string& text) {
    for (const auto& key : program.keys.entries()) {
        if (program.is_xslt_3) {
            explain_typed_key(program, *key.value, text);
        } else {
            generate_key(program, *key.value, &text);
        }
    }
}

constexpr xpath::Function key_function{
    "",
    "key",
    "sa",
    xpath::Type::nodes,
    call_key,
    xpath::property::reads_document | xpath::property::reads_run | xpath::property::may_fail,
    specialize_key};

extern constexpr ElementRule xsl_key{
    .local = "key",
    .placement = Placement::top_level,
    .if_stray_content = Compat::accepts,
    .attributes = key_attributes,
    .declare = declare_key,
};

}  // namespace lathe::engine
