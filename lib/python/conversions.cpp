#include "conversions.hpp"

#include <span>
#include <string>
#include <utility>

#include "gil.hpp"
#include "sequences.hpp"

namespace lathe::python {
namespace {

py::object error_class(const char* name) { return py::module_::import("lathe.errors").attr(name); }

py::object to_diagnostic(const Diagnostic& diagnostic) {
    py::list notes;
    for (const Note& note : diagnostic.notes)
        notes.append(call(error_class("Note"), to_text(note.message), to_python(note.location)));
    return call(error_class("Diagnostic"), call(error_class("ErrorCode"), static_cast<int>(diagnostic.code)),
                to_text(diagnostic.message), to_python(diagnostic.location), py::tuple(notes),
                to_text(render(diagnostic)), to_text(diagnostic.w3c_code));
}

py::object to_scalar(const Value& value) {
    if (value.type() == Value::Type::number) return py::float_(value.number());
    if (value.type() == Value::Type::boolean) return py::bool_(value.boolean());
    return py::str(value.string());
}

[[noreturn]] void refuse(const std::string& what, py::handle object, const char* wanted) {
    throw py::type_error(what + " must be " + wanted + ", not " + Py_TYPE(object.ptr())->tp_name);
}

std::string to_string(py::handle object, const std::string& what) {
    if (!py::isinstance<py::str>(object)) refuse(what, object, "a str");
    return py::reinterpret_borrow<py::str>(object);
}

// `take` sees to it that a node lives long enough.
template <class Take>
Value to_value(py::handle object, const std::string& what, const Take& take) {
    if (py::isinstance<py::str>(object)) return to_string(object, what);
    if (py::isinstance<py::bool_>(object)) return object.is(py::bool_(true));
    if (py::isinstance<py::float_>(object) || PyIndex_Check(object.ptr()) != 0)
        return static_cast<double>(py::float_(py::reinterpret_borrow<py::object>(object)));

    const auto node_of = [&](py::handle item, const std::string& role, const char* wanted) {
        if (py::isinstance<Document>(item)) return take(Handle(item.cast<const Document&>()));
        if (!py::isinstance<Handle>(item)) refuse(role, item, wanted);
        return take(item.cast<const Handle&>());
    };
    if (!py::isinstance<py::list>(object) && !py::isinstance<py::tuple>(object))
        return node_of(object, what, "a str, a number, a bool, a Node, a Document or a list of nodes");
    const std::string role = "each item in " + what;
    NodeSet nodes;
    for (const py::handle item : object) nodes.push_back(node_of(item, role, "a Node or a Document"));
    return nodes;
}

Parameter to_parameter(std::string name, const Value& value) {
    switch (value.type()) {
    case Value::Type::number: return {std::move(name), value.number()};
    case Value::Type::boolean: return {std::move(name), value.boolean()};
    case Value::Type::node_set: return {std::move(name), value.nodes()};
    case Value::Type::string: break;
    }
    return {std::move(name), value.string()};
}

class PythonFunction {
public:
    PythonFunction(py::handle function, const std::string& name)
        : function_(function), name_(name), result_name_("the result of " + name) {}

    // Of Values in XPath 1.0, and of Sequences in XPath 3.1.
    template <class Argument>
    Argument operator()(Context& context, std::span<const Argument> arguments) const {
        const GilHeld gil;
        try {
            return evaluate(context, arguments);
        } catch (const py::builtin_exception& failure) {
            failure.set_error();
            throw with_place(py::error_already_set(), context);
        } catch (const py::error_already_set& failure) {
            throw with_place(failure, context);
        }
    }

private:
    Value evaluate(Context& context, std::span<const Value> arguments) const {
        const Loan loan;
        py::list values;
        for (const Value& value : arguments)
            values.append(value.type() == Value::Type::node_set ? loan.lend(value.nodes()) : to_scalar(value));
        const py::object result = call_with(function_, py::tuple(values));
        if (result.is_none()) return {};
        return to_value(result, result_name_, [&](const Handle& handle) { return keep(handle, loan, context); });
    }

    Sequence evaluate(Context& context, std::span<const Sequence> arguments) const {
        const Loan loan;
        py::list values;
        for (const Sequence& value : arguments)
            values.append(to_item_or_items(value, [&](Node node) { return loan.lend(node); }));
        return to_sequence(call_with(function_, py::tuple(values)), result_name_,
                           [&](const Handle& handle) { return keep(handle, loan, context); });
    }

    Node keep(const Handle& handle, const Loan& loan, Context& context) const {
        const Node node = handle.get();
        if (loan.covers(handle)) return node;
        if (!handle.owner()->document)
            throw py::value_error("the nodes in " + result_name_ + " must come from its arguments or a Document");
        context.keep(*handle.owner()->document);
        return node;
    }

    py::error_already_set with_place(py::error_already_set failure, const Context& context) const {
        std::string note = "in the extension function " + name_;
        if (const Location place = context.instruction().location(); place.line != 0)
            note += ", called at " + place.file + ":" + std::to_string(place.line) + ":" + std::to_string(place.column);
        failure.value().attr("add_note")(to_text(note));
        return failure;
    }

