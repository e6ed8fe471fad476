// The module lathe._core, whose types are in lathe/_core.pyi. Parsing, compiling and running release the GIL.
#include <exception>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "conversions.hpp"
#include "gil.hpp"
#include "sequences.hpp"
#include "stylesheets.hpp"

namespace lathe::python {
namespace {

using namespace py::literals;

// A compiled expression, which knows how its values cross.
class Query {
public:
    // `settings` is null for the library's defaults. `on_message` is None, or gets what trace() reports.
    Query(const py::str& expression, const py::dict& namespaces, const py::dict& functions, bool compat,
          const py::str& version, const ParseOptions* settings, py::handle on_message)
        : has_sequences_(is_version_3(version)),
          xpath_(std::string(expression), options_for(namespaces, functions, compat, settings, on_message)) {}

    py::object evaluate(py::handle context, const py::dict& values) const {
        if (has_sequences_) return select(context, values, to_item_or_items);
        Inputs inputs;
        const Node node = inputs.use(context.cast<const Handle&>());
        const std::vector<Parameter> variables = to_parameters(values, inputs, false);
        return to_python(without_gil([&] { return xpath_.evaluate(node, variables); }), inputs);
    }

    py::object items(py::handle context, const py::dict& values) const { return select(context, values, to_items); }

private:
    static bool is_version_3(const std::string& version) {
        if (version != "1.0" && version != "3.1") throw py::value_error("version must be '1.0' or '3.1'");
        return version == "3.1";
    }

    XPathOptions options_for(const py::dict& namespaces, const py::dict& functions, bool compat,
                             const ParseOptions* settings, py::handle on_message) const {
        XPathOptions options{.extensions = to_extensions(functions), .compat = compat};
        if (has_sequences_) options.version = XPathVersion::v3_1;
        for (const auto& [prefix, uri] : namespaces) {
            if (!py::isinstance<py::str>(prefix) || !py::isinstance<py::str>(uri) ||
                (py::len(prefix) == 0 && !has_sequences_))
                throw py::type_error("namespaces must map prefixes to URIs; XPath 1.0 has no default namespace");
            options.namespaces.push_back({py::str(prefix), py::str(uri)});
        }
        if (!on_message.is_none()) options.on_message = to_message_handler(on_message);
        if (settings == nullptr) return options;
        options.limits = settings->limits;
        options.resources = settings->resources;
        options.xml = settings->xml;
        options.on_warning = settings->on_warning;
        return options;
    }

    template <class Convert>
    py::object select(py::handle context, const py::dict& values, const Convert& convert) const {
        Inputs inputs;
        const Sequence item = to_member(context, "the context", [&](const Handle& node) { return inputs.use(node); });
        const std::vector<Parameter> variables = to_parameters(values, inputs, has_sequences_);
        const Sequence result = without_gil([&] { return xpath_.select(item, variables); });
        return convert(result, inputs.holder(result));
    }

    bool has_sequences_;
    XPath xpath_;
};

py::dict copy_of(const py::object& mapping) {
    return mapping.is_none() ? py::dict() : py::dict(py::type::of(py::dict())(mapping));
}

// What nodes and documents have in common.
template <class Class>
void bind_tree_methods(py::class_<Class>& type) {
    type.def(
        "xpath",
        [](const Class& self, const py::str& expression, const py::object& variables, const py::object& namespaces,
           const py::str& version) {
            return Query(expression, copy_of(namespaces), {}, false, version, nullptr, py::none())
                .evaluate(py::cast(Handle(self)), copy_of(variables));
        },
        "expression"_a, "variables"_a = py::none(), py::kw_only(), "namespaces"_a = py::none(), "version"_a = "1.0");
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
    if (self.owner()->has_ended()) return "<lathe.Node, expired>";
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
    py::class_<Query>(core, "XPath")
        .def(py::init<const py::str&, const py::dict&, const py::dict&, bool, const py::str&, const ParseOptions*,
                      py::handle>())
        .def("evaluate", &Query::evaluate)
        .def("items", &Query::items);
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
