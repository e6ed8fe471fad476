#include "lib/extend/host_context.hpp"

#include "xpath/context/coercion.hpp"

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

xpath::Value call_with_sequences(const xpath::Call& call, const SequenceBody& body, const lathe::Module* module) {
    Border& border = Border::of(call.env());
    std::vector<lathe::Sequence> arguments;
    for (std::size_t index = 0; index < call.size(); ++index) arguments.push_back(border.hand_out(call.value(index)));
    PointContext context(call.context, call.site, module);
    lathe::Sequence result;
    context.call([&] { result = body.function(context, arguments); });
    const xpath::Value value = Session::of(call.env()).take_in(result);
    if (call.site.context->level != xpath::Level::xpath_1) return value;
    return xpath::to_xpath_1(value, {"the result of an extension function in XPath 1.0"}, call.env());
}

}  // namespace

xpath::Value call_host_function(const xpath::Call& call) {
    const auto& function = *static_cast<const HostFunction*>(call.data);
    const auto* const body = function.body->target<SequenceBody>();
    if (body != nullptr && !(body->in_xpath_1 && call.site.context->level == xpath::Level::xpath_1))
        return call_with_sequences(call, *body, function.module);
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
