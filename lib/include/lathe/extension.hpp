// Extension functions, extension elements and output methods.
//
//     lathe::Module text("urn:example:text");
//     text.function("twice", [](std::string word) { return word + word; });
//     auto stylesheet = lathe::Stylesheet::compile_file("report.xsl", {.extensions = {text}});
//
// Nothing is registered globally. An extension is called on the thread of each run that uses it, so perhaps on
// several at once; what it changes belongs in its module's state. Whatever it throws ends the run and reaches the
// caller, and an Error without a place gets that of the call.
#pragma once

#include <functional>
#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <typeinfo>
#include <utility>
#include <vector>

#include "lathe/context.hpp"
#include "lathe/sequence.hpp"
#include "lathe/signature.hpp"

namespace lathe {

class OutputMethod;
namespace engine {
class Registry;
}

/// The extensions of one namespace. Of two with one name the later counts. A bad name or URI is an Error.
class Module {
public:
    using VariadicFunction = std::function<Value(Context&, std::span<const Value> arguments)>;
    using SequenceFunction = std::function<Sequence(Context&, std::span<const Sequence> arguments)>;
    using Element = std::function<void(ElementContext&)>;

    explicit Module(std::string uri);
    const std::string& uri() const noexcept { return uri_; }

    /// `body` may take a Context& first. Its other parameters are bool, double, std::string, std::string_view, Node
    /// (the first of a node-set), NodeSet or Value, to which arguments are converted as in XPath; a std::optional of
    /// one may be left out. It returns nothing, or what makes a Value.
    template <class Function>
    Module& function(std::string local, Function body) {
        using Signature = detail::Signature<decltype(std::function{body})>;
        return add_function({std::move(local), Signature::letters(), Signature::takes_context,
                             [body = std::move(body)](Context& context, std::span<const Value> arguments) {
                                 return Signature::call(body, context, arguments);
                             }});
    }
    /// A function that takes any number of arguments, unconverted.
    Module& variadic_function(std::string local, VariadicFunction body);
    /// A function of XPath 3.1's values, with `arity` arguments or else any number. The nodes and functions in them
    /// are valid only during the call. In XPath 1.0 its result must be nodes or one atomic value, unless
    /// `in_xpath_1` is given, which is then called in its place.
    Module& sequence_function(std::string local, std::optional<std::size_t> arity, SequenceFunction body,
                              VariadicFunction in_xpath_1 = {});

    /// An instruction, where the stylesheet names the namespace in extension-element-prefixes.
    Module& element(std::string local, Element body);

    /// What `<xsl:output method="prefix:local"/>` selects.
    Module& output_method(std::string local, std::shared_ptr<const OutputMethod> method);

    /// Each run calls `set_up` once before it starts, and destroys the result when it ends, however it ends.
    /// The module's functions and elements reach it through Context::state.
    template <class SetUp>
    Module& state(SetUp set_up) {
        using State = std::invoke_result_t<const SetUp&>;
        state_type_ = &typeid(State);
        // Not make_shared, which would need a State that can be moved.
        set_up_ = [set_up = std::move(set_up)] { return std::shared_ptr<void>(new State(set_up())); };
        return *this;
    }

private:
    friend class engine::Registry;

    struct FunctionEntry {
        std::string local;
        std::string parameters;
        bool takes_context;
        VariadicFunction body;
    };
    Module& add_function(FunctionEntry entry);

    std::string uri_;
    std::vector<FunctionEntry> functions_;
    std::vector<std::pair<std::string, Element>> elements_;
    std::vector<std::pair<std::string, std::shared_ptr<const OutputMethod>>> output_methods_;
    const std::type_info* state_type_ = nullptr;
    std::function<std::shared_ptr<void>()> set_up_;
};

/// The modules that a stylesheet or expression is compiled with, beginning with the built-in ones (EXSLT).
/// Cheap to copy. Changing it affects neither its copies nor what was compiled with it.
class Extensions {
public:
    Extensions() = default;
    Extensions(std::initializer_list<Module> modules);

    /// Its functions take the place of earlier ones with the same names, built-in ones too.
    Extensions& add(Module module);
    /// Loads a shared library, which stays loaded, and runs its LATHE_PLUGIN. `path` is never searched for.
    Extensions& load_plugin(std::string_view path);

    /// Expanded names, as `{uri}local`, sorted.
    std::vector<std::string> functions() const;
    std::vector<std::string> elements() const;

private:
    friend struct api::Access;

    std::shared_ptr<const engine::Registry> registry_;
};

}  // namespace lathe

/// Defines a plugin's entry point: `LATHE_PLUGIN(extensions) { extensions.add(...); }`
/// The number in its name changes whenever plugins have to be compiled again.
#define LATHE_PLUGIN(extensions) \
    extern "C" [[gnu::visibility("default")]] void lathe_plugin_1(lathe::Extensions&(extensions))
