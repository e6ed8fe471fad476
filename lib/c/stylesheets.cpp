// Compiling a stylesheet, and running it from each kind of source into each kind of destination.
#include <map>

#include "lib/c/errors.hpp"
#include "lib/c/functions.hpp"
#include "lib/c/inputs.hpp"
#include "lib/c/values.hpp"

namespace lathe::c {
namespace {

lathe_stylesheet compile_stylesheet(const Input& input, const Options& options) {
    if (input.value != nullptr || input.format != LATHE_FORMAT_XML || input.encoding != nullptr)
        refuse("a stylesheet is XML from a path or bytes, in the encoding that it declares");
    // Only XSLT 3.0 takes parameters, or calls functions, while it is compiled.
    CompileOptions how{.resources = options.resources_or(),
                       .uri = text_or_empty(input.uri),
                       .extensions = extensions_of(options.functions, {options.user_data, Level::three}),
                       .xml = options.xml(),
                       .compat = options.has(LATHE_COMPAT),
                       .limits = options.limits(),
                       .on_warning = options.warning_handler(),
                       .strict = !options.has(LATHE_LENIENT),
                       .static_parameters = GivenValues().add_parameters(options.parameters, Level::three),
                       .packages = strings_of(options.packages)};
    if (options.has(LATHE_LEVEL_1)) how.xslt_version = XsltVersion::v1_0;
    if (options.has(LATHE_LEVEL_3)) how.xslt_version = XsltVersion::v3_0;
    const Stylesheet compiled = input.path != nullptr ? Stylesheet::compile_file(input.path, how)
                                                      : Stylesheet::compile_string(input.memory(), how);
    return {compiled, how.resources, std::string(compiled.output_method())};
}

class WriterSink final : public ByteSink {
public:
    WriterSink(lathe_writer writer, void* data) : writer_(not_null(writer, "the writer")), data_(data) {}
    void write(std::string_view bytes) override {
        if (!bytes.empty()) call_back(Recovery::never, writer_, data_, bytes.data(), bytes.size());
    }

private:
    lathe_writer writer_;
    void* data_;
};

// One run. It refers to the caller's handles.
class Transformation {
public:
    Transformation(const lathe_stylesheet* stylesheet, const lathe_input* source, const lathe_options* options)
        : stylesheet_(*not_null(stylesheet, "the stylesheet")),
          level_(stylesheet_.compiled.xslt_version() == XsltVersion::v1_0 ? Level::one : Level::three),
          options_(options) {
        if (source != nullptr) input_.emplace(source);
    }

    lathe_buffer* to_buffer() {
        std::string bytes;
        run([&](const auto& source, const auto& how) { bytes = stylesheet_.compiled.transform(source, how); });
        return new lathe_buffer{std::move(bytes)};
    }

    void to_file(const char* path) {
        if (*not_null(path, "the path") == '\0') refuse("the path is empty");
        run([&](const auto& source, const auto& how) { stylesheet_.compiled.transform_to_file(source, path, how); });
    }

    void to_sink(ByteSink& sink) {
        run([&](const auto& source, const auto& how) { stylesheet_.compiled.transform(source, sink, how); });
    }

    lathe_value* to_value() {
        if (options_.has(LATHE_RAW_RESULT)) return to_raw_value();
        std::optional<Document> tree;
        run([&](const auto& source, const auto& how) {
            tree = stylesheet_.compiled.transform_to_document(source, how);
        });
        return new lathe_value(value_of(*tree));
    }

private:
    lathe_value* to_raw_value() {
        const TransformOptions how = transform_options();
        const Sequence items = stylesheet_.compiled.transform_to_sequence(whole_source(), how);
        hand_over_results();
        return given_.result(items, level_);
    }

    template <class Deliver>
    void run(const Deliver& deliver) {
        const TransformOptions how = transform_options();
        if (input_ && input_->path != nullptr && input_->format != LATHE_FORMAT_JSON) {
            deliver(UnparsedSource(input_->path, parse_options()), how);
        } else {
            deliver(whole_source(), how);
        }
        hand_over_results();
    }

    ParseOptions parse_options() const { return input_->parse_options(options_, stylesheet_.resources); }

