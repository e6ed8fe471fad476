// Running a stylesheet into each kind of destination.
#include "lathe/stylesheet.hpp"
#include "lib/api/loading.hpp"
#include "lib/api/result_sinks.hpp"
#include "lib/api/string_sink.hpp"
#include "lib/api/unparsed_source.hpp"
#include "lib/api/within_limits.hpp"
#include "lib/runtime/counted_sink.hpp"
#include "tree/serialize/html_emitter.hpp"

namespace lathe {
namespace {

using api::apply_overrides;
using api::CompiledStylesheet;
using api::LateFile;

// A stylesheet can fill a log with warnings as well as with messages. They should not fail a run whose results fit, so
// they have an allowance of their own, and those beyond it are dropped. Empty if there is no limit on output.
WarningHandler limited_warnings(const TransformOptions& options) {
    constexpr std::uint64_t least_allowance = 1 << 20;
    if (!options.on_warning || !options.limits.max_output) return {};
    return [&options, left = std::max(*options.limits.max_output, least_allowance)](const Diagnostic& warning) mutable {
        if (left == 0) return;
        left -= std::min<std::uint64_t>(left, render(warning).size());
        if (left != 0) return options.on_warning(warning);
        options.on_warning({.severity = Severity::warning,
                            .code = ErrorCode::limit_exceeded,
                            .message = "further warnings are not shown; raise --max-output (Limits::max_output)"});
    };
}

// What a run of either level is given. It refers to the arguments.
class Preparation {
public:
    Preparation(const CompiledStylesheet& compiled, const TransformOptions& options, std::string_view output_path)
        : parameters_(api::to_engine(options.parameters, engine::is_xslt_3(*compiled.program) ? xpath::Level::xpath_3
                                                                                              : xpath::Level::xpath_1)),
          loader_(api::Access::unwrap(options.resources)),
          limited_(limited_warnings(options)) {
        if (loader_ && compiled.is_named_by_document) loader_ = tree::Loader::for_named_stylesheet(loader_);
        const WarningHandler& on_warning = limited_ ? limited_ : options.on_warning;
        load_ = api::load_settings(options.xml, compiled.compat, options.limits, on_warning);
        settings = {
            .parameters = parameters_,
            .loader = loader_.get(),
            .load = &load_,
            .output_uri = options.output_uri.empty() ? output_path : options.output_uri,
            .limits = options.limits,
            .random_seed = options.random_seed,
            .on_warning = api::if_set(on_warning),
            .on_message = api::if_set(options.on_message),
            .trace = options.trace,
            .options = &options,
            .packages = compiled.packages,
            .checks_assertions = options.check_assertions,
        };
    }
    Preparation(const Preparation&) = delete;
    Preparation& operator=(const Preparation&) = delete;

    engine::RunSettings settings{.options = nullptr};

private:
    std::vector<engine::Parameter> parameters_;
    api::SharedLoader loader_;
    WarningHandler limited_;
    tree::LoadSettings load_;
};

// One call that runs a stylesheet of either level.
class Job {
public:
    Job(const CompiledStylesheet& compiled, const Document& source, const TransformOptions& options,
        engine::Stream* stream = nullptr)
        : compiled_(compiled),
          options_(options),
          source_tree_(api::Access::unwrap(source).get()),
          document_(&source),
          stream_(stream) {}
    Job(const CompiledStylesheet& compiled, const Stylesheet::Source& source, const TransformOptions& options)
        : compiled_(compiled), options_(options), items_(source) {
        const xpath::Value given = source ? api::Access::unwrap(*source) : xpath::Value::empty();
        if (given.is_node()) source_tree_ = given.node().document;
        if (!is_xslt_3() && !(given.is_node() && given.kind() == xpath::Kind::document))
            refuse_at_level_1("a run without a source document");
    }

    void send_to(Receiver& receiver) const {
        within_limits([&] { run({.receiver = &receiver}); });
    }

    void write_to(ByteSink& sink) const {
        within_limits([&] {
            if (is_xslt_3()) {
                if (!run({.sink = &sink})) sink.commit();
                return;
            }
            std::optional<tree::OutputSettings> overridden;
            engine::CountedSink counted(sink);
            run({.receiver = serializer(format(overridden), counted).get()});
        });
    }

    bool write_file(std::string_view path) const {
        return within_limits([&] {
            LateFile file(*api::loader_of(options_.resources, compiled_.loader), path);
            const bool needs_file =
                is_xslt_3() ? run({.sink = &file}, path).has_value() : write_as_xsltproc(file, path);
            if (needs_file && !file.is_open()) {
                file.open();
                file.commit();
            }
            return file.is_open();
        });
    }

