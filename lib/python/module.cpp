// The module lathe._core, whose types are in lathe/_core.pyi. Parsing, compiling and running release the GIL.
#include <exception>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "conversions.hpp"
#include "gil.hpp"

namespace lathe::python {
namespace {

using namespace py::literals;

XPath compile_xpath(const py::str& expression, const py::dict& namespaces, const py::dict& functions, bool compat) {
    XPathOptions options{.extensions = to_extensions(functions), .compat = compat};
    for (const auto& [prefix, uri] : namespaces) {
        if (!py::isinstance<py::str>(prefix) || !py::isinstance<py::str>(uri) || py::len(prefix) == 0)
            throw py::type_error("namespaces must map prefixes to URIs; XPath 1.0 has no default namespace");
        options.namespaces.push_back({py::str(prefix), py::str(uri)});
    }
    return XPath(std::string(expression), options);
}

py::object evaluate(const XPath& xpath, const Handle& context, const py::dict& values) {
    Inputs inputs;
    const Node node = inputs.use(context);
    const std::vector<Parameter> variables = to_parameters(values, inputs);
    return to_python(without_gil([&] { return xpath.evaluate(node, variables); }), inputs);
}

py::dict copy_of(const py::object& mapping) {
    return mapping.is_none() ? py::dict() : py::dict(py::type::of(py::dict())(mapping));
}

// What nodes and documents have in common.
template <class Class>
void bind_tree_methods(py::class_<Class>& type) {
    type.def(
        "xpath",
        [](const Class& self, const py::str& expression, const py::object& variables, const py::object& namespaces) {
            return evaluate(compile_xpath(expression, copy_of(namespaces), {}, false), Handle(self),
                            copy_of(variables));
        },
        "expression"_a, "variables"_a = py::none(), py::kw_only(), "namespaces"_a = py::none());
    type.def("to_xml", [](const Class& self) {
        Inputs inputs;
        const Node node = inputs.use(Handle(self));
        return without_gil([&] { return node.to_xml(); });
    });
    type.def("__reduce__", [](const Class&) {
        throw py::type_error("documents and nodes cannot be pickled; send the file's name or to_xml() instead");
    });
}

const char* kind_of(const Handle& self) {
    switch (self.get().kind()) {
    case NodeKind::root: return "root";
    case NodeKind::element: return "element";
    case NodeKind::attribute: return "attribute";
    case NodeKind::text: return "text";
    case NodeKind::comment: return "comment";
    case NodeKind::processing_instruction: return "processing-instruction";
    default: return "namespace";
    }
}

py::object attribute_value(const Handle& self, std::string_view name, const py::object& otherwise) {
    const std::size_t brace = name.starts_with('{') ? name.rfind('}') : std::string_view::npos;
    const Node attribute = brace == std::string_view::npos
                               ? self.get().attribute(name)
                               : self.get().attribute(name.substr(brace + 1), name.substr(1, brace - 1));
    return attribute ? py::str(attribute.string_value()) : otherwise;
}

std::string describe(const Handle& self) {
    if (self.owner()->expired) return "<lathe.Node, expired>";
    const std::string name(self.get().name().qualified);
    return "<lathe.Node " + std::string(kind_of(self)) + (name.empty() ? "" : " ") + name + ">";
}

void bind_node(py::module_& core) {
    py::class_<Handle> node(core, "Node", py::is_final());
    node.def_property_readonly("kind", kind_of)
        .def_property_readonly("name", [](const Handle& self) { return self.get().name().qualified; })
        .def_property_readonly("local_name", [](const Handle& self) { return self.get().name().local; })
        .def_property_readonly("namespace_uri", [](const Handle& self) { return self.get().name().uri; })
        .def_property_readonly("string_value", [](const Handle& self) { return self.get().string_value(); })
        .def_property_readonly("location", [](const Handle& self) { return to_python(self.get().location()); })
        .def_property_readonly("parent", [](const Handle& self) { return self.at(self.get().parent()); })
        .def_property_readonly("children", [](const Handle& self) { return self.at(self.get().children()); })
        .def_property_readonly("attributes", [](const Handle& self) { return self.at(self.get().attributes()); })
        .def("get", attribute_value, "name"_a, "default"_a = py::none())
        .def("__eq__", &Handle::operator==, py::is_operator())
        .def("__hash__", &Handle::hash)
        .def("__repr__", describe);
    bind_tree_methods(node);
}

void bind_document(py::module_& core) {
    py::class_<Document> document(core, "Document", py::is_final());
    document.def_property_readonly("root", [](const Document& self) { return Handle(self); })
        .def_property_readonly("document_element",
                               [](const Document& self) { return Handle(self).at(self.document_element()); })
        .def_property_readonly("uri", [](const Document& self) { return to_text(self.uri()); });
    bind_tree_methods(document);
}

void bind_xpath(py::module_& core) {
    py::class_<Expression>(core, "Expression", py::is_final())
        .def(py::init<std::string>(), "text"_a)
        .def_readonly("text", &Expression::text)
        .def("__reduce__", [](const Expression& self) {
            return py::make_tuple(py::type::of<Expression>(), py::make_tuple(self.text));
        });
    py::class_<XPath>(core, "XPath").def(py::init(&compile_xpath)).def("evaluate", evaluate);
}

// Both take a file's path if `is_path`, and otherwise the text itself.
Document parse(ParseOptions options, const Stylesheet* reader, std::string_view source, bool is_path,
               std::string_view uri, std::string_view encoding, bool html) {
    options.uri = uri;
    options.encoding = encoding;
    options.format = html ? InputFormat::html : InputFormat::xml;
    if (reader == nullptr)
        return is_path ? Document::parse_file(source, options) : Document::parse_string(source, options);
    return is_path ? reader->parse_source_file(source, options) : reader->parse_source_string(source, options);
}

Stylesheet compile(const ParseOptions& settings, std::string_view source, bool is_path, std::string_view uri,
                   const py::dict& functions) {
    CompileOptions options{.resources = settings.resources,
                           .uri = std::string(uri),
                           .compat = settings.compat,
                           .limits = settings.limits,
                           .on_warning = settings.on_warning};
    options.extensions = to_extensions(functions);
    const GilReleased released;
    return is_path ? Stylesheet::compile_file(source, options) : Stylesheet::compile_string(source, options);
}

// One transformation, ready for any kind of result.
class Run {
public:
    Run(const Stylesheet& stylesheet, const ParseOptions& settings, const Document& source, const py::dict& parameters,
        py::handle on_message)
        : stylesheet_(stylesheet),
          source_(source),
          options_{.parameters = to_parameters(parameters, inputs_),
                   .resources = settings.resources,
                   .xml = settings.xml,
                   .limits = settings.limits,
                   .on_message = to_message_handler(on_message),
                   .on_warning = settings.on_warning} {}

