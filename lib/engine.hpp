// The two entry points of the XSLT core, on which the public classes are built: compile a stylesheet, and run it.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "lathe/limits.hpp"
#include "lathe/trace.hpp"
#include "lathe/xpath.hpp"
#include "tree/load/loader.hpp"
#include "tree/serialize/serializer.hpp"
#include "xpath/context/departures.hpp"

namespace lathe {
struct TransformOptions;
namespace xpath {
class Environment;
struct Function;
struct QName;
}  // namespace xpath
}  // namespace lathe

namespace lathe::engine {

// A compiled stylesheet: immutable, and shared freely between threads.
class Program;
// The extensions that it can use.
class Registry;
// A source that is read while the run goes through it, and the proof that this is possible.
class Stream;
struct StreamPlan;

struct Parameter {
    struct Expression {
        std::string text;
    };
    std::string name;  // `local`, `prefix:local` with a prefix of the stylesheet element, or `{uri}local`.
    std::variant<std::string, double, bool, Expression, std::vector<tree::Node>> value;
    std::optional<Sequence> sequence{};  // Takes the place of `value`.
};

struct CompileSettings {
    std::shared_ptr<const tree::Loader> loader{};
    tree::LoadSettings load{};  // For the stylesheet's modules. The compiler supplies the name table.
    std::shared_ptr<const Registry> extensions{};
    xpath::Departures departures{};
    bool optimize = true;
    const WarningHandler* on_warning = nullptr;
    bool strict = true;               // CompileOptions::strict.
    std::optional<bool> is_xslt_3{};  // Absent: as the principal module's version says.
    std::span<const CollationAlias> collations{};
    std::span<const Parameter> static_parameters{};
    std::span<const std::string> packages{};  // The files of the library packages that xsl:use-package may name.
};

// These throw an Error that holds every static error.
std::shared_ptr<const Program> compile(tree::Input input, const CompileSettings& settings);
// The xsl:stylesheet element with this ID, inside `host` (XSLT 1.0 §2.7).
std::shared_ptr<const Program> compile_embedded(std::shared_ptr<const tree::Document> host, std::string_view id,
                                                const CompileSettings& settings);

// Sets the names and white-space rules with which a source document needs no mapping before a run.
// The name table keeps the program alive.
void prepare_source(const std::shared_ptr<const Program>& program, tree::ParseSettings& settings);
const tree::OutputSettings& output_settings(const Program& program);
bool is_xslt_3(const Program& program);
// As tree::make_serializer(), with the program's registered methods too, and json and adaptive for a tree.
std::unique_ptr<Receiver> make_serializer(const Program& program, const tree::OutputSettings& settings, ByteSink& sink,
                                          const WarningHandler* on_warning);
// The same, with the place of xsl:output in an error.
std::unique_ptr<Receiver> make_principal_serializer(const Program& program, const tree::OutputSettings& settings,
                                                    ByteSink& sink, const WarningHandler* on_warning);
// Sets a serialization parameter that the caller gave, on top of the stylesheet's.
void override_output(tree::OutputSettings& settings, const std::string& name, const std::string& value);
// The optimised tree of every template and global variable, as indented text.
std::string explain(const Program& program);

struct RunSettings {
    std::span<const Parameter> parameters{};
    const tree::Loader* loader = nullptr;      // Null: the one that compiled the program.
    const tree::LoadSettings* load = nullptr;  // For document(); null for the defaults.
    std::string_view output_uri{};             // What secondary outputs are relative to.
    Limits limits{};
    std::optional<std::uint64_t> random_seed{};  // Absent: different on every run.
    const WarningHandler* on_warning = nullptr;
    const std::function<void(std::string_view)>* on_message = nullptr;
    TraceListener* trace = nullptr;
    const TransformOptions*
        options;  // For what the engine only passes on: the stop token, user data, captured outputs.
    std::span<const std::string> packages{};  // Those of CompileSettings, for fn:transform.
    bool checks_assertions = false;
};

// XSLT 1.0. Ends with result.end_document(), or throws Error. `stream` is that of the source, if it has one.
void run(const Program& program, const tree::Document& source, const RunSettings& settings, Receiver& result,
         Stream* stream = nullptr);

// XSLT 3.0 §2.3. The names are as those of parameters, and at most one is set.
struct EntryPoint {
    std::string_view initial_template{};
    std::string_view initial_mode{};
    std::string_view initial_function{};
    std::span<const Sequence> arguments{};
    std::span<const Parameter> template_parameters{};
    std::span<const Parameter> tunnel_parameters{};
    std::optional<Sequence> selection{};    // If it is one item, also the context item of an initial template.
    std::optional<Sequence> global_item{};  // Absent: a selection of one item, or the root of its tree.
    std::string_view default_collection{};
    Stream* stream = nullptr;  // Of the selection, which is then its root.
};

// A run of either level that might be streamed.
struct StreamedRun {
    const EntryPoint& entry;
    std::span<const Parameter> parameters;  // Of every kind.
    const tree::OutputSettings& format;
    std::string_view source_uri;
};
// As plan_run() in lib/streaming/analysis.hpp.
StreamPlan plan_stream(const Program& program, const StreamedRun& run, tree::NameId top);
// Whether a run with no options would stream, and why or how, as lines of text.
std::string explain_streaming(const Program& program);

// Where the results of an XSLT 3.0 run go (§2.3.6).
struct Delivery {
    // Of a result that is kept as a value. The first leaves it to build-tree, and the last needs `caller`.
    enum class Form : std::uint8_t { as_declared, document, raw, string };

