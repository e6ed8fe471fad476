// What an expression's names mean. The host language supplies it, and it lives as long as the compiled expression,
// because functions such as key() and dyn:evaluate() resolve names while running.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "lathe/error.hpp"
#include "xpath/context/departures.hpp"
#include "xpath/items/atomic.hpp"
#include "xpath/items/cast.hpp"
#include "xpath/items/sequence_type.hpp"
#include "xpath/text/collation.hpp"

namespace lathe::tree {
class SpaceRules;
}

namespace lathe::xpath {

struct DecimalSymbols;
struct Function;

struct Variable {
    bool global = false;
    bool is_range = false;  // The expression binds it, in Environment::ranges.
    std::uint32_t slot = 0;
    Type type = Type::unknown;
    bool outside_loop = false;     // The expression is in a loop that the variable is declared outside.
    bool may_be_deferred = false;  // It is bound on demand, so reading it may be dear.
    Value constant{};              // Set if the value is known when compiling.
    SequenceType sequence_type{};  // At the level of XPath 3.1 this counts, and `type` follows from it.
};

class StaticContext : public Namespaces {
public:
    virtual std::optional<Variable> find_variable(std::string_view uri, std::string_view local) const = 0;
    virtual const Function* find_function(std::string_view uri, std::string_view local) const = 0;
    // The table that every document of a run extends. Names that it lacks, or all if null, are compared as text.
    virtual const tree::NameTable* names() const = 0;
    // The place of a part of the expression's text.
    virtual Location locate(std::uint32_t offset, std::uint32_t length) const = 0;

    // The node of the host document that holds the expression, if there is one.
    virtual Node host_node() const { return {}; }

    // What a reference to an undeclared variable calls, with the variable's namespace URI and written name. Null if
    // such a reference is an error.
    virtual const Function* undeclared_variable() const { return nullptr; }

    // The context that the host language made, where this one only stands in for it.
    virtual const StaticContext& host_context() const { return *this; }

    virtual std::string_view host_language() const { return "XSLT"; }
    // What follows the message that a construct needs a later version.
    virtual std::string_view later_version_advice() const { return {}; }

    // These are asked only at the level of XPath 3.1.

    // A function with a signature, which the standard library lacks.
    virtual const Function* find_typed_function(const QName& /*name*/, std::size_t /*arity*/) const { return nullptr; }
    // What a name that is computed while running leads to, where the same name in the text leads to `found`.
    virtual const Function* dynamic_reference(const QName& /*name*/, std::size_t /*arity*/,
                                              const Function* found) const {
        return found;
    }
    // A URI or a plain path, as tree/uri.hpp has them; empty if there is none.
    virtual std::string base_uri() const { return {}; }
    virtual std::string_view default_collation_uri() const { return codepoint_collation; }
    virtual const Collation* default_collation() const { return nullptr; }
    // The collation that the host has declared under this absolute URI, if any.
    virtual const Collation* find_collation(std::string_view /*uri*/) const { return nullptr; }
    // An empty name stands for the unnamed format. Null if none is declared.
    virtual const DecimalSymbols* find_decimal_format(const QName& /*name*/) const { return nullptr; }
    // The rules, perhaps null, for the documents that it reads, where those are not the run's own.
    virtual std::optional<const tree::SpaceRules*> space_rules() const { return std::nullopt; }

    Level level = Level::xpath_1;
    // What is known of the context item. If it may be empty, there may be no focus.
    SequenceType focus{kinds::items, occurs::optional};
    // Function items may be called in other runs, and so take along the global variables that they read.
    bool captures_globals = false;
    Departures departures{};
    bool optimize = true;

protected:
    ~StaticContext() = default;
};

// A part of an expression, for errors and warnings.
struct Site {
    const StaticContext* context = nullptr;
    std::uint32_t offset = 0;
    std::uint32_t length = 0;

    Location location() const { return context != nullptr ? context->locate(offset, length) : Location{}; }
    [[noreturn]] void fail(std::string message, ErrorCode code = ErrorCode::evaluation) const;
    [[noreturn]] void raise(std::string_view w3c_code, std::string message) const;
    // Gives an error this place, unless it has one.
    void place(Error& error) const;
    [[noreturn]] void rethrow(Error error) const;
    // Does work whose errors have no place.
    template <class Work>
    [[gnu::always_inline]] auto placing(const Work& work) const {
        try {
            return work();
        } catch (Error& error) {
            place(error);
            throw;
        }
    }
};

}  // namespace lathe::xpath
