#include "lib/runtime/results.hpp"

#include <map>

#include "lathe/stylesheet.hpp"
#include "lib/access.hpp"
#include "lib/runtime/border.hpp"
#include "lib/runtime/counted_sink.hpp"
#include "tree/diagnose/w3c_error.hpp"
#include "tree/serialize/text_sink.hpp"
#include "tree/uri.hpp"
#include "xpath/functions/resource_pool.hpp"
#include "xpath/serialize/serialize.hpp"

namespace lathe::engine {
namespace {

// A document that goes to the caller's memory. As with a file, only a complete one is stored.
class CapturedOutput final : public ByteSink {
public:
    CapturedOutput(std::map<std::string, std::string>& outputs, std::string path, bool append)
        : outputs_(outputs), path_(std::move(path)), append_(append) {}
    void write(std::string_view bytes) override {
        tree::Budget::take_memory(bytes.size());
        bytes_.append(bytes);
    }
    void commit() override {
        if (!outputs_.contains(path_)) tree::Budget::take_memory(2 * sizeof(std::string) + path_.size());
        if (append_) {
            outputs_[path_] += bytes_;
        } else {
            outputs_[path_] = std::move(bytes_);
        }
    }

private:
    std::map<std::string, std::string>& outputs_;
    std::string path_;
    bool append_;
    std::string bytes_;
};

// §26.2: output escaping cannot be disabled in a result that is not serialized.
class AlwaysEscaping final : public Receiver {
public:
    explicit AlwaysEscaping(Receiver& next) : next_(next) {}
    void start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                       std::span<const Attribute> attributes) override {
        next_.start_element(name, namespaces, attributes);
    }
    void end_element(const Name& name) override { next_.end_element(name); }
    void text(std::string_view text) override { next_.text(text); }
    void comment(std::string_view text) override { next_.comment(text); }
    void processing_instruction(std::string_view target, std::string_view data) override {
        next_.processing_instruction(target, data);
    }
    void end_document() override { next_.end_document(); }

private:
    Receiver& next_;
};

Results*& results_slot(Transformer& run) {
    static constexpr char owner = 0;
    return run.caches().get<Results*>(&owner);
}

// A result that is kept may have any URL, though no file can.
std::string path_of_result(std::string_view href, std::string_view base) {
    std::string resolved = tree::localize(tree::resolve_uri(href, tree::locate_name(base)));
    if (tree::is_url(resolved) && resolved.find("://") != std::string::npos) return resolved;
    return tree::Loader::output_path(href, base, tree::Requester::stylesheet);
}

// §25.2. From now on doc() finds an error at the URI, unless it has already read a document there.
void forbid_reading(const std::string& uri, Transformer& run) {
    const auto refuse = [&]() -> Value { tree::raise_error("XTDE1500", "a run cannot both read and write " + uri); };
    Value known;
    try {
        known = xpath::ResourcePool::of(run).remember("tree", uri, refuse);
    } catch (const Error&) {
        return;
    }
    if (known.node() != run.source_root()) refuse();
}

}  // namespace

std::unique_ptr<ByteSink> open_secondary(std::string_view reference, std::string_view base, tree::WriteMode mode,
                                         Transformer& run) {
    constexpr tree::Requester asker = tree::Requester::stylesheet;
    auto* const captured = run.settings.options->secondary_outputs;
    if (captured == nullptr) return run.loader().create(reference, base, asker, mode);
    return std::make_unique<CapturedOutput>(*captured, tree::Loader::output_path(reference, base, asker),
                                            mode == tree::WriteMode::append);
}

// One result, which goes to a sink, to a receiver, or else into a value.
class Results::Result {
public:
    using Form = Delivery::Form;

