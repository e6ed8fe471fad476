#include "tree/serialize/output_spool.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "tree/memory/budget.hpp"

namespace lathe::tree {
namespace {

constexpr std::string_view spool_name = "a temporary file for indented output (see TMPDIR)";

// Its ranges and its bytes follow it.
struct SpooledBlock {
    std::size_t position;
    std::size_t size;
    std::size_t range_count;
};

template <class T>
std::string_view bytes_of_items(std::span<const T> items) {
    return {reinterpret_cast<const char*>(items.data()), items.size_bytes()};
}

template <class T>
void read_items(ByteSource& file, std::span<T> items) {
    if (file.read({reinterpret_cast<char*>(items.data()), items.size_bytes()}) != items.size_bytes())
        throw Error(ErrorCode::cannot_write, std::string(spool_name) + " has lost its end");
}

}  // namespace

std::size_t remove_ranges(std::span<char> text, std::size_t position, std::span<OutputSpool::Range> ranges) {
    std::ranges::sort(ranges, {}, &OutputSpool::Range::begin);
    const auto in_text = [&](std::size_t at) { return std::clamp(at, position, position + text.size()) - position; };
    std::size_t from = 0;
    std::size_t to = 0;
    const auto keep_up_to = [&](std::size_t end) {
        if (end <= from) return;
        if (to != from) std::memmove(text.data() + to, text.data() + from, end - from);
        to += end - from;
        from = end;
    };
    for (const OutputSpool::Range& range : ranges) {
        keep_up_to(in_text(range.begin));
        from = std::max(from, in_text(range.end));
    }
    keep_up_to(text.size());
    return to;
}

std::unique_ptr<OutputSpool> OutputSpool::open() {
    const char* const folder = std::getenv("TMPDIR");
    std::string path = std::string(folder != nullptr && *folder != 0 ? folder : "/tmp") + "/lathe-XXXXXX";
    Descriptor file(mkostemp(path.data(), O_CLOEXEC));
    if (!file) return nullptr;
    unlink(path.c_str());
    return std::make_unique<OutputSpool>(std::move(file));
}

void OutputSpool::add(std::size_t position, std::string_view bytes, std::span<const Range> retracted) {
    const SpooledBlock block{position, bytes.size(), retracted.size()};
    for (const std::string_view part : {bytes_of_items(std::span(&block, 1)), bytes_of_items(retracted), bytes})
        write_all(file_.number(), part, spool_name);
    ++block_count_;
    size_ += bytes.size();
    end_ = position + bytes.size();
}

void OutputSpool::replay(FunctionRef<void(std::string_view)> write) {
    if (lseek(file_.number(), 0, SEEK_SET) != 0) fail_to_write(spool_name);
    const std::unique_ptr<ByteSource> file = open_descriptor(file_.number(), std::string(spool_name));
    TextBuffer text;
    std::vector<Range> ranges;
    for (; block_count_ != 0; --block_count_) {
        Budget::check();
        SpooledBlock block{};
        read_items(*file, std::span(&block, 1));
        ranges.resize(block.range_count);
        read_items(*file, std::span(ranges));
        const std::span<char> bytes(text.spare(block.size), block.size);
        read_items(*file, bytes);
        const std::size_t end = block.position + block.size;
        const auto overlaps = [&](Range range) { return range.begin < end && range.end > block.position; };
        std::ranges::copy_if(retracted_, std::back_inserter(ranges), overlaps);
        const std::string_view view(bytes.data(), bytes.size());
        for (const Range dropped : without_breaks_) {
            if (!overlaps(dropped)) continue;
            for (std::size_t at = view.find(open_break, std::max(dropped.begin, block.position) - block.position);
                 at != std::string_view::npos && block.position + at < dropped.end;
                 at = view.find(open_break, at + 1)) {
                const std::size_t after = std::min(view.find_first_not_of(' ', at + 1), view.size());
                ranges.push_back({block.position + at, block.position + after});
            }
        }
        const std::size_t size = remove_ranges(bytes, block.position, ranges);
        for (char& c : bytes.first(size)) c = c == open_break ? '\n' : c;
        write(view.substr(0, size));
    }
}

}  // namespace lathe::tree
