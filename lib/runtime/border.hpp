// How the values of XPath 3.1 enter and leave a run: from and to the user's code, and between the two runs of a call of
// fn:transform.
//
// Nodes must have the names of the run that tests them, and temporary trees are used again, so a tree may be copied. A
// function of a stylesheet means something only in its own run. It leaves as a stand-in that calls back into that run,
// and fails once the run is over.
#pragma once

#include <memory>

#include "lathe/sequence.hpp"
#include "lib/runtime/value_copy.hpp"

namespace lathe::engine {

// The stack that the user's code is sure to have: more than a run that it starts itself assumes.
inline constexpr std::size_t stack_for_user_code = std::size_t{320} << 10;

class Border {
public:
    // The same node with the run's names; null if it is stripped.
    using Adopt = tree::FunctionRef<tree::Node(tree::Node)>;

    // Each run has one, which lasts as long.
    static Border& of(xpath::Environment& env);

    // Marks the run as one that `caller` waits for, and that it keeps by `owner` once a function has left the run.
    // Throws if such runs nest too deeply.
    void nest_in(xpath::Environment& caller, std::weak_ptr<const void> owner);
    void close() { is_closed_ = true; }

    // A value of the user's, or of the caller if the run is nested. If `to` is null the original outlives the run, and
    // so does the result.
    xpath::Value take_in(xpath::Value value, Adopt adopt, tree::Arena* to = nullptr);
    // How many functions take_in() has met.
    std::size_t functions_taken() const { return functions_taken_; }
    // For the user's code. It keeps `owner` alive, and the run then keeps its trees. Without one they may be
    // temporaries.
    lathe::Sequence hand_out(xpath::Value value, std::shared_ptr<const void> owner = {});
    // A temporary of the other run of a call of fn:transform.
    xpath::Value hand_over(xpath::Value value, xpath::Environment& to);
    // The same for what fn:error() gave with the error that is leaving this run.
    void hand_over_error(xpath::Environment& to);
    // A copy that no rewinding affects.
    xpath::Value lasting(xpath::Value value);

private:
    class StandIn;

    bool is_open() const { return !is_closed_ && (caller_ == nullptr || caller_->is_open()); }
    xpath::Value lend(xpath::Value function, tree::Arena& to);
    xpath::Value call_for(xpath::Environment& other, xpath::Value function, std::span<xpath::Value> arguments);

    xpath::Environment* env_ = nullptr;
    Border* caller_ = nullptr;
    const StandIn* stand_in_ = nullptr;
    std::uint32_t depth_ = 0;
    std::size_t functions_taken_ = 0;
    bool is_closed_ = false;
    std::weak_ptr<const void> owner_;
    // The caller's trees, by their copies here. Nodes that return to it are its own again, unless they were stripped.
    tree::FlatMap<const tree::Document*, const tree::Document*> origins_;
};

}  // namespace lathe::engine
