// Function items. Each is a cell whose word points to its code and whose values are what it has captured.
#pragma once

#include <optional>
#include <span>

#include "xpath/items/atomic.hpp"
#include "xpath/items/cell.hpp"
#include "xpath/items/sequence_type.hpp"

namespace lathe::xpath {

class Environment;

// What function items made at one place have in common. It lasts at least as long as the run.
class FunctionCode {
public:
    using Captured = std::span<const Value>;

    virtual std::optional<QName> name(Captured /*captured*/) const { return std::nullopt; }
    virtual SequenceType parameter(Captured captured, std::size_t index) const = 0;
    virtual SequenceType result(Captured captured) const = 0;
    // There are as many arguments as the arity, not yet converted. The callee may change them.
    virtual Value call(Captured captured, std::span<Value> arguments, Environment& env) const = 0;

protected:
    ~FunctionCode() = default;
};

// A view of a function, or of a map or an array as the function that it is.
class FunctionItem {
public:
    explicit FunctionItem(Value item) : item_(item) {}
    static Value make(const FunctionCode& code, std::size_t arity, FunctionCode::Captured captured,
                      tree::Arena& arena) {
        return Value::of_cell(Cell::make(reinterpret_cast<std::uintptr_t>(&code), {}, captured, arena), Kind::function,
                              arity);
    }

    std::size_t arity() const { return is_collection() ? 1 : item_.size(); }
    std::optional<QName> name() const { return is_collection() ? std::nullopt : code().name(captured()); }
    SequenceType parameter(std::size_t index) const {
        if (is_collection()) return {item_.is(Kind::map) ? kinds::atomics : kinds::integers, occurs::one};
        return code().parameter(captured(), index);
    }
    SequenceType result() const { return is_collection() ? SequenceType{} : code().result(captured()); }

    bool is_collection() const { return !item_.is(Kind::function); }
    // Of no collection.
    const FunctionCode& code() const {
        return *reinterpret_cast<const FunctionCode*>(static_cast<std::uintptr_t>(item_.cell()->word));
    }
    FunctionCode::Captured captured() const { return item_.cell()->values(); }

private:
    Value item_;
};

}  // namespace lathe::xpath
