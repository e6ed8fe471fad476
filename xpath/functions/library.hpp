// The library of Functions and Operators 3.1: a table for each chapter, and the look-up over them.
#pragma once

#include <deque>
#include <initializer_list>
#include <span>
#include <string_view>
#include <vector>

#include "tree/memory/lazy.hpp"
#include "xpath/context/function.hpp"
#include "xpath/context/namespaces.hpp"

namespace lathe::xpath {

// A name may have several rows, of different arities.
struct LibraryRow {
    // Without a prefix for fn; else with `math:`, `map:` or `array:`.
    std::string_view name;
    // The parameters' types, `->` and the result's, in XPath's syntax. Parameters after a `|` are optional. The last
    // may end in `...` to be repeated, or in `= .` or `= string(.)` to have that as its default.
    std::string_view signature;
    // Arguments come converted to their types: read them with Call::value(), or a string, double or boolean with
    // its own accessor. The empty sequence is then "". Null: the code of XPath 1.0's function of this name.
    Value (*call)(const Call&);
    // As Function::properties. Every function may fail unless its row has property::never_fails.
    // property::streams_in_order says that its nodes are in document order.
    Properties properties = 0;
    Expr* (*specialize)(const Binding&) = nullptr;
};

namespace property {
// Only in a LibraryRow.
inline constexpr Properties never_fails = 1U << 31;
}  // namespace property

using Chapter = std::span<const LibraryRow>;

// The functions of some chapters by name. Any number of threads may use it.
class FunctionTable {
public:
    explicit FunctionTable(std::initializer_list<Chapter> chapters);
    ~FunctionTable();

    void for_each_named(const QName& name, tree::FunctionRef<void(const Function&)> visit) const;
    void for_each_name(tree::FunctionRef<void(const QName&)> visit) const;

private:
    class Prepared;
    struct Entry {
        QName name;
        const LibraryRow* row;
        const tree::Lazy<Prepared>* prepared;
    };

    static std::string_view local_of(const Entry& entry) { return entry.name.local; }

    std::vector<Entry> entries_;  // By local name.
    std::deque<tree::Lazy<Prepared>> prepared_;
};

Chapter accessor_chapter();
Chapter diagnostic_chapter();
Chapter number_chapter();
Chapter string_chapter();
Chapter regex_chapter();
Chapter date_chapter();
Chapter formatting_chapter();
Chapter qname_chapter();
Chapter node_chapter();
Chapter sequence_chapter();
Chapter aggregate_chapter();
Chapter idref_chapter();
Chapter uri_chapter();
Chapter reading_chapter();
Chapter collection_chapter();
Chapter context_chapter();
Chapter higher_order_chapter();
Chapter map_chapter();
Chapter array_chapter();
Chapter json_chapter();
Chapter serialization_chapter();

// A function of the library, a constructor function or one of the host's. Null if none has this name and arity.
const Function* find_function(const StaticContext& context, const QName& name, std::size_t arity);
// Those of the library with this name, whatever their arity.
void for_each_library_function(const QName& name, tree::FunctionRef<void(const Function&)> visit);
void for_each_library_name(tree::FunctionRef<void(const QName&)> visit);

}  // namespace lathe::xpath