    Stylesheet::Source whole_source() {
        if (!input_) return std::nullopt;
        if (options_.has(LATHE_STREAM)) refuse("LATHE_STREAM needs XML from a path, and a result that is not raw");
        if (input_->value != nullptr) return given_.add(input_->value, "the source");
        parsed_.items = parse_source();
        return given_.add(&parsed_, "the source");
    }

    Sequence parse_source() const {
        if (input_->format == LATHE_FORMAT_JSON) return input_->parse_json(parse_options());
        return input_->path != nullptr ? stylesheet_.compiled.parse_source_file(input_->path, parse_options())
                                       : stylesheet_.compiled.parse_source_string(input_->memory(), parse_options());
    }

    TransformOptions transform_options() {
        TransformOptions how{.parameters = given_.add_parameters(options_.parameters, level_),
                             .resources = options_.resources_or(),
                             .output_uri = text_or_empty(options_.output_uri),
                             .secondary_outputs = options_.on_result != nullptr ? &results_ : nullptr,
                             .xml = options_.xml(),
                             .limits = options_.limits(),
                             .on_message = options_.message_handler(),
                             .on_warning = options_.warning_handler(),
                             .user_data = Caller{options_.user_data, level_},
                             .serialization = pairs_of(options_.serialization, "serialization"),
                             .initial_template = text_or_empty(options_.initial_template),
                             .initial_mode = text_or_empty(options_.initial_mode),
                             .initial_function = text_or_empty(options_.initial_function),
                             .check_assertions = options_.has(LATHE_CHECK_ASSERTIONS)};
        if (options_.has(LATHE_STREAM)) how.streaming = Streaming::always;
        if (options_.has(LATHE_NO_STREAM)) how.streaming = Streaming::never;
        for (const auto* list = options_.arguments; list != nullptr && *list != nullptr; ++list)
            how.function_arguments.push_back(given_.add(*list, "an argument"));
        return how;
    }

    void hand_over_results() const {
        for (const auto& [path, bytes] : results_)
            call_back(Recovery::never, options_.on_result, options_.user_data, path.c_str(), bytes.c_str(),
                      bytes.size());
    }

    const lathe_stylesheet& stylesheet_;
    Level level_;
    Options options_;
    std::optional<Input> input_;
    lathe_value parsed_;
    GivenValues given_;
    std::map<std::string, std::string> results_;
};

}  // namespace
}  // namespace lathe::c

using lathe::c::Transformation;

lathe_error* lathe_compile(const lathe_input* input, const lathe_options* options, lathe_stylesheet** result) {
    return lathe::c::giving(result, [&] {
        return new lathe_stylesheet(lathe::c::compile_stylesheet(lathe::c::Input(input), lathe::c::Options(options)));
    });
}

void lathe_stylesheet_free(lathe_stylesheet* stylesheet) { delete stylesheet; }

const char* lathe_stylesheet_output_method(const lathe_stylesheet* stylesheet) {
    return stylesheet != nullptr ? stylesheet->output_method.c_str() : "";
}

lathe_error* lathe_transform_to_buffer(const lathe_stylesheet* stylesheet, const lathe_input* source,
                                       const lathe_options* options, lathe_buffer** result) {
    return lathe::c::giving(result, [&] { return Transformation(stylesheet, source, options).to_buffer(); });
}

lathe_error* lathe_transform_to_file(const lathe_stylesheet* stylesheet, const lathe_input* source,
                                     const lathe_options* options, const char* path) {
    return lathe::c::guarded([&] { Transformation(stylesheet, source, options).to_file(path); });
}

lathe_error* lathe_transform_to_writer(const lathe_stylesheet* stylesheet, const lathe_input* source,
                                       const lathe_options* options, lathe_writer writer, void* data) {
    return lathe::c::guarded([&] {
        lathe::c::WriterSink sink(writer, data);
        Transformation(stylesheet, source, options).to_sink(sink);
    });
}

lathe_error* lathe_transform_to_value(const lathe_stylesheet* stylesheet, const lathe_input* source,
                                      const lathe_options* options, lathe_value** result) {
    return lathe::c::giving(result, [&] { return Transformation(stylesheet, source, options).to_value(); });
}
