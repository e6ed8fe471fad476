#include "lib/extend/host_context.hpp"

namespace lathe::engine {
namespace {

xpath::Value argument(const xpath::Call& call, std::size_t index, char type) {
    switch (type) {
    case 'b': return xpath::Value::of_boolean(call.boolean(index));
    case 'n': return xpath::Value::of_number(call.number(index));
    case 's': return xpath::Value::of_string(call.string(index));
    case 'N': return xpath::Value::of_nodes(call.nodes(index));
    default: return call.value(index);
    }
}

}  // namespace

xpath::Value call_host_function(const xpath::Call& call) {
    const auto& function = *static_cast<const HostFunction*>(call.data);
    std::vector<lathe::Value> arguments;
    arguments.reserve(call.size());
    for (std::size_t index = 0; index < call.size(); ++index)
        arguments.push_back(hand_out(argument(call, index, function.row->parameter(index)), call.env()));

    PointContext context(call.context, call.site, function.module);
    lathe::Value result;
    context.call([&] { result = (*function.body)(context, arguments); });
    return Session::of(call.env()).take_in(result);
}

}  // namespace lathe::engine
