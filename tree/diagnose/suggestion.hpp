// Finds the known name that a wrong one is most likely a slip for.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace lathe::tree {

class Suggestion {
public:
    explicit Suggestion(std::string_view wrong) : wrong_(wrong) {}
    void consider(std::string_view candidate);
    // "; did you mean <before><name><after>?", or nothing.
    std::string text(std::string_view before, std::string_view after) const;

private:
    std::string_view wrong_;
    std::string best_;
    std::size_t distance_ = 0;
};

}  // namespace lathe::tree