    py::handle function_;
    std::string name_;
    std::string result_name_;
};

std::vector<std::string> to_paths(const py::object& paths) {
    const py::object encode = py::module_::import("os").attr("fsencode");
    std::vector<std::string> encoded;
    for (const py::handle path : paths) encoded.push_back(py::bytes(call(encode, path)));
    return encoded;
}

Resources to_resources(py::handle options, py::handle on_read) {
    ResourceOptions resources;
    resources.access.stylesheet_reads = to_paths(options.attr("stylesheet_reads"));
    resources.access.document_reads = to_paths(options.attr("document_reads"));
    resources.access.stylesheet_writes = to_paths(options.attr("stylesheet_writes"));
    if (!options.attr("catalogs").is_none()) resources.catalogs = to_paths(options.attr("catalogs"));
    if (const py::handle resolver = options.attr("resolver").ptr(); !resolver.is_none()) {
        resources.resolver = [resolver](const std::string& uri) -> std::optional<std::string> {
            const GilHeld gil;
            const py::object bytes = call(resolver, to_text(uri));
            if (bytes.is_none()) return std::nullopt;
            if (!py::isinstance<py::bytes>(bytes)) refuse("the resolver's result", bytes, "bytes or None");
            return bytes.cast<std::string>();
        };
    }
    if (!on_read.is_none()) {
        resources.on_read = [tell = to_message_handler(on_read)](const ResourceRead& read) {
            if (read.kind == ResourceRead::Kind::file) tell(read.location);
        };
    }
    return Resources(std::move(resources));
}

Limits to_limits(py::handle options) {
    Limits limits;
    const auto take = [&]<class Number>(const char* name, Number& limit) {
        const py::object value = options.attr(name);
        try {
            if (!value.is_none()) limit = value.cast<Number>();
        } catch (const py::cast_error&) {
            throw py::value_error(std::string(name) + " must be a whole number from 0 to " +
                                  std::to_string(~Number{0}));
        }
    };
    take("max_element_depth", limits.max_element_depth);
    take("max_entity_expansion", limits.max_entity_expansion);
    take("max_template_depth", limits.max_template_depth);
    take("max_tail_calls", limits.max_tail_calls);
    take("max_variables", limits.max_variables);
    if (!options.attr("max_memory").is_none()) take("max_memory", limits.max_memory.emplace());
    if (!options.attr("max_output").is_none()) take("max_output", limits.max_output.emplace());
    if (const py::object time = options.attr("max_time"); !time.is_none()) {
        const double seconds = py::float_(time);
        if (!(seconds >= 0 && seconds < 1e15)) throw py::value_error("max_time must be a number of seconds");
        limits.max_time = std::chrono::ceil<std::chrono::milliseconds>(std::chrono::duration<double>(seconds));
    }
    return limits;
}

}  // namespace

py::str to_text(std::string_view bytes) {
    PyObject* const text = PyUnicode_DecodeUTF8(bytes.data(), static_cast<Py_ssize_t>(bytes.size()), "surrogateescape");
    if (text == nullptr) throw py::error_already_set();
    return py::reinterpret_steal<py::str>(text);
}

py::object to_python(const Location& location) {
    return call(error_class("Location"), to_text(location.file), location.line, location.column);
}

py::object to_python(const Value& result, const Inputs& inputs) {
    return result.type() == Value::Type::node_set ? inputs.adopt(result) : to_scalar(result);
}

void set_python_error(const Error& error) {
    py::list diagnostics;
    for (const Diagnostic& diagnostic : error.diagnostics()) diagnostics.append(to_diagnostic(diagnostic));
    const py::object type = error_class("Error");
    PyErr_SetObject(type.ptr(), call_with(type, py::tuple(diagnostics)).ptr());
}

std::vector<Parameter> to_parameters(const py::dict& values, Inputs& inputs, bool are_sequences) {
    std::vector<Parameter> parameters;
    for (const auto& [key, object] : values) {
        const std::string name = to_string(key, "the name of a parameter or variable");
        const auto use = [&](const Handle& handle) { return inputs.use(handle); };
        if (py::isinstance<Expression>(object)) {
            parameters.emplace_back(name, object.cast<const Expression&>());
        } else if (are_sequences && !py::isinstance<py::str>(object)) {
            parameters.emplace_back(name, to_sequence(object, "the value of $" + name, use));
        } else {
            parameters.push_back(to_parameter(name, to_value(object, "the value of $" + name, use)));
        }
    }
    return parameters;
}

Extensions to_extensions(const py::dict& functions) {
    Extensions extensions;
    for (const auto& [key, function] : functions) {
        const std::string name = to_string(key, "the name of a function");
        const std::size_t brace = name.rfind('}');
        if (!name.starts_with('{') || brace == std::string::npos)
            throw py::value_error("the name of a function must be '{namespace}name', not '" + name + "'");
        if (PyCallable_Check(function.ptr()) == 0) refuse(name, function, "callable");
        Module module(name.substr(1, brace - 1));
        const PythonFunction body(function, name);
        module.sequence_function(name.substr(brace + 1), std::nullopt, body, body);
        extensions.add(std::move(module));
    }
    return extensions;
}

MessageHandler to_message_handler(py::handle function) {
    return [function](std::string_view text) {
        const GilHeld gil;
        call(function, to_text(text));
    };
}

ParseOptions to_parse_options(py::handle options, py::handle on_read) {
    const auto flag = [&](const char* name) { return static_cast<bool>(py::bool_(options.attr(name))); };
    const Limits limits = to_limits(options);  // Inside the initialiser this crashes GCC 12.
    return {
        .resources = to_resources(options, on_read),
        .xml = {.load_external_dtd = flag("load_external_dtd"),
                .default_attributes = flag("default_attributes"),
                .xinclude = flag("xinclude")},
        .compat = flag("compat"),
        .limits = limits,
        .on_warning =
            [handler = py::handle(options.attr("on_warning").ptr())](const Diagnostic& warning) {
                const GilHeld gil;
                call(handler, to_diagnostic(warning));
            },
    };
}

}  // namespace lathe::python
