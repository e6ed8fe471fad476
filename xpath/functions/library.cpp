#include "xpath/functions/library.hpp"

#include <algorithm>
#include <deque>
#include <vector>

#include "tree/memory/lazy.hpp"
#include "tree/text/characters.hpp"
#include "xpath/context/coercion.hpp"
#include "xpath/syntax/parser.hpp"
#include "xpath/syntax/types.hpp"

namespace lathe::xpath {
namespace {

class ConventionalNamespaces final : public Namespaces {
public:
    std::optional<std::string_view> namespace_uri(std::string_view prefix) const override {
        return std::ranges::find(conventional_namespaces, prefix, &NamespaceBinding::prefix)->uri;
    }
};

QName name_in(const LibraryRow& row) {
    const auto [prefix, local] = tree::split_qname(row.name);
    return {*ConventionalNamespaces().namespace_uri(prefix.empty() ? "fn" : prefix), local, prefix};
}

bool take_suffix(std::string_view& text, std::string_view suffix) {
    if (!text.ends_with(suffix)) return false;
    text = tree::trim(text.substr(0, text.size() - suffix.size()));
    return true;
}

}  // namespace

// A row whose signature is parsed, which is done when the function is first asked for.
class FunctionTable::Prepared {
public:
    explicit Prepared(const LibraryRow& row) {
        const std::size_t arrow = row.signature.find("->");
        std::string_view parameters = tree::trim(row.signature.substr(0, arrow));
        signature_.is_variadic = take_suffix(parameters, "...");
        if (take_suffix(parameters, "= .")) signature_.last_argument = Signature::Default::context_item;
        if (take_suffix(parameters, "= string(.)")) signature_.last_argument = Signature::Default::context_string;
        const std::size_t bar = std::min(parameters.find('|'), parameters.size());
        std::vector<SequenceType> types;
        add_types(parameters.substr(0, bar), types);
        signature_.least_arity = types.size();
        add_types(parameters.substr(std::min(bar + 1, parameters.size())), types);
        add_types(row.signature.substr(arrow + 2), types);
        signature_.result = types.back();
        types.pop_back();
        signature_.parameters = arena_.copy_array(types);

        const QName name = name_in(row);
        const Function* const shared = row.call == nullptr ? find_core_function(name.local) : nullptr;
        function = {.uri = name.uri,
                    .local = name.local,
                    .parameters = {},
                    .result = Type::unknown,
                    .call = shared != nullptr ? shared->call : row.call,
                    .properties = (row.properties & property::never_fails) != 0
                                      ? row.properties & ~property::never_fails
                                      : row.properties | property::may_fail,
                    .specialize = shared != nullptr ? shared->specialize : row.specialize,
                    .signature = &signature_};
    }

    Function function{};

private:
    void add_types(std::string_view list, std::vector<SequenceType>& types) {
        tree::Arena terms;
        const std::string text = "function(" + std::string(list) + ") as item()";
        Term& type = parse_sequence_type(text, terms);
        resolve_type(type, ConventionalNamespaces(), terms);
        const std::span<const SequenceType> parts = copy(type.static_type, arena_).details->parts;
        types.insert(types.end(), parts.begin(), parts.end() - 1);
    }

    tree::Arena arena_;
    Signature signature_{};
};

FunctionTable::FunctionTable(std::initializer_list<Chapter> chapters) {
    for (const Chapter chapter : chapters) {
        for (const LibraryRow& row : chapter) entries_.push_back({name_in(row), &row, &prepared_.emplace_back()});
    }
    std::ranges::sort(entries_, {}, local_of);
}

FunctionTable::~FunctionTable() = default;

void FunctionTable::for_each_named(const QName& name, tree::FunctionRef<void(const Function&)> visit) const {
    for (const Entry& entry : std::ranges::equal_range(entries_, name.local, {}, local_of)) {
        if (entry.name.uri == name.uri) visit(entry.prepared->get(*entry.row).function);
    }
}

void FunctionTable::for_each_name(tree::FunctionRef<void(const QName&)> visit) const {
    for (const Entry& entry : entries_) visit(entry.name);
}

namespace {

Value construct(const Call& call) {
    return cast_sequence(call.value(0), *static_cast<const SequenceType*>(call.data), *call.site.context, call.env());
}

// Functions and Operators §18.
struct Constructor {
    static constexpr SequenceType parameter{kinds::atomics, occurs::optional};

    Constructor(std::string_view local, const SequenceType& type)
        : signature{{&parameter, 1}, type, 1},
          function{schema_namespace,  local,     {}, Type::unknown, construct, property::may_fail, nullptr,
                   &signature.result, &signature} {}

    Signature signature;
    Function function;
};

class Library {
public:
    static const Library& get() {
        static const Library library;
        return library;
    }

    void for_each_named(const QName& name, tree::FunctionRef<void(const Function&)> visit) const {
        if (name.uri == schema_namespace) {
            for (const Constructor& each : constructors_) {
                if (each.function.local == name.local) visit(each.function);
            }
            return;
        }
        table.for_each_named(name, visit);
    }

    const FunctionTable table{
        accessor_chapter(), aggregate_chapter(),  array_chapter(),      collection_chapter(),    context_chapter(),
        date_chapter(),     diagnostic_chapter(), formatting_chapter(), higher_order_chapter(),  idref_chapter(),
        json_chapter(),     map_chapter(),        node_chapter(),       number_chapter(),        qname_chapter(),
        reading_chapter(),  regex_chapter(),      sequence_chapter(),   serialization_chapter(), string_chapter(),
        uri_chapter(),
    };

private:
    Library() {
        const auto add_constructor = [&](std::string_view local) {
            const std::optional<Kind> member = find_list_type(local);
            constructors_.emplace_back(local, member ? SequenceType{only(*member), occurs::any}
                                                     : SequenceType{*find_atomic_type(local), occurs::optional});
        };
        for (auto kind = static_cast<int>(Kind::untyped_atomic); kind < static_cast<int>(Kind::notation); ++kind)
            add_constructor(tree::split_qname(name_of(static_cast<Kind>(kind))).local);
        std::ranges::for_each(std::array{"numeric", "error", "NMTOKENS", "IDREFS", "ENTITIES"}, add_constructor);
    }

    std::deque<Constructor> constructors_;
};

}  // namespace

const Function* find_function(const StaticContext& context, const QName& name, std::size_t arity) {
    const Function* found = nullptr;
    for_each_library_function(name, [&](const Function& each) { found = each.accepts(arity) ? &each : found; });
    if (found == nullptr) found = context.find_typed_function(name, arity);
    if (found == nullptr && !name.uri.empty()) found = context.find_function(name.uri, name.local);
    return found != nullptr && found->accepts(arity) ? found : nullptr;
}

void for_each_library_function(const QName& name, tree::FunctionRef<void(const Function&)> visit) {
    Library::get().for_each_named(name, visit);
}

void for_each_library_name(tree::FunctionRef<void(const QName&)> visit) { Library::get().table.for_each_name(visit); }

}  // namespace lathe::xpath
