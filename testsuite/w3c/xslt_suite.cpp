// Runs W3C's suite for XSLT 3.0 (xslt30-test) on the public API.
#include <algorithm>

#include "testsuite/w3c/assertions.hpp"
#include "testsuite/w3c/runner.hpp"
#include "testsuite/w3c/xslt_case.hpp"

namespace w3c {
namespace {

// UTF-8, from one of the encodings that the suite uses. A byte-order mark stays.
std::string decoded(const std::string& bytes) {
    const auto read = [](const std::string& marked) {
        const lathe::Resources only_these({.resolver = [&](const std::string& /*uri*/) { return marked; }});
        return lathe::select_xpath("unparsed-text('urn:result')", {},
                                   {.version = lathe::XPathVersion::v3_1, .resources = only_these})
            .string();
    };
    if (bytes.starts_with("\xFE\xFF") || bytes.starts_with("\xFF\xFE")) return "\xEF\xBB\xBF" + read(bytes);
    if (bytes.size() > 1 && (bytes[0] == '\0' || bytes[1] == '\0'))
        return read((bytes[0] == '\0' ? "\xFE\xFF" : "\xFF\xFE") + bytes);
    try {
        return lathe::Sequence::of_string(bytes).string();
    } catch (const lathe::Error&) {
        return latin_1_to_utf_8(bytes).substr(3);
    }
}

// Serializers are free in their declarations, and in the white space at the ends.
std::string comparable(const std::string& bytes) {
    std::string text = without_declaration(decoded(bytes));
    for (std::size_t at = 0; (at = text.find("\r\n", at)) != std::string::npos;) text.erase(at, 1);
    text.erase(text.find_last_not_of(" \t\n") + 1);
    return text.erase(0, text.find_first_not_of(" \t\n"));
}

// A message is its markup if it has any, and else its text.
std::vector<lathe::Sequence> readings_of(const std::string& message) {
    std::vector<lathe::Sequence> readings{lathe::Document::build([&](lathe::Writer& out) { out.text(message); })};
    try {
        readings.push_back(lathe::select_xpath(
            "parse-xml-fragment($text)", {}, {.variables = {{"text", message}}, .version = lathe::XPathVersion::v3_1}));
    } catch (const lathe::Error&) {
        // It is text alone.
    }
    return readings;
}

// Checks assertions, and keeps what the last one that failed had expected and got.
class Checker {
public:
    explicit Checker(const Case& given) : case_(given) {}

    // `path` is that of the result that the assertion is about, and empty for the principal one.
    bool check(Element assertion, const std::string& path) {
        const std::string_view name = assertion.name();
        const std::vector<Element> parts = assertion.children();
        const auto part_holds = [&](Element part) { return check(part, path); };
        if (name == "all-of" || name == "result") return !parts.empty() && std::ranges::all_of(parts, part_holds);
        if (name == "any-of") return std::ranges::any_of(parts, part_holds) || fail(assertion, got_);
        if (name == "assert-result-document") return check(parts.at(0), case_.path_of(assertion["uri"]));
        if (name == "error" || name == "assert-serialization-error") return check_error(assertion);
        if (name == "assert-serialization" || name == "serialization-matches") return check_bytes(assertion, path);
        if (name == "not") {
            if (part_holds(parts.at(0))) return fail(assertion, "a result for which that holds");
            const auto& error = case_.asks_for_bytes() ? case_.bytes().error : case_.values().error;
            return !error || fail(assertion, describe({.error = error}));
        }
        const Run<lathe::Sequence>& run = case_.values();
        if (name == "assert-warning") return run.has_warned || fail(assertion, "no warning");
        if (name == "assert-message") return check_message(assertion, run.messages);
        if (run.error) return fail(assertion, describe({.error = run.error}));
        if (!path.empty() && !run.secondary.contains(path)) return fail(assertion, "no result " + path);
        const Outcome outcome{path.empty() ? run.principal : run.secondary.at(path)};
        return holds(assertion, outcome, case_.options_at(assertion)) || fail(assertion, describe(outcome));
    }

    std::string failure() const { return "expected: " + describe(failed_) + " | got: " + got_; }

private:
    bool fail(Element assertion, std::string got) {
        failed_ = assertion;
        got_ = std::move(got);
        return false;
    }

    bool check_error(Element assertion) {
        const std::string code = assertion["code"];
        const bool serializes = case_.asks_for_bytes() || assertion.name() != "error" || code.starts_with("SE");
        const std::optional<lathe::Error>& error = serializes ? case_.bytes().error : case_.values().error;
        if (error) return is_error(*error, code) || fail(assertion, describe({.error = error}));
        return fail(assertion, serializes ? one_line(case_.bytes().principal) : describe({case_.values().principal}));
    }

    bool check_bytes(Element assertion, const std::string& path) {
        const Run<std::string>& run = case_.bytes();
        if (run.error) return fail(assertion, describe({.error = run.error}));
        if (!path.empty() && !run.secondary.contains(path)) return fail(assertion, "no result " + path);
        const std::string& bytes = path.empty() ? run.principal : run.secondary.at(path);
        return fits(assertion, bytes) || fail(assertion, one_line(decoded(bytes)));
    }

    static bool fits(Element assertion, const std::string& bytes) {
        if (assertion.name() == "serialization-matches") {
            const lathe::XPathOptions options{.variables = {{"text", decoded(bytes)},
                                                            {"pattern", assertion.content()},
                                                            {"flags", assertion["flags"]}},
                                              .version = lathe::XPathVersion::v3_1};
            return lathe::select_xpath("matches($text, $pattern, $flags)", {}, options).boolean();
        }
        const std::string got = comparable(bytes);
        const std::string expected = comparable(assertion.content());
        if (got == expected) return true;
        // Only the xml method is free in how it writes the same XML.
        if (assertion.attribute("method").value_or("xml") != "xml") return false;
        try {
            return is_same_markup(got, expected, assertion["ignore-prefixes"] != "true");
        } catch (const lathe::Error&) {
            return false;
        }
    }

    bool check_message(Element assertion, const std::vector<std::string>& messages) {
        const Element wanted = assertion.children().at(0);
        std::string all = "the messages";
        for (const std::string& message : messages) {
            for (const lathe::Sequence& reading : readings_of(message)) {
                if (holds(wanted, {reading}, case_.options_at(wanted))) return true;
            }
            all += " [" + message + "]";
        }
        const auto& error = case_.values().error;
        return fail(assertion, one_line(all) + (error ? " and " + describe({.error = error}) : ""));
    }

    XsltCase case_;
    Element failed_;
    std::string got_;
};

std::optional<std::string> judge(const Case& given) {
    Checker checker(given);
    if (checker.check(given.test.child("result"), "")) return std::nullopt;
    return checker.failure();
}

}  // namespace
}  // namespace w3c

int main(int count, char** arguments) {
    return w3c::run_suite("w3c-xslt", {arguments + 1, arguments + count}, w3c::judge);
}
