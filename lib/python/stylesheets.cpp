#include "stylesheets.hpp"

#include <istream>
#include <map>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "conversions.hpp"
#include "gil.hpp"
#include "sequences.hpp"

namespace lathe::python {
namespace {

// This and compile() take a file's path if `is_path`, and otherwise the text itself.
Document parse(ParseOptions options, const Stylesheet* reader, std::string_view source, bool is_path,
               std::string_view uri, std::string_view encoding, bool html) {
    options.uri = uri;
    options.encoding = encoding;
    options.format = html ? InputFormat::html : InputFormat::xml;
    if (reader == nullptr)
        return is_path ? Document::parse_file(source, options) : Document::parse_string(source, options);
    return is_path ? reader->parse_source_file(source, options) : reader->parse_source_string(source, options);
}

Sequence parse_json(ParseOptions options, std::string_view path) {
    options.uri = path;
    return Sequence::parse_json(options.resources.read_file(path, options.limits), options);
}

// `recipe` is a lathe.snapshot.Recipe.
Stylesheet compile(const ParseOptions& settings, std::string_view source, bool is_path, std::string_view uri,
                   py::handle recipe) {
    CompileOptions options{.resources = settings.resources,
                           .uri = std::string(uri),
                           .compat = settings.compat,
                           .limits = settings.limits,
                           .on_warning = settings.on_warning};
    Inputs inputs;
    options.extensions = to_extensions(recipe.attr("functions"));
    options.static_parameters = to_parameters(recipe.attr("static_parameters"), inputs, true);
    for (const py::handle path : recipe.attr("packages")) options.packages.push_back(path.cast<std::string>());
    if (const py::object version = recipe.attr("xslt_version"); !version.is_none())
        options.xslt_version = version.cast<std::string>() == "1.0" ? XsltVersion::v1_0 : XsltVersion::v3_0;
    const GilReleased released;
    return is_path ? Stylesheet::compile_file(source, options) : Stylesheet::compile_string(source, options);
}

// A source that the run is to read by itself: a file's name as bytes, or a binary file object.
struct Unread {
    py::object file;
};

// Is read without the GIL, and only in blocks.
class PythonFileBuffer final : public std::streambuf {
public:
    explicit PythonFileBuffer(py::handle file) : read_(file.attr("read")) {}

private:
    std::streamsize xsgetn(char* to, std::streamsize size) override {
        const GilHeld gil;
        const py::object block = call(read_, py::int_(size));
        if (!py::isinstance<py::bytes>(block)) throw py::type_error("a source file must be open in binary mode");
        const auto bytes = block.cast<std::string_view>();
        if (std::ssize(bytes) > size) throw py::value_error("the source's read() gave more than was asked for");
        return static_cast<std::streamsize>(bytes.copy(to, bytes.size()));
    }

    py::object read_;
};

// One transformation, ready for any kind of result.
class Run {
public:
    // `request` is a lathe.stylesheet.Request.
    Run(const Stylesheet& stylesheet, const ParseOptions& settings, py::handle source, py::handle request)
        : stylesheet_(stylesheet),
          on_message_(request.attr("on_message")),
          given_outputs_(request.attr("secondary_outputs")),
          options_{.resources = settings.resources,
                   .xml = settings.xml,
                   .limits = settings.limits,
                   .on_message = to_message_handler(on_message_),
                   .on_warning = settings.on_warning} {
        const auto use = [&](const Handle& handle) { return inputs_.use(handle); };
        const auto parameters = [&](const char* name) {
            return to_parameters(request.attr(name), inputs_, stylesheet.xslt_version() == XsltVersion::v3_0);
        };
        if (py::isinstance<Unread>(source)) {
            take_unread(source.cast<const Unread&>().file, settings);
        } else if (!source.is_none()) {
            source_ = to_member(source, "the source", use);
        }
        if (const py::object stream = request.attr("stream"); !stream.is_none())
            options_.streaming = stream.cast<bool>() ? Streaming::always : Streaming::never;
        options_.parameters = parameters("parameters");
        options_.template_parameters = parameters("template_parameters");
        options_.tunnel_parameters = parameters("tunnel_parameters");
        options_.initial_template = request.attr("initial_template").cast<std::string>();
        options_.initial_mode = request.attr("initial_mode").cast<std::string>();
        options_.initial_function = request.attr("initial_function").cast<std::string>();
        for (const py::handle argument : request.attr("arguments"))
            options_.function_arguments.push_back(to_sequence(argument, "an argument", use));
        for (const auto& [name, value] : py::dict(request.attr("serialization")))
            options_.serialization.emplace_back(py::str(name), py::str(value));
        options_.check_assertions = request.attr("check_assertions").cast<bool>();
        if (!given_outputs_.is_none()) options_.secondary_outputs = &outputs_;
    }

