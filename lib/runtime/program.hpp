// A compiled stylesheet.
//
// Compiling checks the whole stylesheet and files its declarations, but makes code for a template, pattern or mode
// only when a run first needs it: a DocBook man page uses a tenth of its stylesheet. That happens under a lock and
// changes nothing that was visible before, so a program behaves as immutable and serves any number of threads.
#pragma once

#include <any>
#include <array>
#include <atomic>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "lib/engine.hpp"
#include "lib/runtime/collations.hpp"
#include "lib/runtime/name_map.hpp"
#include "lib/runtime/registry.hpp"
#include "xpath/context/function.hpp"
#include "xpath/functions/library.hpp"
#include "xpath/pattern.hpp"
#include "xpath/text/pictures/decimal_format.hpp"

namespace lathe::engine {

using tree::NameId;
using tree::Node;
using xpath::Context;
using xpath::Expr;
using xpath::Nodes;
using xpath::Value;

inline constexpr std::string_view xslt_namespace = "http://www.w3.org/1999/XSL/Transform";

inline std::optional<std::string_view> attribute_value(Node element, std::string_view local,
                                                       std::string_view uri = {}) {
    const Node attribute = tree::find_attribute(element, local, uri);
    return attribute ? std::optional(attribute.text()) : std::nullopt;
}

// Ends the message of an error that Departures::tolerate_errors passes over.
inline constexpr std::string_view compat_tolerates = " (xsltproc tolerates this, and so does --compat)";

class Instruction;
class RuleIndex;
struct AttributeSet;
struct Module;

// Code that is made on first use.
template <class T>
class Lazy {
public:
    Lazy() = default;
    // Only before the program is shared.
    Lazy(const Lazy& other) : made_(other.get()) {}
    Lazy& operator=(const Lazy& other) {
        if (this != &other) set(other.get());
        return *this;
    }
    const T* get() const { return made_.load(std::memory_order_acquire); }
    void set(const T* made) const { made_.store(made, std::memory_order_release); }

private:
    mutable std::atomic<const T*> made_ = nullptr;
};

// A top-level element. Of two, the one with the higher precedence and then the later position wins.
struct Declaration {
    Node element;
    const Module* module;
    std::uint32_t precedence;
    std::uint32_t lowest_imported;  // The lowest precedence among the stylesheets that its stylesheet imports.
};

// What runs in a frame of its own. The first slots hold the parameters.
struct Body {
    std::uint32_t frame_size = 0;
    std::uint32_t parameter_count = 0;
    std::span<const Expr* const> defaults{};  // One for each parameter. In XSLT 3.0 none: `code` binds them.
    const Instruction* code = nullptr;  // Of a template, function or attribute set; null if running it does nothing.
    const Expr* value = nullptr;        // Of a global variable.
};

// A routine has a body for each kind of run.
enum class BodyKind : std::uint8_t { plain, traced, streamed };

struct Routine {
    enum class Kind : std::uint8_t { template_, function, variable, attribute_set };

    Kind kind;
    Declaration declaration;
    std::span<const NameId> parameters{};         // A tunnel parameter has no_name.
    std::array<Lazy<Body>, 3> bodies{};           // By BodyKind.
    const AttributeSet* attribute_set = nullptr;  // If it is that of one.
};

struct Mode;

// One alternative of a template's pattern.
struct Rule {
    const Routine* routine;
    const Mode* mode;
    std::uint32_t alternative;
    double priority;
    tree::TagTest test;
    std::uint8_t node_kinds;   // A bit for each kind of node that it can match.
    bool matches_other_items;  // It can match an item that is no node.
    bool decided_by_tag;       // `test` and `node_kinds` are the whole pattern.
    Lazy<xpath::PathPattern> pattern{};
};

struct Mode {
    // XSLT 3.0 §6.7.
    enum class BuiltIn : std::uint8_t { text_only_copy, deep_copy, shallow_copy, deep_skip, shallow_skip, fail };
    enum class Rivals : std::uint8_t { use_last, warn, fail };

    std::vector<Rule> rules;  // In stylesheet order.
    Lazy<RuleIndex> index;
    BuiltIn on_no_match = BuiltIn::text_only_copy;
    Rivals on_multiple_match = Rivals::use_last;
    bool warns_on_no_match = false;
    bool wants_typed_nodes = false;
    bool is_streamable = false;
    bool is_declared = false;
    const Program* package = nullptr;  // The one that names it first.
    bool is_private = false;           // It cannot be the initial mode.
    Node use_accumulators;             // The attribute of xsl:mode that counts, if any.
};

struct Global {
    Routine routine;
    NameId name;
    bool is_parameter;
    xpath::Type type = xpath::Type::unknown;
    xpath::SequenceType sequence_type{};  // XSLT 3.0: declared, or else inferred.
    bool is_required = false;
    bool fails_only_if_read = false;  // If it is required and has no value.
};

struct KeyDefinition {
    const xpath::Pattern* match;
    const Expr* use;
};
struct Key {
    bool calls_generate_id() const;

