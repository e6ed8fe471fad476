// The public Context, over a point of a run, and the calling of the user's code there.
#pragma once

#include <exception>

#include "lib/access.hpp"
#include "lib/extend/session.hpp"
#include "tree/memory/budget.hpp"
#include "xpath/dynamic.hpp"

namespace lathe::engine {

// `Interface` is lathe::Context or a class derived from it.
template <class Interface>
class HostContext : public Interface {
public:
    // `site` must keep its address for the run. `module` may be null.
    HostContext(const xpath::Context& focus, const xpath::Site& site, const lathe::Module* module)
        : focus_(focus), site_(site), module_(module), session_(Session::of(focus.env)) {}

    // Runs the user's code with enough stack, and gives its errors a place.
    void call(tree::FunctionRef<void()> user_code) {
        try {
            focus_.env.stack.run(stack_for_user_code, user_code);
            if (failure_) std::rethrow_exception(failure_);
        } catch (Error& error) {
            site_.place(error);
            throw;
        }
    }

    lathe::Node node() const final { return api::Access::wrap(focus_.node); }
    std::size_t position() const final { return focus_.position; }
    std::size_t size() const final { return focus_.size; }
    lathe::Node current_node() const final { return api::Access::wrap(focus_.env.current); }
    lathe::Node instruction() const final { return api::Access::wrap(site_.context->host_node()); }
    Name output_element() const final { return session_.output_element(); }
    const std::any& user_data() const final { return session_.user_data(); }
    void warn(std::string_view message) final { focus_.env.warn(site_, message); }

    std::vector<lathe::Variable> variables() final {
        require_sound_run();
        return session_.variables(site_);
    }
    lathe::Value evaluate(std::string_view expression) final {
        require_sound_run();
        api::require_xml_text(std::string(expression), "the expression");
        const xpath::DynamicExpression compiled(expression, site_, focus_.env);
        if (compiled.error() != nullptr) throw Error(*compiled.error());
        xpath::Value value;
        reenter(0, [&] {
            constexpr std::size_t most_nested = 3000;
            if (++session_.nested_evaluations > most_nested) {
                site_.fail("calls of Context::evaluate nest more than " + std::to_string(most_nested) +
                               " levels deep, which is the limit",
                           ErrorCode::limit_exceeded);
            }
            value = compiled.evaluate(focus_);
            --session_.nested_evaluations;
        });
        return hand_out(value, focus_.env);
    }
    lathe::Node keep(const lathe::Document& document) final {
        session_.keep(api::Access::unwrap(document));
        return document.root();
    }

protected:
    // An exception leaves the run's stacks as they were where it was thrown, so the run cannot go on.
    void require_sound_run() const {
        if (failure_) std::rethrow_exception(failure_);
    }
    void reenter(std::size_t stack, tree::FunctionRef<void()> engine_code) {
        require_sound_run();
        try {
            tree::reporting_exhaustion([&] { focus_.env.stack.run(stack, engine_code); }, [](Error& /*error*/) {});
        } catch (...) {
            failure_ = std::current_exception();
            throw;
        }
    }
    const xpath::Context& focus() const { return focus_; }

private:
    void* find_state(const std::type_info& type) final { return session_.state(module_, type); }

    const xpath::Context& focus_;
    const xpath::Site& site_;
    const lathe::Module* module_;
    Session& session_;
    std::exception_ptr failure_;
};

class PointContext final : public HostContext<lathe::Context> {
public:
    using HostContext::HostContext;
};

// A function of sequences, as the VariadicFunction that a module holds; that keeps Module as plugins know it. It is
// found with std::function::target(), and is called as the other kind only in XPath 1.0, if it has a body for that.
struct SequenceBody {
    lathe::Value operator()(lathe::Context& context, std::span<const lathe::Value> arguments) const {
        return in_xpath_1(context, arguments);
    }

    lathe::Module::SequenceFunction function;
    lathe::Module::VariadicFunction in_xpath_1;
};

// The code of a Function whose `data` is a HostFunction.
xpath::Value call_host_function(const xpath::Call& call);

}  // namespace lathe::engine