    py::bytes to_bytes() {
        return on_source([&](const auto& source) { return stylesheet_.transform(source, options_); });
    }
    Document to_document() {
        return on_source([&](const auto& source) { return stylesheet_.transform_to_document(source, options_); });
    }
    bool to_file(std::string_view path) {
        return on_source([&](const auto& source) { return stylesheet_.transform_to_file(source, path, options_); });
    }
    py::list to_list() {
        const Sequence result = complete([&] { return stylesheet_.transform_to_sequence(source_, options_); });
        return to_items(result, inputs_.holder(result));
    }

private:
    void take_unread(py::handle file, const ParseOptions& settings) {
        if (py::isinstance<py::bytes>(file)) {
            unparsed_.emplace(file.cast<std::string>(), settings);
        } else {
            unparsed_.emplace(file_stream_.emplace(&file_buffer_.emplace(file)), settings);
        }
    }

    template <class Work>
    std::invoke_result_t<Work, Stylesheet::Source> on_source(const Work& work) {
        return complete([&] { return unparsed_ ? work(*unparsed_) : work(source_); });
    }

    template <class Work>
    std::invoke_result_t<Work> complete(const Work& work) {
        auto result = without_gil(work);
        for (const auto& [path, bytes] : outputs_) given_outputs_[to_text(path)] = py::bytes(bytes);
        return result;
    }

    const Stylesheet& stylesheet_;
    py::object on_message_;
    py::object given_outputs_;
    std::map<std::string, std::string> outputs_;
    Inputs inputs_;
    Stylesheet::Source source_;
    std::optional<PythonFileBuffer> file_buffer_;
    std::optional<std::istream> file_stream_;
    std::optional<UnparsedSource> unparsed_;  // In place of `source_`.
    TransformOptions options_;
};

template <auto Finish, class... Destination>
auto transform(const Stylesheet& stylesheet, const ParseOptions& settings, py::handle source, py::handle request,
               Destination... destination) {
    Run run(stylesheet, settings, source, request);
    return (run.*Finish)(destination...);
}

}  // namespace

void bind_stylesheet(py::module_& core) {
    const py::class_<Sequence> json(core, "Json");
    py::class_<Unread>(core, "Unread").def(py::init<py::object>());
    py::class_<Stylesheet>(core, "Stylesheet")
        .def_property_readonly(
            "xslt_version",
            [](const Stylesheet& self) { return self.xslt_version() == XsltVersion::v1_0 ? "1.0" : "3.0"; })
        .def("to_bytes", transform<&Run::to_bytes>)
        .def("to_document", transform<&Run::to_document>)
        .def("to_file", transform<&Run::to_file, std::string_view>)
        .def("to_items", transform<&Run::to_list>);
    py::class_<ParseOptions>(core, "Settings")
        .def(py::init(&to_parse_options))
        .def("parse", parse, py::call_guard<GilReleased>())
        .def("parse_json", parse_json, py::call_guard<GilReleased>())
        .def("compile", compile)
        .def("read", [](const ParseOptions& self, std::string_view path) {
            return py::bytes(without_gil([&] { return self.resources.read_file(path); }));
        });
}

}  // namespace lathe::python
