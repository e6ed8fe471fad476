// What a run keeps for the user's code: the states of modules, and the crossing of values in both directions.
// A run has a session only if it has such code to call.
#pragma once

#include <any>
#include <vector>

#include "lib/runtime/border.hpp"
#include "lib/runtime/registry.hpp"

namespace lathe::engine {

// On its own it serves a query, which has no stylesheet.
class Session {
public:
    Session(xpath::Environment& env, const Registry& extensions);
    Session(const Session&) = delete;
    Session& operator=(const Session&) = delete;
    virtual ~Session();

    static Session& of(xpath::Environment& env);

    // The same node, in a tree that the run can search; null if the stylesheet strips it.
    virtual tree::Node adopt(tree::Node node) { return node; }
    virtual Name output_element() const { return {}; }
    virtual std::vector<lathe::Variable> variables(const xpath::Site& /*site*/) { return {}; }
    virtual const std::any& user_data() const { return no_data_; }

    void* state(const lathe::Module* module, const std::type_info& type) const;
    void keep(std::shared_ptr<const void> owner);
    // The result is a temporary.
    xpath::Value take_in(const lathe::Value& value);
    xpath::Value take_in(const lathe::Sequence& sequence);

    std::size_t nested_evaluations = 0;

private:
    xpath::Value take_in_nodes(const lathe::Value& value);

    xpath::Environment& env_;
    std::vector<ModuleState> states_;
    std::any no_data_;
};

// Any nodes of the result last as long as they do in the run, or as `trees` does.
lathe::Value hand_out(xpath::Value value, xpath::Environment& env, std::shared_ptr<const void> trees = {});

}  // namespace lathe::engine
