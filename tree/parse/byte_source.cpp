#include "tree/parse/byte_source.hpp"

#include <algorithm>

#include "tree/memory/budget.hpp"

namespace lathe::tree {

std::string_view OpenInput::peek(std::size_t count) {
    if (const std::size_t held = ahead_.size() - taken_; held < count && !has_ended_) {
        const std::size_t wanted = count - held;
        const std::size_t given = source_->read({ahead_.spare(wanted + input_padding), wanted});
        ahead_.commit(given);
        has_ended_ = given < wanted;
    }
    return ahead_.view().substr(taken_, count);
}

std::size_t OpenInput::read(std::span<char> room) {
    const std::size_t held = ahead_.view().substr(taken_).copy(room.data(), room.size());
    taken_ += held;
    if (held == room.size() || has_ended_) return held;
    const std::size_t given = held + source_->read(room.subspan(held));
    has_ended_ = given < room.size();
    return given;
}

Input OpenInput::read_all() {
    constexpr std::size_t block = std::size_t{64} << 10;
    const std::uint64_t expected = size().value_or(0);
    for (std::uint64_t wanted = std::max<std::uint64_t>(expected + 1, ahead_.size()); !has_ended_; wanted += block) {
        if (wanted + input_padding >= no_index) {
            throw Error(ErrorCode::limit_exceeded, "cannot read " + uri +
                                                       ": a document that is not streamed must be smaller than 4 GiB; "
                                                       "--stream tells why it is not");
        }
        peek(wanted);
    }
    Budget::note_input(ahead_.size());
    return {uri, std::move(ahead_)};
}

}  // namespace lathe::tree