    Document build_tree() const {
        return within_limits([&] { return new_tree(); });
    }

    Sequence raw() const {
        return within_limits([&]() -> Sequence { return is_xslt_3() ? run({}).value_or(Sequence()) : new_tree(); });
    }

private:
    bool is_xslt_3() const { return engine::is_xslt_3(*compiled_.program); }

    [[noreturn]] static void refuse_at_level_1(const std::string& what) {
        throw Error(ErrorCode::invalid_argument,
                    what +
                        " needs XSLT 3.0, and this stylesheet runs as 1.0; give --xslt-version 3.0 "
                        "(CompileOptions::xslt_version)");
    }

    template <class Work>
    std::invoke_result_t<Work> within_limits(const Work& work) const {
        const auto ask_token = [&] { return options_.stop.stop_requested(); };
        const tree::FunctionRef<bool()> is_cancelled = ask_token;
        const auto with_source = [&] {
            if (source_tree_ != nullptr) tree::Budget::note_source(source_tree_->memory());
            return work();
        };
        const auto on_budget = [&] {
            return api::within_limits(options_.limits, tree::Budget::Job::running,
                                      source_tree_ != nullptr ? source_tree_->uri() : std::string_view(), with_source,
                                      options_.stop.stop_possible() ? &is_cancelled : nullptr);
        };
        return api::with_w3c_codes(is_xslt_3(), on_budget);
    }

    Document new_tree() const {
        auto result = std::make_shared<tree::Document>(std::make_shared<tree::NameTable>());
        tree::DocumentBuilder builder(*result);
        builder.set_uri(options_.output_uri);
        if (!run({.receiver = &builder, .principal_form = engine::Delivery::Form::document})) builder.end_document();
        return api::Access::wrap(std::move(result));
    }

    const tree::OutputSettings& format(std::optional<tree::OutputSettings>& overridden) const {
        if (options_.serialization.empty()) return engine::output_settings(*compiled_.program);
        apply_overrides(options_, overridden.emplace(engine::output_settings(*compiled_.program)));
        return *overridden;
    }

    std::unique_ptr<Receiver> serializer(const tree::OutputSettings& format, engine::CountedSink& sink) const {
        return engine::make_principal_serializer(*compiled_.program, format, sink, api::if_set(options_.on_warning));
    }

    // Tells whether there is to be a file even if nothing was written to it.
    bool write_as_xsltproc(LateFile& file, std::string_view path) const {
        std::optional<tree::OutputSettings> overridden;
        const tree::OutputSettings& settings = format(overridden);
        engine::CountedSink counted(file);
        const auto plain = serializer(settings, counted);
        api::TextResult text_result(*plain, file);
        run({.receiver = settings.method == tree::ExpandedName{"", "text"} ? &text_result : plain.get()}, path);
        return tree::starts_with_doctype_node(settings);
    }

    std::optional<Sequence> run(const engine::Delivery& delivery, std::string_view output_path = {}) const {
        const Preparation prepared(compiled_, options_, output_path);
        if (is_xslt_3()) return run_xslt_3(prepared.settings, delivery);
        if (!options_.initial_template.empty() || !options_.initial_mode.empty() || !options_.initial_function.empty())
            refuse_at_level_1("an initial template, mode or function");
        if (!options_.template_parameters.empty() || !options_.tunnel_parameters.empty())
            refuse_at_level_1("a parameter for the first template");
        if (options_.global_context_item) refuse_at_level_1("a global context item of its own");
        if (options_.secondary_results != nullptr) refuse_at_level_1("keeping secondary results as values");
        engine::run(*compiled_.program, *source_tree_, prepared.settings, *delivery.receiver, stream_);
        return Sequence();
    }

    std::optional<Sequence> run_xslt_3(const engine::RunSettings& settings, engine::Delivery delivery) const {
        for (const std::string* name : {&options_.initial_template, &options_.initial_mode, &options_.initial_function})
            api::require_xml_text(*name, "the name of an entry point");
        if (options_.global_context_item && options_.global_context_item->size() > 1)
            throw Error(ErrorCode::invalid_argument, "the global context item is more than one item");
        const auto template_parameters = api::to_engine(options_.template_parameters, xpath::Level::xpath_3);
        const auto tunnel_parameters = api::to_engine(options_.tunnel_parameters, xpath::Level::xpath_3);
        const engine::EntryPoint entry{.initial_template = options_.initial_template,
                                       .initial_mode = options_.initial_mode,
                                       .initial_function = options_.initial_function,
                                       .arguments = options_.function_arguments,
                                       .template_parameters = template_parameters,
                                       .tunnel_parameters = tunnel_parameters,
                                       .selection = document_ != nullptr ? Sequence(*document_) : items_,
                                       .global_item = options_.global_context_item,
                                       .default_collection = options_.default_collection,
                                       .stream = stream_};
        const auto overrides = [&](tree::OutputSettings& format) { apply_overrides(options_, format); };
        const tree::FunctionRef<void(tree::OutputSettings&)> override_format = overrides;
        delivery.override_format = &override_format;
        delivery.secondary = options_.secondary_results;
        return engine::run(compiled_.program, entry, settings, delivery);
    }