    Result(Results& all, tree::OutputSettings format, std::string uri, ByteSink* sink, Receiver* receiver, Form form)
        : all_(all), run_(all.run_), format_(std::move(format)), uri_(std::move(uri)), given_(receiver), form_(form) {
        if (form_ == Form::as_declared) form_ = builds_tree() ? Form::document : Form::raw;
        if (sink != nullptr || receiver != nullptr) is_kept_ = false;
        if (is_kept_ && form_ == Form::string) {
            format_.is_string = format_.skips_encoding = true;
            sink = &text_sink_;
        }
        if (sink != nullptr) sink_.emplace(*sink);
    }

    bool takes_items() const { return (is_kept_ && form_ == Form::raw) || !builds_tree() || format_.item_separator; }

    lathe::Sequence write(Body body) {
        if (takes_items()) return put(run_.output.collect(body));
        ResultWriter writer(open(), run_);
        run_.output.redirect(writer, body);
        return finish();
    }

    lathe::Sequence put(Value items) {
        if (is_kept_ && form_ == Form::raw) return raw(items);
        if (sink_ && xpath::writes_items(format_) && !builds_tree()) {
            xpath::serialize(items, format_, *sink_, run_.settings.on_warning);
            return value();
        }
        xpath::send_normalized(items, format_.item_separator, open());
        return finish();
    }

    Receiver& open() {
        if (sink_) {
            receiver_ = make_serializer(run_.program, format_, *sink_, run_.settings.on_warning);
        } else if (given_ != nullptr && form_ != Form::document) {
            return *given_;
        } else {
            receiver_ = std::make_unique<AlwaysEscaping>(given_ != nullptr ? *given_ : start_tree());
        }
        return *receiver_;
    }

    lathe::Sequence finish() {
        (receiver_ ? *receiver_ : *given_).end_document();
        return value();
    }

private:
    bool builds_tree() const { return format_.build_tree.value_or(!xpath::writes_items(format_)); }
    xpath::Environment* caller() const { return all_.delivery_.caller; }

    Receiver& start_tree() {
        if (caller() == nullptr) own_tree_ = std::make_shared<tree::Document>(std::make_shared<tree::NameTable>());
        tree_ = own_tree_ ? own_tree_.get() : &caller()->new_tree();
        builder_.emplace(*tree_).set_base_uri(uri_);
        return *builder_;
    }

    lathe::Sequence raw(Value items) {
        Border& border = Border::of(run_);
        if (caller() != nullptr) return api::Access::wrap(border.hand_over(items, *caller()), nullptr);
        return border.hand_out(items, all_.owner_);
    }

    lathe::Sequence value() {
        if (!is_kept_) return {};
        if (own_tree_) return api::Access::wrap(std::shared_ptr<const tree::Document>(own_tree_));
        if (tree_ == nullptr) return api::Access::wrap(Value::of_string(caller()->scratch.copy(text_.view())), nullptr);
        return api::Access::wrap(Value::of_nodes(caller()->single({tree_, 0, 0})), nullptr);
    }

    Results& all_;
    Transformer& run_;
    tree::OutputSettings format_;
    std::string uri_;
    Receiver* given_;
    Form form_;
    bool is_kept_ = true;
    tree::TextBuffer text_;
    tree::TextSink text_sink_{text_};
    std::optional<CountedSink> sink_;
    std::shared_ptr<tree::Document> own_tree_;
    tree::Document* tree_ = nullptr;
    std::optional<tree::DocumentBuilder> builder_;
    std::unique_ptr<Receiver> receiver_;
};

// Opens the principal result for its first event.
class Results::Gate final : public Receiver {
public:
    Gate(Results& all, Result& result) : all_(all), result_(result) {}
    bool is_open() const { return next_ != nullptr; }

    void start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                       std::span<const Attribute> attributes) override {
        next().start_element(name, namespaces, attributes);
    }
    void end_element(const Name& name) override { next_->end_element(name); }
    void text(std::string_view text) override { next().text(text); }
    void unescaped_text(std::string_view text) override { next().unescaped_text(text); }
    void comment(std::string_view text) override { next().comment(text); }
    void processing_instruction(std::string_view target, std::string_view data) override {
        next().processing_instruction(target, data);
    }

