// Running a stylesheet into each kind of destination.
#include <ostream>

#include "lathe/stylesheet.hpp"
#include "lib/api/loading.hpp"
#include "lib/api/string_sink.hpp"
#include "lib/api/within_limits.hpp"
#include "lib/runtime/counted_sink.hpp"
#include "tree/serialize/html_emitter.hpp"

namespace lathe {
namespace {

using api::CompiledStylesheet;

class StreamSink final : public ByteSink {
public:
    explicit StreamSink(std::ostream& stream) : stream_(stream) {}
    void write(std::string_view bytes) override {
        check(stream_.write(bytes.data(), static_cast<std::streamsize>(bytes.size())));
    }
    void commit() override { check(stream_.flush()); }

private:
    static void check(const std::ostream& stream) {
        if (!stream) throw Error(ErrorCode::cannot_write, "cannot write to the output stream");
    }

    std::ostream& stream_;
};

// Opens its file only when there is something to put in it.
class LateFile final : public ByteSink {
public:
    LateFile(const tree::Loader& loader, std::string_view path) : loader_(loader), path_(path) {}
    void write(std::string_view bytes) override {
        if (bytes.empty()) return;
        open();
        file_->write(bytes);
    }
    void commit() override {
        if (file_) file_->commit();
    }
    void open() {
        if (!file_) file_ = loader_.create(path_, {}, tree::Requester::caller);
    }
    bool is_open() const { return file_ != nullptr; }

private:
    const tree::Loader& loader_;
    std::string_view path_;
    std::unique_ptr<ByteSink> file_;
};

// The text method writes nothing for nodes other than text, yet a result that has them is not empty.
class TextResult final : public Receiver {
public:
    TextResult(Receiver& serializer, LateFile& file) : serializer_(serializer), file_(file) {}
    void start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                       std::span<const Attribute> attributes) override {
        file_.open();
        serializer_.start_element(name, namespaces, attributes);
    }
    void end_element(const Name& name) override { serializer_.end_element(name); }
    void text(std::string_view text) override { serializer_.text(text); }
    void unescaped_text(std::string_view text) override {
        file_.open();
        serializer_.unescaped_text(text);
    }
    void comment(std::string_view /*text*/) override { file_.open(); }
    void processing_instruction(std::string_view /*target*/, std::string_view /*data*/) override { file_.open(); }
    void end_document() override { serializer_.end_document(); }

private:
    Receiver& serializer_;
    LateFile& file_;
};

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

void run_stylesheet(const CompiledStylesheet& compiled, const Document& source, const TransformOptions& options,
                    std::string_view output_path, Receiver& result) {
    const std::vector<engine::Parameter> parameters = api::to_engine(options.parameters);
    api::SharedLoader loader = api::Access::unwrap(options.resources);
    if (loader && compiled.is_named_by_document) loader = tree::Loader::for_named_stylesheet(loader);
    const WarningHandler limited = limited_warnings(options);
    const WarningHandler& on_warning = limited ? limited : options.on_warning;
    const tree::LoadSettings load = api::load_settings(options.xml, compiled.compat, options.limits, on_warning);
    const engine::RunSettings settings{
        .parameters = parameters,
        .loader = loader.get(),
        .load = &load,
        .output_uri = options.output_uri.empty() ? output_path : options.output_uri,
        .limits = options.limits,
        .random_seed = options.random_seed,
        .on_warning = api::if_set(on_warning),
        .on_message = api::if_set(options.on_message),
        .trace = options.trace,
        .options = &options,
    };
    engine::run(*compiled.program, *api::Access::unwrap(source), settings, result);
}

std::unique_ptr<Receiver> serializer_for(const CompiledStylesheet& compiled, engine::CountedSink& sink,
                                         const TransformOptions& options) {
    return engine::make_serializer(*compiled.program, sink, api::if_set(options.on_warning));
}

template <class Work>
auto run_within_limits(const Document& source, const TransformOptions& options, const Work& work) {
    const auto ask_token = [&] { return options.stop.stop_requested(); };
    const tree::FunctionRef<bool()> is_cancelled = ask_token;
    const auto with_source = [&] {
        tree::Budget::note_source(api::Access::unwrap(source)->memory());
        return work();
    };
    return api::within_limits(options.limits, tree::Budget::Job::running, source.uri(), with_source,
                              options.stop.stop_possible() ? &is_cancelled : nullptr);
}

}  // namespace

void Stylesheet::transform(const Document& source, Receiver& receiver, const TransformOptions& options) const {
    run_within_limits(source, options, [&] { run_stylesheet(*compiled_, source, options, {}, receiver); });
}

void Stylesheet::transform(const Document& source, ByteSink& sink, const TransformOptions& options) const {
    run_within_limits(source, options, [&] {
        engine::CountedSink counted(sink);
        run_stylesheet(*compiled_, source, options, {}, *serializer_for(*compiled_, counted, options));
    });
}

std::string Stylesheet::transform(const Document& source, const TransformOptions& options) const {
    api::StringSink sink;
    transform(source, sink, options);
    return sink.take();
}

void Stylesheet::transform(const Document& source, std::ostream& stream, const TransformOptions& options) const {
    StreamSink sink(stream);
    transform(source, sink, options);
}

bool Stylesheet::transform_to_file(const Document& source, std::string_view path,
                                   const TransformOptions& options) const {
    return run_within_limits(source, options, [&] {
        LateFile file(*api::loader_of(options.resources, compiled_->loader), path);
        engine::CountedSink counted(file);
        const auto serializer = serializer_for(*compiled_, counted, options);
        const bool is_text = engine::output_settings(*compiled_->program).method == tree::ExpandedName{"", "text"};
        TextResult text_result(*serializer, file);
        run_stylesheet(*compiled_, source, options, path, is_text ? text_result : *serializer);
        if (!file.is_open() && tree::starts_with_doctype_node(engine::output_settings(*compiled_->program))) {
            file.open();
            file.commit();
        }
        return file.is_open();
    });
}

Document Stylesheet::transform_to_document(const Document& source, const TransformOptions& options) const {
    return run_within_limits(source, options, [&] {
        auto result = std::make_shared<tree::Document>(std::make_shared<tree::NameTable>());
        tree::DocumentBuilder builder(*result);
        builder.set_uri(options.output_uri);
        run_stylesheet(*compiled_, source, options, {}, builder);
        return api::Access::wrap(std::move(result));
    });
}

}  // namespace lathe