    py::bytes to_bytes() const {
        return without_gil([&] { return stylesheet_.transform(source_, options_); });
    }
    Document to_document() const {
        return without_gil([&] { return stylesheet_.transform_to_document(source_, options_); });
    }
    bool to_file(std::string_view path) const {
        return without_gil([&] { return stylesheet_.transform_to_file(source_, path, options_); });
    }

private:
    const Stylesheet& stylesheet_;
    const Document& source_;
    Inputs inputs_;
    TransformOptions options_;
};

template <auto Finish, class... Destination>
auto transform(const Stylesheet& stylesheet, const ParseOptions& settings, const Document& source,
               const py::dict& parameters, py::handle on_message, Destination... destination) {
    return (Run(stylesheet, settings, source, parameters, on_message).*Finish)(destination...);
}

void bind_stylesheet(py::module_& core) {
    py::class_<Stylesheet>(core, "Stylesheet")
        .def("to_bytes", transform<&Run::to_bytes>)
        .def("to_document", transform<&Run::to_document>)
        .def("to_file", transform<&Run::to_file, std::string_view>);
    py::class_<ParseOptions>(core, "Settings")
        .def(py::init(&to_parse_options))
        .def("parse", parse, py::call_guard<GilReleased>())
        .def("compile", compile)
        .def("read", [](const ParseOptions& self, std::string_view path) {
            return py::bytes(without_gil([&] { return self.resources.read_file(path); }));
        });
}

}  // namespace
}  // namespace lathe::python

PYBIND11_MODULE(_core, core) {
    using namespace lathe::python;
    py::register_local_exception_translator([](std::exception_ptr failure) {
        try {
            std::rethrow_exception(std::move(failure));
        } catch (const lathe::Error& error) {
            set_python_error(error);
        }
    });
    core.attr("version") = lathe::version();
    bind_node(core);
    bind_document(core);
    bind_xpath(core);
    bind_stylesheet(core);
}
