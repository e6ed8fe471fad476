#include "tree/parse/scan.hpp"

#include <algorithm>
#include <random>
#include <string>
#include <vector>

#include "testsuite/support/catch.hpp"

namespace lathe::tree {
namespace {

using namespace std::string_literals;

std::vector<const ScanKernels*> all_kernels() { return {&portable_kernels(), &best_kernels()}; }

template <class Pieces>
const std::string& pick(const Pieces& pieces, std::mt19937& random) {
    return pieces[random() % pieces.size()];
}

// The edges of Unicode's table 3-7 and of XML's production 2.
const std::vector<std::string> right{"\t",
                                     "\n",
                                     "\r",
                                     " ",
                                     "<",
                                     "&",
                                     "]",
                                     "\x7F",
                                     "\xC2\x80",
                                     "\xDF\xBF",
                                     "\xE0\xA0\x80",
                                     "\xED\x9F\xBF",
                                     "\xEE\x80\x80",
                                     "\xEF\xBF\xBD",
                                     "\xEF\xBE\xBF",
                                     "\xF0\x90\x80\x80",
                                     "\xF0\x9F\xBF\xBF",
                                     "\xF4\x8F\xBF\xBF"};
const std::vector<std::string> wrong{"\0"s,
                                     "\x08",
                                     "\x0B",
                                     "\x1F",
                                     "\x80",
                                     "\xBF",
                                     "\xC0\x80",
                                     "\xC1\xBF",
                                     "\xC2",
                                     "\xE1\x80",
                                     "\xE0\x9F\xBF",
                                     "\xED\xA0\x80",
                                     "\xEF\xBF\xBE",
                                     "\xEF\xBF\xBF",
                                     "\xF0\x8F\xBF\xBF",
                                     "\xF1\x80\x80",
                                     "\xF4\x90\x80\x80",
                                     "\xF5\x80\x80\x80",
                                     "\xFF"};

std::string random_text(std::mt19937& random) {
    std::string text;
    const auto longest_run = random() % 2 == 0 ? 3U : 150U;
    for (auto pieces = random() % (longest_run == 3 ? 60 : 4); pieces > 0; --pieces) {
        text.append(random() % longest_run, 'a') += pick(right, random);
    }
    return text.append(random() % longest_run, 'a');
}

TEST_CASE("every kernel finds the first wrong byte and any carriage return") {
    std::mt19937 random(1);
    for (int round = 0; round < 20'000; ++round) {
        std::string text = random_text(random);
        const std::size_t valid = text.size();
        if (round % 2 == 0) text += pick(wrong, random) + (round % 8 == 0 ? "" : random_text(random));
        const std::string padded = text + std::string(scan_padding, '\0');
        for (const ScanKernels* kernels : all_kernels()) {
            const TextCheck check = kernels->check_text({padded.data(), text.size()});
            const bool has_return = text.find('\r') != std::string::npos;
            if (check.valid != valid || (valid == text.size() && check.has_carriage_return != has_return)) {
                FAIL("round " << round << ": stopped at " << check.valid << ", not " << valid);
            }
        }
    }
}

TEST_CASE("the kernels agree on text with a random byte changed") {
    std::mt19937 random(2);
    for (int round = 0; round < 20'000; ++round) {
        std::string text = random_text(random) + "a";
        const std::size_t size = text.size();
        text[random() % size] = static_cast<char>(random());
        text.append(scan_padding, '\0');
        REQUIRE(best_kernels().check_text({text.data(), size}).valid ==
                portable_kernels().check_text({text.data(), size}).valid);
    }
}

TEST_CASE("scans stop where a search byte by byte does") {
    std::mt19937 random(3);
    for (int round = 0; round < 3'000; ++round) {
        const std::string text = random_text(random) + std::string(scan_padding, '\0');
        const auto first_of = [&](const std::string& stops) { return text.data() + text.find_first_of(stops + '\0'); };
        for (const ScanKernels* kernels : all_kernels()) {
            REQUIRE((kernels->find_any(text.data(), '<', '&', ']') == first_of("<&]")));
        }
        REQUIRE((find_any<'<', '&'>(text.data()) == first_of("<&")));
        REQUIRE((find_value_end(text.data(), ']') == first_of("]<&\t\n\r")));
        REQUIRE((skip_space(text.data()) == text.data() + text.find_first_not_of(" \t\n\r")));
        const BlockTest test = load<Block>(text.data()) == 'a';
        REQUIRE(portable_bits(test) == bits(test));
    }
}

TEST_CASE("a name ends at the first character that is not a name character") {
    for (char32_t c = 1; c < 0x400; ++c) {
        std::string text(4 + scan_padding, '\0');
        const std::size_t length = encode_utf8(c, text.data());
        CAPTURE(static_cast<unsigned>(c));
        REQUIRE(scan_name(text.data()).size() == (c == ':' || is_name_start(c) ? length : 0));
        text.insert(0, "a");
        REQUIRE(scan_name(text.data()).size() == (c == ':' || is_name_character(c) ? length + 1 : 1));
    }
}

}  // namespace
}  // namespace lathe::tree