private:
    Receiver& next() {
        if (next_ == nullptr) [[unlikely]] {
            all_.claim_principal();
            next_ = &result_.open();
        }
        return *next_;
    }

    Results& all_;
    Result& result_;
    Receiver* next_ = nullptr;
};

Results::Results(Transformer& run, const Delivery& delivery, std::shared_ptr<const void> owner)
    : run_(run), delivery_(delivery), owner_(std::move(owner)) {
    results_slot(run) = this;
}

Results& Results::of(Transformer& run) { return *results_slot(run); }

std::unique_ptr<Results::Result> Results::principal(tree::OutputSettings format) {
    if (delivery_.override_format != nullptr) (*delivery_.override_format)(format);
    return std::make_unique<Result>(*this, std::move(format), std::string(run_.settings.output_uri), delivery_.sink,
                                    delivery_.receiver, delivery_.principal_form);
}

void Results::claim_principal() {
    if (!std::exchange(is_principal_taken_, true)) return;
    tree::raise_error("XTDE1490",
                      "the principal result is written twice; an xsl:result-document without an href, or with that of "
                      "the principal result, must write all of it");
}

std::optional<lathe::Sequence> Results::write_implicit(tree::OutputSettings format, Body body) {
    const std::unique_ptr<Result> result = principal(std::move(format));
    if (result->takes_items()) {
        const Value items = run_.output.collect(body);
        if (items.is_empty() && (is_principal_taken_ || !taken_.empty())) return principal_;
        claim_principal();
        return result->put(items);
    }
    if (run_.program.part<HasResultDocuments>() == nullptr) return result->write(body);
    Gate gate(*this, *result);
    ResultWriter writer(gate, run_);
    run_.output.redirect(writer, body);
    if (gate.is_open()) return result->finish();
    // §2.3.6.2.
    if (is_principal_taken_ || !taken_.empty()) return principal_;
    return result->write([] {});
}

void Results::write_explicit(std::string_view href, tree::OutputSettings format, Body body) {
    const std::string_view base = run_.settings.output_uri;
    xpath::ResourcePool& pool = xpath::ResourcePool::of(run_);
    const std::string path = href.empty() ? std::string(base) : path_of_result(href, base);
    const std::string uri = pool.absolute(path);
    const std::string_view outer_uri = std::exchange(run_.output_uri, path);
    if (href.empty() || (!base.empty() && uri == pool.absolute(path_of_result({}, base)))) {
        claim_principal();
        principal_ = principal(std::move(format))->write(body);
    } else {
        pool.claim_for_writing(uri);
        if (!taken_.insert(run_.caches().storage.copy(uri)).second)
            tree::raise_error("XTDE1490", "xsl:result-document has already written " + path +
                                              "; give each result an href of its own");
        try {
            if (delivery_.caller == nullptr) forbid_reading(uri, run_);
            write_secondary(href, path, std::move(format), body);
        } catch (const Error&) {
            // Nothing was stored, so xsl:catch may write it.
            taken_.erase(uri);
            throw;
        }
    }
    run_.output_uri = outer_uri;
}

void Results::write_secondary(std::string_view href, const std::string& path, tree::OutputSettings format, Body body) {
    const std::string_view base = run_.settings.output_uri;
    if (delivery_.secondary == nullptr) {
        const std::unique_ptr<ByteSink> sink = open_secondary(href, base, tree::WriteMode::replace, run_);
        std::make_unique<Result>(*this, std::move(format), path, sink.get(), nullptr, Result::Form::string)
            ->write(body);
        return;
    }
    std::string key = path;
    if (delivery_.caller != nullptr)
        key =
            tree::is_url(base) ? tree::resolve_to_reference(href, base) : xpath::ResourcePool::of(run_).absolute(path);
    tree::Budget::take_memory(2 * sizeof(std::string) + key.size());
    const auto result =
        std::make_unique<Result>(*this, std::move(format), key, nullptr, nullptr, delivery_.secondary_form);
    delivery_.secondary->insert_or_assign(key, result->write(body));
}

}  // namespace lathe::engine