    // For the principal result. With neither it is kept.
    ByteSink* sink = nullptr;
    Receiver* receiver = nullptr;
    Form principal_form = Form::raw;  // Form::document with a receiver says that this builds a tree.
    const tree::FunctionRef<void(tree::OutputSettings&)>* override_format = nullptr;
    std::map<std::string, Sequence>* secondary = nullptr;  // Null: they are serialized.
    Form secondary_form = Form::as_declared;
    // The run that calls fn:transform. The values that are given are its own, and those that are kept become so.
    xpath::Environment* caller = nullptr;
};

// Gives the principal result if it is kept, the empty sequence if it is not, and nothing if there is none.
std::optional<Sequence> run(std::shared_ptr<const Program> program, const EntryPoint& entry,
                            const RunSettings& settings, const Delivery& delivery);

// The expanded names, as `{uri}local`, of the built-in extension elements.
std::vector<std::string> extension_elements();

// An XPath expression on its own, with the extension functions that need no stylesheet.
struct Query {
    std::string expression{};
    std::vector<std::pair<std::string, std::string>> namespaces{};  // Prefixes and their URIs.
    std::vector<Parameter> variables{};
    std::shared_ptr<const Registry> extensions;
    xpath::Departures departures{};
    bool optimize = true;
    xpath::Level level = xpath::Level::xpath_1;

    // As in XPathOptions.
    std::shared_ptr<const tree::Loader> loader{};
    Limits limits{};
    std::string base_uri{};
    std::string default_collation{};
    std::vector<CollationAlias> collations{};
    std::vector<DecimalFormat> decimal_formats{};
    std::string default_collection{};
    std::function<void(std::string_view)> on_message{};
    tree::LoadSettings load{};  // Without the names and the handler of warnings.
    WarningHandler on_warning{};
    std::optional<std::uint64_t> random_seed{};
};
class CompiledQuery;
std::shared_ptr<const CompiledQuery> compile(Query query);
const Query& query_of(const CompiledQuery& compiled);
// `Result` is lathe::Value or Sequence.
template <class Result>
Result evaluate(Query query, const Sequence& context);
template <class Result>
Result evaluate(std::shared_ptr<const CompiledQuery> compiled, const Sequence& context,
                std::vector<Parameter> variables);
std::string explain(const Query& query);

// fn:transform, if that is the name and arity, and otherwise null.
const xpath::Function* find_transform_function(const xpath::QName& name, std::size_t arity);

// A tree::PointerEvaluator.
void evaluate_pointer(std::string_view expression, std::span<const NamespaceBinding> namespaces, tree::Node root,
                      tree::FunctionRef<void(tree::Node)> found);

}  // namespace lathe::engine
