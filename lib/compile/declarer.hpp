// Files each top-level element in the program, by the rules of import precedence. Malformed names are passed over; the
// checker reports them.
#pragma once

#include <any>
#include <deque>
#include <map>
#include <string>
#include <vector>

#include "lib/compile/stylesheet_node.hpp"

namespace lathe::engine {

class Declarer {
public:
    Declarer(Program& program, Problems& problems) : program(program), problems(problems) {}

    // Returns what ElementRule::declare gave for each.
    std::vector<const Routine*> declare_all(std::span<const Declaration> declarations);

    // What one topic notes until it finishes.
    template <class T>
    T& notes() {
        for (std::any& known : notes_) {
            if (T* found = std::any_cast<T>(&known)) return *found;
        }
        return notes_.emplace_back().emplace<T>();
    }

    template <class T>
    T& entry(NameMap<T*>& map, NameId name) {
        T*& known = map[name];
        if (known == nullptr) known = program.storage.own<T>();
        return *known;
    }

    NameId name_of(const Declaration& declaration) { return intern_name(program, declaration.element, "name"); }

    std::span<const NameId> parameters_of(Node element);
    void reject_twin(const Declaration& declaration, const Declaration& earlier, std::string_view what,
                     Compat compat = Compat::refuses);
    // For ElementRule::declare in XSLT 3.0: two declarations of `subject`, such as "the template 'a'", are an error if
    // their precedence is equal and no other has a higher one.
    void claim_name(const std::string& subject, const Declaration& declaration, std::string_view w3c_code);

    struct Claim {
        std::uint32_t precedence;
        Node where;
        std::string value;
        std::string_view w3c_code{};  // Of a conflict in XSLT 3.0, which recovers from none.
    };

    // For ElementRule::settle: whether `claim` is the first on `subject`. One of the same precedence that says
    // otherwise is a conflict.
    bool wins(const std::string& subject, const Claim& claim, bool recovers = true);
    const Claim& winner(const std::string& subject) const { return claims_.at(subject); }

    // libxslt takes CDATA elements and the unnamed decimal format from no imported stylesheet.
    bool is_out_of_reach(const Declaration& declaration) const {
        return program.departures.output && declaration.module->is_imported;
    }

    Program& program;
    Problems& problems;

private:
    struct NameClaim {
        Declaration latest;
        Node twin;
        std::string_view w3c_code;
    };

    std::map<std::string, NameClaim> name_claims_;
    std::vector<NameId> parameters_;
    std::map<std::string, Claim> claims_;
    std::deque<std::any> notes_;
};

// `local`, or `{uri}local`.
std::string name_with_uri(const Name& name);

}  // namespace lathe::engine
