// What an extension or a trace listener can see of a run. A context, and the nodes and names that it leads to, are
// valid only during the call that it is given to.
#pragma once

#include <any>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <typeinfo>
#include <vector>

#include "lathe/value.hpp"
#include "lathe/writer.hpp"

namespace lathe {

struct Variable {
    std::string name;  ///< As written in its declaration.
    Value value;
    bool is_global = false;
};

/// An error met while evaluating an expression, an attribute or an element's content ends the run even if it is
/// caught. One in the syntax or names of evaluate()'s expression does not.
class Context {
public:
    Context(const Context&) = delete;
    Context& operator=(const Context&) = delete;

    /// XPath's context node, position() and last(), and XSLT's current().
    virtual Node node() const = 0;
    virtual std::size_t position() const = 0;
    virtual std::size_t size() const = 0;
    virtual Node current_node() const = 0;

    /// The stylesheet's element that is being run; null without a stylesheet.
    virtual Node instruction() const = 0;
    /// The innermost open element of the result, or of the variable being made. Empty if there is none.
    virtual Name output_element() const = 0;

    /// The stylesheet's variables and parameters in scope, innermost first, less globals that have no value yet.
    /// In XSLT 3.0 one that is neither nodes nor one atomic value is given as its text by the adaptive method.
    virtual std::vector<Variable> variables() = 0;
    /// Evaluates XPath as if it were written here. In XSLT 3.0 the result must be nodes or one atomic value.
    virtual Value evaluate(std::string_view expression) = 0;

    /// Gives the run's warning handler a message with this place, once for each place.
    virtual void warn(std::string_view message) = 0;
    /// Makes a document last for the run, so that a function can return nodes of it. Gives its root.
    virtual Node keep(const Document& document) = 0;
    /// TransformOptions::user_data.
    virtual const std::any& user_data() const = 0;
    /// What Module::state set up for this run. Throws if the extension's module has no state of this type.
    template <class State>
    State& state() {
        return *static_cast<State*>(find_state(typeid(State)));
    }

protected:
    Context() = default;
    ~Context() = default;

private:
    virtual void* find_state(const std::type_info& type) = 0;
};

/// The context of an extension element.
class ElementContext : public Context {
public:
    /// An attribute of the element, evaluated as an attribute value template. instruction() has it as written.
    virtual std::optional<std::string> attribute(std::string_view local, std::string_view uri = {}) = 0;
    /// Where the element writes. It must end the elements that it starts.
    virtual Writer& output() = 0;
    /// Runs the element's content into output(), any number of times.
    virtual void write_content() = 0;
    /// Runs the element's content into a new tree, and gives its root.
    virtual Node evaluate_content() = 0;

protected:
    ElementContext() = default;
    ~ElementContext() = default;
};

}  // namespace lathe
