// EXSLT's Random module, and math:random.
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>

#include "lib/exslt/modules.hpp"
#include "lib/exslt/new_nodes.hpp"

namespace lathe::exslt {
namespace {

constexpr double most_random_numbers = 10'000'000;

// The additive generator x[n] = x[n-3] + x[n-31], seeded as GNU rand() seeds it, so that a seed gives the numbers
// that it gives in xsltproc on GNU/Linux. rand() itself is global state, and differs between systems.
class RandomNumbers {
public:
    explicit RandomNumbers(std::uint32_t seed) {
        constexpr std::int64_t multiplier = 16807;
        state_[0] = seed == 0 ? 1 : seed;
        for (std::size_t at = 1; at < state_.size(); ++at) {
            const std::int64_t product = static_cast<std::int32_t>(state_[at - 1]) * multiplier % largest;
            state_[at] = static_cast<std::uint32_t>(product < 0 ? product + largest : product);
        }
        for (std::size_t round = 0; round < 10 * state_.size(); ++round) next();
    }

    // From 0 to 1.
    double next() {
        std::uint32_t& sum = state_[(at_ + 3) % state_.size()];
        sum += state_[at_];
        at_ = (at_ + 1) % state_.size();
        return static_cast<double>(sum >> 1) / largest;
    }

private:
    static constexpr std::int64_t largest = 0x7FFFFFFF;
    std::array<std::uint32_t, 31> state_{};
    std::size_t at_ = 0;
};

RandomNumbers& generator_of_run(Environment& env) {
    auto& generator = env.caches().get<std::optional<RandomNumbers>>(&most_random_numbers);
    return generator ? *generator : generator.emplace(static_cast<std::uint32_t>(env.random_seed()));
}

std::uint32_t to_seed(double number) {
    if (!std::isfinite(number)) return 0;
    return static_cast<std::uint32_t>(static_cast<std::int64_t>(std::fmod(number, 0x1p32)));
}

// The numbers are text nodes, and each has a parent to keep it apart from the next.
Value random_sequence(const Call& call) {
    Environment& env = call.env();
    const double count = call.size() > 0 ? call.number(0) : 1;
    if (count > most_random_numbers) {
        call.site.fail("random:random-sequence() makes at most 10,000,000 numbers", ErrorCode::limit_exceeded);
    }
    std::optional<RandomNumbers> seeded;
    RandomNumbers& generator = call.size() > 1 ? seeded.emplace(to_seed(call.number(1))) : generator_of_run(env);
    NewNodes numbers(env);
    const Name& name = numbers.name("random");
    for (std::size_t left = count >= 1 ? static_cast<std::size_t>(count) : 0; left > 0; --left) {
        numbers.add_element(name, env.to_string(generator.next()));
    }
    xpath::NodeSetBuilder texts(env);
    for (const Node element : numbers.finish()) texts.add(element.first_child());
    return Value::of_nodes(texts.finish());
}

constexpr std::array random_functions{
    Function{"http://exslt.org/random", "random-sequence", "?nn", Type::nodes, random_sequence,
             property::reads_run | property::has_effects | property::creates_nodes | property::may_fail},
};

}  // namespace

Value random_number(const Call& call) { return Value::of_number(generator_of_run(call.env()).next()); }

Module random_module() { return random_functions; }

}  // namespace lathe::exslt