    std::vector<Declaration> declarations;
    Lazy<std::span<const KeyDefinition>> definitions;
};

struct AttributeSet {
    NameId name = tree::no_name;
    Routine routine{};
    std::vector<Declaration> definitions;  // Lowest precedence first.
};

struct UserFunction {
    Routine routine;
    xpath::Function function;
    const UserFunction* namesake = nullptr;  // Of another arity.
};

struct NamespaceAlias {
    std::string_view stylesheet_uri;
    NamespaceBinding result;
};

// What the layers above give a program: the functions that XSLT adds to XPath, and the makers of code on first use.
struct Language {
    std::span<const xpath::Function* const> functions;
    const xpath::FunctionTable& (*typed_functions)();  // Those of XSLT 3.0.
    const Program& (*owner_of)(const Declaration&);
    const Body* (*make_body)(const Program&, const Routine&, bool traced);
    const xpath::PathPattern* (*make_pattern)(const Program&, const Rule&);
    const Body* (*make_streamed_body)(const Program&, const Routine&) = nullptr;
};

class Program {
public:
    explicit Program(const Language& language);
    Program(const Program&) = delete;
    Program& operator=(const Program&) = delete;
    ~Program();

    const Body& body(const Routine& routine, BodyKind kind) const {
        return made(routine.bodies[static_cast<std::size_t>(kind)], routine, kind);
    }
    const xpath::PathPattern& pattern(const Rule& rule) const { return made(rule.pattern, rule); }
    const RuleIndex& index(const Mode& mode) const { return made(mode.index, mode); }
    template <class T, class Make>
    const T& make_once(const Lazy<T>& lazy, const Make& make) const {
        if (lazy.get() == nullptr) {
            const std::lock_guard lock(making);
            if (lazy.get() == nullptr) lazy.set(make());
        }
        return *lazy.get();
    }

    const xpath::Function* find_function(std::string_view uri, std::string_view local) const;
    const xpath::Function* find_typed_function(const xpath::QName& name, std::size_t arity) const;

    // What one topic keeps of its declarations. The first is for use while compiling; the second may give null.
    template <class T>
    T& make_part() {
        for (std::any& known : parts_) {
            if (T* found = std::any_cast<T>(&known)) return *found;
        }
        return parts_.emplace_back().emplace<T>();
    }
    template <class T>
    const T* part() const {
        for (const std::any& known : parts_) {
            if (const T* found = std::any_cast<T>(&known)) return found;
        }
        return nullptr;
    }

    // A package that this program, or one of its libraries, uses. It shares the names and the global variables.
    Program& add_library();
    Program& top() { return *top_; }
    const Program& top() const { return *top_; }

    const Language language;
    bool is_xslt_3 = false;
    std::shared_ptr<tree::NameTable> names;
    std::shared_ptr<const tree::Loader> loader;
    std::shared_ptr<const Registry> extensions;
    xpath::Departures departures;
    bool optimize = true;
    // Whether the static errors that libxslt passes over were let through, by --compat or by CompileSettings::strict.
    bool is_lenient = false;
    // Whether last() is called outside predicates. If not, nobody needs to count the nodes before a loop.
    bool reads_size = false;
    // The stack that the deepest template or expression needs.
    std::size_t stack_per_call = 0;
    mutable xpath::Storage storage;

    std::vector<std::shared_ptr<const tree::Document>> documents;  // The principal stylesheet's first.
    Node principal_element;
    std::deque<Routine> templates;
    Mode default_mode;  // The unnamed one.
    Mode empty_mode;    // Stands for every mode that no declaration names.
    NameMap<Mode*> modes;
    NameMap<const Routine*> named_templates;
    std::deque<Global> globals;          // These two are those of top() alone.
    std::vector<Value> initial_globals;  // Set where the value is a constant.
    NameMap<std::uint32_t> global_slots;
    std::vector<std::uint32_t> global_order;  // The slots, as a run evaluates them.
    NameMap<Key*> keys;
    NameMap<AttributeSet*> attribute_sets;
    NameMap<const UserFunction*> functions;
    NameMap<const xpath::DecimalSymbols*> decimal_formats;  // The default is under no_name.
    std::vector<NamespaceAlias> aliases;
    const tree::SpaceRules* space_rules = nullptr;  // Null if nothing is stripped.
    tree::OutputSettings output;
    Node output_method_attribute;
    NameMap<tree::OutputSettings*> output_formats;  // The xsl:output elements that have a name.
    NameMap<Declaration> character_maps;
    Collations collations;

    // Guards `storage` once the program is shared.
    mutable std::mutex making;

private:
    template <class T, class Source, class... How>
    const T& made(const Lazy<T>& lazy, const Source& source, How... how) const {
        const T* known = lazy.get();
        if (known == nullptr) [[unlikely]] {
            make(source, how...);
            known = lazy.get();
        }
        return *known;
    }
    void make(const Routine& routine, BodyKind kind) const;
    void make(const Rule& rule) const;
    void make(const Mode& mode) const;

    std::deque<std::any> parts_;
    Program* top_ = this;
    std::vector<std::unique_ptr<Program>> libraries_;
};

}  // namespace lathe::engine
