// Bytes that wait for their turn. Few of them stay in memory; the rest go to a nameless file in the folder for
// temporary files. Where that cannot be made, or is full, they stay in memory too.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "lathe/byte_sink.hpp"

namespace lathe::cli {

class Spool {
public:
    Spool() = default;
    Spool(const Spool&) = delete;
    Spool& operator=(const Spool&) = delete;
    ~Spool() { clear(); }

    std::uint64_t size() const { return in_file_ + latest_.size(); }
    void append(std::string_view bytes);
    // Throws Error.
    void copy_to(ByteSink& sink) const;
    void clear();

private:
    // Returns what the file did not take.
    std::string_view move_to_file(std::string_view bytes);

    int file_ = -1;
    bool file_has_failed_ = false;
    std::uint64_t in_file_ = 0;
    std::string latest_;  // Follows what is in the file.
};

}  // namespace lathe::cli
