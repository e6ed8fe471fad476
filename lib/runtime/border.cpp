#include "lib/runtime/border.hpp"

#include "lib/access.hpp"
#include "lib/runtime/transformer.hpp"
#include "tree/diagnose/w3c_error.hpp"
#include "xpath/context/coercion.hpp"
#include "xpath/items/function_item.hpp"

namespace lathe::engine {
namespace {

// A function with the name and types of the one that it has captured.
class WrappedFunction : public xpath::FunctionCode {
public:
    std::optional<xpath::QName> name(Captured captured) const final { return inner(captured).name(); }
    xpath::SequenceType parameter(Captured captured, std::size_t index) const final {
        return inner(captured).parameter(index);
    }
    xpath::SequenceType result(Captured captured) const final { return inner(captured).result(); }

    Value around(Value function, tree::Arena& to) const {
        return xpath::FunctionItem::make(*this, xpath::FunctionItem(function).arity(), {&function, 1}, to);
    }

protected:
    ~WrappedFunction() = default;

private:
    static xpath::FunctionItem inner(Captured captured) { return xpath::FunctionItem(captured.front()); }
};

// One that an expression on its own made. It works in any run, but may give nodes with other names than a stylesheet's.
class GivenFunction final : public WrappedFunction {
public:
    Value call(Captured captured, std::span<Value> arguments, xpath::Environment& env) const override {
        const Value result = xpath::call_item(captured.front(), arguments, env);
        auto* const run = dynamic_cast<Transformer*>(&env);
        const auto adopt = [&](Node node) { return run->adopt(node); };
        return run != nullptr ? Border::of(env).take_in(result, adopt, &env.scratch) : result;
    }
};

constexpr GivenFunction given_function;

}  // namespace

class Border::StandIn final : public WrappedFunction {
public:
    explicit StandIn(Border& home) : home_(home) {}
    Value call(Captured captured, std::span<Value> arguments, xpath::Environment& env) const override {
        return home_.call_for(env, captured.front(), arguments);
    }

private:
    Border& home_;
};

Border& Border::of(xpath::Environment& env) {
    static constexpr char owner = 0;
    auto& border = env.caches().get<Border>(&owner);
    border.env_ = &env;
    return border;
}

void Border::nest_in(xpath::Environment& caller, std::weak_ptr<const void> owner) {
    constexpr std::uint32_t deepest = 100;
    caller_ = &of(caller);
    owner_ = std::move(owner);
    depth_ = caller_->depth_ + 1;
    if (depth_ > deepest) {
        throw Error(ErrorCode::limit_exceeded, "calls of transform() nest more than " + std::to_string(deepest) +
                                                   " levels deep, which is the limit");
    }
}

Value Border::lend(Value function, tree::Arena& to) {
    if (stand_in_ == nullptr) {
        if (caller_ != nullptr) caller_->env_->caches().storage.own<std::shared_ptr<const void>>(owner_.lock());
        // The copies share their text.
        for (const auto& [copy, original] : origins_) caller_->env_->keep_for_run(*original);
        stand_in_ = env_->caches().storage.make<StandIn>(*this);
    }
    return stand_in_->around(lasting(function), to);
}

Value Border::call_for(xpath::Environment& other, Value function, std::span<Value> arguments) {
    if (!is_open())
        tree::raise_error("FOXT0001", "this function belongs to a transformation that has ended, and cannot be called");
    if (&other == env_) return xpath::call_item(function, arguments, other);
    Value result;
    std::optional<Error> error;
    const auto call = [&] {
        const xpath::Environment::Mark before = env_->mark();
        error = env_->attempt([&] {
            for (Value& argument : arguments) argument = of(other).hand_over(argument, *env_);
            try {
                result = hand_over(xpath::call_item(function, arguments, *env_), other);
            } catch (const Error&) {
                hand_over_error(other);
                throw;
            }
        });
        env_->rewind(before);
    };
    other.with_stack([&] { env_->stack.resume_here(call); }, stack_for_user_code);
    if (error) throw Error(*error);
    return result;
}

Value Border::take_in(Value value, Adopt adopt, tree::Arena* to) {
    const bool is_from_caller = caller_ != nullptr && to == nullptr;
    tree::Arena& arena = to != nullptr ? *to : env_->caches().storage;
    const auto take_node = [&](Node node) {
        const Node same = adopt(node);
        if (!is_from_caller || !same) return same;
        origins_[same.document] = node.document;
        if (stand_in_ != nullptr) caller_->env_->keep_for_run(*node.document);
        return same;
    };
    const auto take_function = [&](Value function) {
        ++functions_taken_;
        if (is_from_caller) return caller_->lend(function, arena);
        const bool is_wrapped = dynamic_cast<const WrappedFunction*>(&xpath::FunctionItem(function).code()) != nullptr;
        return is_wrapped ? function : given_function.around(function, arena);
    };
    return ValueCopy{*env_, arena, take_node, take_function, to == nullptr && !is_from_caller}(value);
}

lathe::Sequence Border::hand_out(Value value, std::shared_ptr<const void> owner) {
    struct Kept {
        std::shared_ptr<const void> owner;
        alignas(8) std::array<char, 256> first_block;
        tree::Arena arena{first_block};
    };
    const auto kept = std::make_shared<Kept>();
    kept->owner = std::move(owner);
    const auto same_node = [&](Node node) {
        if (kept->owner) env_->keep_for_run(*node.document);
        return node;
    };
    const auto lend_function = [&](Value function) { return lend(function, kept->arena); };
    return api::Access::wrap(ValueCopy{*env_, kept->arena, same_node, lend_function}(value), kept);
}

Value Border::hand_over(Value value, xpath::Environment& to) {
    TreeCopies copies;
    const auto new_tree = [&]() -> tree::Document& { return to.new_tree(); };
    const auto give_node = [&](Node node) {
        const auto origin = origins_.find(node.document);
        const bool returns =
            origin != origins_.end() && &to == caller_->env_ && origin->second->size() == node.document->size();
        return returns ? Node{origin->second, node.index, node.binding} : copies.copy(node, new_tree);
    };
    const auto lend_function = [&](Value function) { return lend(function, to.scratch); };
    return ValueCopy{*env_, to.scratch, give_node, lend_function}(value);
}

void Border::hand_over_error(xpath::Environment& to) {
    if (env_->error_code.is_set()) to.error_code = hand_over(std::exchange(env_->error_code, {}), to);
    if (env_->error_value.is_set()) to.error_value = hand_over(std::exchange(env_->error_value, {}), to);
}

Value Border::lasting(Value value) {
    xpath::Storage& storage = env_->caches().storage;
    const auto keep_node = [&](Node node) {
        env_->keep_for_run(*node.document);
        return node;
    };
    std::optional<ValueCopy> copy;
    const auto keep_function = [&](Value function) {
        xpath::Cell* const cell = function.cell()->clone(storage);
        for (Value& captured : cell->values()) captured = (*copy)(captured);
        return function.moved_to(cell);
    };
    return copy.emplace(ValueCopy{*env_, storage, keep_node, keep_function})(value);
}

}  // namespace lathe::engine
