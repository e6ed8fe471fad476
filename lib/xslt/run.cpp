// Running a stylesheet with the caller's parameters and code.
#include "lib/extend/transform_session.hpp"
#include "lib/runtime/border.hpp"
#include "lib/streaming/open_stream.hpp"
#include "lib/xslt/entry.hpp"
#include "lib/xslt/parameters.hpp"

namespace lathe::engine {
namespace {

// Stands for the result of a Transformer whose output is always redirected.
class NoResult final : public Receiver {
public:
    void start_element(const Name& /*name*/, std::span<const NamespaceBinding> /*namespaces*/,
                       std::span<const Attribute> /*attributes*/) override {}
    void end_element(const Name& /*name*/) override {}
    void text(std::string_view /*text*/) override {}
    void comment(std::string_view /*text*/) override {}
    void processing_instruction(std::string_view /*target*/, std::string_view /*data*/) override {}
};

// A run of XSLT 3.0, which a raw result keeps alive. One that fn:transform started may yet have to call functions.
struct LastingRun {
    LastingRun(std::shared_ptr<const Program> compiled, const RunSettings& given)
        : program(std::move(compiled)), settings(given), load(*given.load), transformer(*program, settings, no_result) {
        settings.load = &load;
        if (TransformSession::is_needed(*program, settings)) session.emplace(transformer);
    }

    std::shared_ptr<const Program> program;
    RunSettings settings;
    tree::LoadSettings load;
    NoResult no_result;
    Transformer transformer;
    std::optional<TransformSession> session;
};

// However the run ends, the states of the user's modules end with it, and no function of it can be called.
class RunEnder {
public:
    RunEnder(LastingRun& run, Border& border) : run_(run), border_(border) {}
    RunEnder(const RunEnder&) = delete;
    RunEnder& operator=(const RunEnder&) = delete;
    ~RunEnder() {
        border_.close();
        run_.session.reset();
    }

private:
    LastingRun& run_;
    Border& border_;
};

}  // namespace

bool is_xslt_3(const Program& program) { return program.is_xslt_3; }

void run(const Program& program, const tree::Document& source, const RunSettings& settings, Receiver& result,
         Stream* stream) {
    Transformer transformer(program, settings, result);
    std::optional<Stream::Use> use;
    if (stream != nullptr) {
        transformer.body_kind = BodyKind::streamed;
        use.emplace(*stream, transformer);
    }
    std::optional<TransformSession> session;
    if (TransformSession::is_needed(program, settings)) session.emplace(transformer);
    transformer.transform(source, [&] { bind_parameters(transformer); });
    if (stream != nullptr) stream->finish(stream->root());
    result.end_document();
}

std::optional<lathe::Sequence> run(std::shared_ptr<const Program> program, const EntryPoint& entry,
                                   const RunSettings& settings, const Delivery& delivery) {
    const auto lasting = std::make_shared<LastingRun>(std::move(program), settings);
    Transformer& transformer = lasting->transformer;
    const bool may_stream = transformer.program.part<HasSourceDocuments>() != nullptr && transformer.program.optimize &&
                            settings.trace == nullptr && delivery.caller == nullptr;
    if (entry.stream != nullptr || may_stream) transformer.body_kind = BodyKind::streamed;
    std::optional<Stream::Use> use;
    if (entry.stream != nullptr) use.emplace(*entry.stream, transformer);
    Border& border = Border::of(transformer);
    Results results(transformer, delivery, lasting);
    if (delivery.caller == nullptr) {
        const RunEnder ender(*lasting, border);
        return enter(entry, results, transformer);
    }
    border.nest_in(*delivery.caller, lasting);
    try {
        return enter(entry, results, transformer);
    } catch (const Error&) {
        border.hand_over_error(*delivery.caller);
        // A run that has failed is in no state to call the functions in the error's value.
        border.close();
        throw;
    }
}

}  // namespace lathe::engine
