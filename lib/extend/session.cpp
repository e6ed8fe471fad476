#include "lib/extend/session.hpp"

#include "lib/access.hpp"
#include "xpath/context/coercion.hpp"

namespace lathe::engine {
namespace {

using api::Access;

Session*& session_slot(xpath::Environment& env) {
    static constexpr char owner = 0;
    return env.caches().get<Session*>(&owner);
}

}  // namespace

Session::Session(xpath::Environment& env, const Registry& extensions) : env_(env) {
    session_slot(env) = this;
    extensions.set_up(states_);
}

// A later state may use an earlier one.
Session::~Session() {
    while (!states_.empty()) states_.pop_back();
}

Session& Session::of(xpath::Environment& env) {
    Session* const session = session_slot(env);
    if (session == nullptr)
        throw Error(ErrorCode::evaluation, "an extension function is called in a run that lacks its extension");
    return *session;
}

void* Session::state(const lathe::Module* module, const std::type_info& type) const {
    for (const ModuleState& state : states_) {
        if (state.module == module && *state.type == type) return state.object.get();
    }
    throw Error(ErrorCode::invalid_argument, "there is no state of the type asked for; set it up with Module::state");
}

void Session::keep(std::shared_ptr<const void> owner) {
    env_.caches().storage.own<std::shared_ptr<const void>>(std::move(owner));
}

xpath::Value Session::take_in(const lathe::Value& value) {
    switch (value.type()) {
    case lathe::Value::Type::boolean: return xpath::Value::of_boolean(value.boolean());
    case lathe::Value::Type::number: return xpath::Value::of_number(value.number());
    case lathe::Value::Type::node_set: return take_in_nodes(value);
    case lathe::Value::Type::string: break;
    }
    const std::string text = value.string();
    api::require_xml_text(text, "the result of the extension function");
    return xpath::Value::of_string(env_.scratch.copy(text));
}

// What the sequence keeps alive is needed only for trees and functions that the run does not have yet.
xpath::Value Session::take_in(const lathe::Sequence& sequence) {
    Border& border = Border::of(env_);
    bool needs_owner = false;
    const auto take_node = [&](tree::Node node) {
        needs_owner = needs_owner || &node.document->names() != env_.names().get();
        return adopt(node);
    };
    const std::size_t functions = border.functions_taken();
    const xpath::Value value = border.take_in(Access::unwrap(sequence), take_node, &env_.scratch);
    if (needs_owner || border.functions_taken() != functions) keep(Access::owner(sequence));
    return value;
}

xpath::Value Session::take_in_nodes(const lathe::Value& value) {
    // A copy is freed with the other temporaries, so a function can make any number of trees.
    if (Access::is_new_tree(value)) {
        const tree::Node root = Access::unwrap(value.nodes().front());
        tree::Document& copy = env_.new_tree();
        tree::DocumentBuilder builder(copy);
        if (!root.document->uri().empty()) builder.set_uri(root.document->uri());
        tree::send_subtree(root, builder);
        builder.end_document();
        return xpath::Value::of_nodes(env_.single({&copy, 0, 0}));
    }
    if (Access::trees(value)) keep(Access::trees(value));
    xpath::NodeSetBuilder nodes(env_);
    for (const lathe::Node node : value.nodes()) {
        if (const tree::Node same = adopt(Access::unwrap(node))) nodes.add(same);
    }
    return xpath::Value::of_nodes(nodes.sort_and_finish());
}

lathe::Value hand_out(xpath::Value value, xpath::Environment& env, std::shared_ptr<const void> trees) {
    lathe::Value result;
    if (value.type() > xpath::Type::external) value = xpath::to_xpath_1(value, {"a value that is no Sequence"}, env);
    if (value.is_fragment()) {
        result = Access::wrap(env.fragment_root(value));
    } else if (value.has_text()) {
        result = value.text();
    } else if (value.type() == xpath::Type::boolean) {
        result = value.boolean();
    } else if (value.type() == xpath::Type::number) {
        result = value.number();
    } else {
        NodeSet nodes;
        nodes.reserve(value.nodes().size());
        for (const tree::Node node : value.nodes()) nodes.push_back(Access::wrap(node));
        result = std::move(nodes);
    }
    Access::set_origin(result, env.departures.number_syntax, std::move(trees));
    return result;
}

}  // namespace lathe::engine
