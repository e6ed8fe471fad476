// An executable expression. It has an entry point for each type, so that a consumer asks for just what it needs:
// `test="a/b"` stops at the first hit and builds nothing. Each entry point converts as XPath 1.0 §4 says.
// Code for XPath 3.1 asks for a number or a string only where the static type is one.
//
// Expressions are immutable, live in a Storage and are never destroyed.
#pragma once

#include <string_view>

#include "tree/memory/function_ref.hpp"
#include "xpath/context/environment.hpp"
#include "xpath/context/static_context.hpp"

namespace lathe::xpath {

// Returns false to stop. It must not rewind the scratch space below where it found it.
using NodeVisitor = tree::FunctionRef<bool(Node)>;
// Returns false to stop. If it goes on, the item and whatever it has allocated in the scratch space may be freed.
using ItemVisitor = tree::FunctionRef<bool(Value)>;

class Expr {
public:
    virtual Value value(const Context& context) const = 0;
    virtual bool boolean(const Context& context) const;
    virtual double number(const Context& context) const;
    virtual std::string_view string(const Context& context) const;
    // Appends the string to Environment::text.
    virtual void append(const Context& context) const;

    // These fail unless the value is a node-set.
    virtual Nodes nodes(const Context& context) const;
    // In document order; false if the visitor stopped.
    virtual bool visit(const Context& context, NodeVisitor visitor) const;
    // In any order, and perhaps a node more than once.
    virtual bool visit_unordered(const Context& context, NodeVisitor visitor) const;
    virtual Node first(const Context& context) const;
    virtual std::size_t count(const Context& context) const;

    // The items of any sequence, made only as they are asked for; false if the visitor stopped.
    virtual bool each(const Context& context, ItemVisitor visitor) const;
    virtual std::size_t count_items(const Context& context) const;
    // Empty if there is none.
    Value first_item(const Context& context) const;
    // The effective boolean value of a value that it gave.
    bool truth_of(Value value) const {
        return value.type() <= Type::nodes ? Environment::to_boolean(value) : convert_to_boolean(value);
    }

    Site site;

protected:
    ~Expr() = default;
    Nodes require_nodes(Value value, Environment& env) const {
        return value.type() == Type::nodes ? value.nodes() : convert_to_nodes(value, env);
    }

private:
    bool convert_to_boolean(Value value) const;
    Nodes convert_to_nodes(Value value, Environment& env) const;
};

// Bases for expressions of one static type, which need define only that type's entry point.
class BooleanExpr : public Expr {
public:
    Value value(const Context& context) const final;
    bool boolean(const Context& context) const override = 0;
    double number(const Context& context) const final;

protected:
    ~BooleanExpr() = default;
};

class NumberExpr : public Expr {
public:
    Value value(const Context& context) const override;
    double number(const Context& context) const override = 0;
    void append(const Context& context) const final;

protected:
    ~NumberExpr() = default;
};

class StringExpr : public Expr {
public:
    Value value(const Context& context) const override;
    bool boolean(const Context& context) const final;
    std::string_view string(const Context& context) const override = 0;

protected:
    ~StringExpr() = default;
};

// A node-set that is produced lazily, by visit().
class NodesExpr : public Expr {
public:
    Value value(const Context& context) const final;
    bool boolean(const Context& context) const override;
    double number(const Context& context) const override;
    std::string_view string(const Context& context) const override;
    Nodes nodes(const Context& context) const override;
    bool visit(const Context& context, NodeVisitor visitor) const override = 0;
    Node first(const Context& context) const override;
    std::size_t count(const Context& context) const override;
    bool each(const Context& context, ItemVisitor visitor) const final;
    std::size_t count_items(const Context& context) const final { return count(context); }

protected:
    ~NodesExpr() = default;
};

// `source` offers nodes to the visitor that it is given.
template <class Source>
[[gnu::always_inline]] inline Node first_visited(const Source& source) {
    Node found;
    source([&](Node node) {
        found = node;
        return false;
    });
    return found;
}

template <class Source>
[[gnu::always_inline]] inline std::size_t count_visited(const Source& source) {
    std::size_t total = 0;
    source([&](Node) {
        ++total;
        return true;
    });
    return total;
}

template <class Source>
[[gnu::always_inline]] inline NodeSetBuilder collect_visited(Environment& env, const Source& source) {
    NodeSetBuilder found(env);
    source([&](Node node) {
        env.node_stack.push_back(node);
        return true;
    });
    return found;
}

bool visit_items(Value sequence, Environment& env, ItemVisitor visitor);

inline bool visit_all(Nodes nodes, NodeVisitor visitor) {
    for (const Node node : nodes) {
        if (!visitor(node)) return false;
    }
    return true;
}

}  // namespace lathe::xpath
