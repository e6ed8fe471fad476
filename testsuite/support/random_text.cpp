#include "testsuite/support/random_text.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <numeric>

namespace lathe::testing {
namespace {

constexpr int deepest_choice = 9;

constexpr std::string_view document_grammar = R"(
_name = a ; a ; a ; b ; b ; c ; p:a
_word = x ; y ; z ; x ; y ; 1 ; 2 ; x y ; é𝄞
_number = 0 ; 1 ; 2 ; 3 ; 1 ; 2 ; 3 ; 4 ; 5 ; 7 ; 02 ; 1.0 ; 2.5 ; -0 ; -1 ; x
_attributes = k='%_word' n='%_number' ; k='%_word' n='%_number' ; n='%_number' ; k='%_word' ; k='' p:k='%_word'
_attributes = k='%_word' n='%_number' ; k='%_word' n='%_number' xml:lang='en' ; n='%_number' xmlns:q='urn:q'
_leaf = %_word ; %_word ; %_number ; %_number ; <!--%_word--> ; <?pi %_word?> ; &#32;
)";

std::vector<std::string> split(std::string_view text, std::string_view separator) {
    std::vector<std::string> parts;
    for (std::size_t at = 0; at <= text.size();) {
        const std::size_t end = std::min(text.find(separator, at), text.size());
        parts.emplace_back(text.substr(at, end - at));
        at = end + separator.size();
    }
    return parts;
}

std::string everything_seen(const Outcome& outcome) {
    std::string text = outcome.output;
    for (const std::string& message : outcome.messages) text += "\nmessage: " + message;
    return text;
}

}  // namespace

void RandomText::define(std::string_view grammar) {
    decltype(rules_) rules;
    for (const std::string& line : split(grammar, "\n")) {
        if (line.empty() || line.starts_with('#')) continue;
        const std::size_t equals = line.find(" = ");
        for (std::string& choice : split(line.substr(equals + 3), " ; "))
            rules[line.substr(0, equals)].push_back(std::move(choice));
    }
    for (auto& [name, choices] : rules) rules_[name] = std::move(choices);
}

std::string RandomText::expand(std::string_view text, int depth) {
    std::string result;
    for (std::size_t mark = text.find('%'); mark != std::string_view::npos; mark = text.find('%')) {
        const std::size_t end = std::min(text.find_first_not_of("abcdefghijklmnopqrstuvwxyz_", mark + 1), text.size());
        const std::vector<std::string>& choices = rules_.at(std::string(text.substr(mark + 1, end - mark - 1)));
        result += text.substr(0, mark);
        result += expand(choices[depth < deepest_choice ? below(choices.size()) : 0], depth + 1);
        text.remove_prefix(end);
    }
    return result.append(text);
}

std::string RandomText::document(std::size_t elements) {
    define(document_grammar);
    std::string text = "<!DOCTYPE r [";
    for (const std::string name : {"a", "b", "c", "p:a"}) text += "<!ATTLIST " + name + " id ID #IMPLIED>";
    text += "]><r xmlns:p='urn:p'>";
    // The chance that an element ends before the next starts: one in `group` at the top, and `closing` tenths below.
    const std::size_t group = below(2) == 0 ? 1 : elements / 2 + 1;
    const std::size_t closing = 5 + below(5);
    std::vector<std::string> open;
    const auto close = [&] {
        text += "</" + open.back() + ">";
        open.pop_back();
    };
    for (std::size_t id = 0; id < elements; ++id) {
        open.push_back(expand("%_name"));
        text += "<" + open.back() + " id='i" + std::to_string(id) + "' " + expand("%_attributes");
        text += " f='" + std::to_string(id * 37 % 23) + ".1'";
        text += below(3) == 0 ? ">" : " ref='i" + std::to_string(below(elements + 2)) + "'>";
        if (below(2) == 0) text += expand("%_leaf");
        while (open.size() == 1 ? below(group) == 0 && below(10) < closing : !open.empty() && below(10) < closing) {
            close();
            if (below(5) == 0) text += expand("%_leaf");
        }
    }
    while (!open.empty()) close();
    return text + "</r>";
}

std::vector<std::uint32_t> seeds(std::uint32_t cases) {
    // NOLINTBEGIN(concurrency-mt-unsafe): no test changes the environment while another thread runs.
    const char* const only = std::getenv("LATHE_TEST_SEED");
    const char* const scale = std::getenv("LATHE_TEST_SCALE");
    // NOLINTEND(concurrency-mt-unsafe)
    if (only != nullptr) return {static_cast<std::uint32_t>(std::stoul(only))};
    std::vector<std::uint32_t> all(
        static_cast<std::size_t>(std::ceil(cases * (scale != nullptr ? std::stod(scale) : 1))));
    std::iota(all.begin(), all.end(), 0);
    return all;
}

std::string optimizer_difference(const std::string& stylesheet, Setup setup) {
    setup.optimize = false;
    const Outcome plain = transform(stylesheet, setup);
    if (!plain.errors.empty()) return "without the optimiser: " + render(plain.errors.front());
    setup.optimize = true;
    const Outcome optimized = transform(stylesheet, setup);
    if (!optimized.errors.empty()) return "with the optimiser: " + render(optimized.errors.front());

    const std::string expected = everything_seen(plain);
    const std::string found = everything_seen(optimized);
    if (found == expected) return {};
    constexpr std::size_t around = 80;
    const auto at = static_cast<std::size_t>(std::ranges::mismatch(expected, found).in1 - expected.begin());
    const std::size_t begin = at - std::min(at, around);
    return "without the optimiser: " + expected.substr(begin, 2 * around) +
           "\nwith the optimiser:    " + found.substr(begin, 2 * around);
}

}  // namespace lathe::testing
