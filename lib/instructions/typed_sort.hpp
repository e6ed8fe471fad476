// xsl:sort in XSLT 3.0 (§13), and what xsl:for-each-group and xsl:merge share with it. Every key is evaluated once.
// Eight bytes that are in the order of the first key travel with each row, and decide most comparisons.
#pragma once

#include <span>

#include "lib/compile/generator.hpp"
#include "xpath/context/sequences.hpp"

namespace lathe::xpath {
class Collator;
}

namespace lathe::engine {

// The effective values of a sort key's attributes.
struct KeyOrder {
    std::string_view order;
    std::string_view data_type;
    std::string_view lang;
    std::string_view case_order;
    bool names_collation;
    const xpath::Collation* collation;

    bool operator==(const KeyOrder&) const = default;
};

// xsl:sort or xsl:merge-key.
struct KeyComponent {
    const Expr* select = nullptr;
    const Expr* collation = nullptr;
    Setting order;
    Setting data_type;
    Setting lang;
    Setting case_order;
    Setting stable;
    bool takes_first = false;  // XSLT 1.0 behavior.
    xpath::Site site;

    KeyOrder effective_order(const Context& context) const;
};

struct ItemOrder {
    std::span<const KeyComponent> keys;
};

// That of the xsl:sort or xsl:merge-key elements in `content`, for a sequence of this type. Null if there are none.
const ItemOrder* generate_item_order(Generator& generator, std::span<const Child> content,
                                     const xpath::SequenceType& items);
Value sort_items(Value items, const ItemOrder& order, const Context& context);

// The key values of a number of rows. It lies in the scratch space, and frees what is put there while it is filled.
class SortTable {
public:
    // The attributes of `order` are evaluated in `context`. `w3c_code` is for two values that cannot be compared.
    SortTable(const ItemOrder& order, std::uint32_t rows, const Context& context, std::string_view w3c_code);

    // `order` has as many keys as the table's own. The last row completes the table.
    void add_row(const ItemOrder& order, const Context& focus);
    // Each is one atomic value or none.
    std::span<const Value> row(std::uint32_t index) const {
        return values_.subspan(index * keys_.size(), keys_.size());
    }
    // Negative, zero or positive.
    int compare(std::uint32_t one, std::uint32_t other) const;
    // The rows' indexes, in a stable order.
    std::span<const std::uint32_t> sorted() const;

private:
    struct Column {
        bool is_descending;
        bool is_text;
        bool is_number;
    };

    static std::span<const KeyOrder> evaluate_orders(const ItemOrder& order, const Context& context);
    Value evaluate(const KeyComponent& key, Column column, const Context& focus) const;
    void make_comparable(std::size_t column);
    const xpath::Collator* collator_for(const KeyOrder& order) const;
    int compare_values(std::size_t left, std::size_t right) const;

    Transformer& run_;
    std::span<const KeyComponent> keys_;
    std::span<const KeyOrder> orders_;
    std::span<Column> columns_;
    std::span<Value> values_;    // Row by row.
    std::span<Value> compared_;  // The same, but with numbers promoted and strings as their collation keys.
    std::size_t filled_ = 0;
    bool has_heads_ = true;  // The values of the first key are all of one type.
    std::string_view w3c_code_;
    xpath::Collector collector_;
};

}  // namespace lathe::engine