    const CompiledStylesheet& compiled_;
    const TransformOptions& options_;
    const tree::Document* source_tree_ = nullptr;  // If the source is one node.
    const Document* document_ = nullptr;           // The source, unless that is `items_`.
    engine::Stream* stream_ = nullptr;             // That of `document_`, if it has one.
    Stylesheet::Source items_;
};

template <class Work>
void run_job(const CompiledStylesheet& compiled, const UnparsedSource& source, const TransformOptions& options,
             const Work& work) {
    api::with_source(compiled, source, options, [&](const Document& document, engine::Stream* stream) {
        work(Job(compiled, document, options, stream));
    });
}

}  // namespace

void Stylesheet::transform(const Document& source, Receiver& receiver, const TransformOptions& options) const {
    Job(*compiled_, source, options).send_to(receiver);
}

void Stylesheet::transform(const Document& source, ByteSink& sink, const TransformOptions& options) const {
    Job(*compiled_, source, options).write_to(sink);
}

std::string Stylesheet::transform(const Document& source, const TransformOptions& options) const {
    api::StringSink sink;
    transform(source, sink, options);
    return sink.take();
}

void Stylesheet::transform(const Document& source, std::ostream& stream, const TransformOptions& options) const {
    api::StreamSink sink(stream);
    transform(source, sink, options);
}

bool Stylesheet::transform_to_file(const Document& source, std::string_view path,
                                   const TransformOptions& options) const {
    return Job(*compiled_, source, options).write_file(path);
}

Document Stylesheet::transform_to_document(const Document& source, const TransformOptions& options) const {
    return Job(*compiled_, source, options).build_tree();
}

void Stylesheet::transform(const UnparsedSource& source, Receiver& receiver, const TransformOptions& options) const {
    run_job(*compiled_, source, options, [&](const Job& job) { job.send_to(receiver); });
}

void Stylesheet::transform(const UnparsedSource& source, ByteSink& sink, const TransformOptions& options) const {
    run_job(*compiled_, source, options, [&](const Job& job) { job.write_to(sink); });
}

std::string Stylesheet::transform(const UnparsedSource& source, const TransformOptions& options) const {
    api::StringSink sink;
    transform(source, sink, options);
    return sink.take();
}

void Stylesheet::transform(const UnparsedSource& source, std::ostream& stream, const TransformOptions& options) const {
    api::StreamSink sink(stream);
    transform(source, sink, options);
}

bool Stylesheet::transform_to_file(const UnparsedSource& source, std::string_view path,
                                   const TransformOptions& options) const {
    bool is_written = false;
    run_job(*compiled_, source, options, [&](const Job& job) { is_written = job.write_file(path); });
    return is_written;
}

Document Stylesheet::transform_to_document(const UnparsedSource& source, const TransformOptions& options) const {
    std::optional<Document> result;
    run_job(*compiled_, source, options, [&](const Job& job) { result = job.build_tree(); });
    return *result;
}

void Stylesheet::transform(const Source& source, Receiver& receiver, const TransformOptions& options) const {
    Job(*compiled_, source, options).send_to(receiver);
}

void Stylesheet::transform(const Source& source, ByteSink& sink, const TransformOptions& options) const {
    Job(*compiled_, source, options).write_to(sink);
}

std::string Stylesheet::transform(const Source& source, const TransformOptions& options) const {
    api::StringSink sink;
    transform(source, sink, options);
    return sink.take();
}

void Stylesheet::transform(const Source& source, std::ostream& stream, const TransformOptions& options) const {
    api::StreamSink sink(stream);
    transform(source, sink, options);
}

bool Stylesheet::transform_to_file(const Source& source, std::string_view path, const TransformOptions& options) const {
    return Job(*compiled_, source, options).write_file(path);
}

Document Stylesheet::transform_to_document(const Source& source, const TransformOptions& options) const {
    return Job(*compiled_, source, options).build_tree();
}

Sequence Stylesheet::transform_to_sequence(const Source& source, const TransformOptions& options) const {
    return Job(*compiled_, source, options).raw();
}

}  // namespace lathe
