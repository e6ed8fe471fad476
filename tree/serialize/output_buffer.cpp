#include "tree/serialize/output_buffer.hpp"

#include <algorithm>
#include <string>

#include "tree/diagnose/w3c_error.hpp"
#include "tree/memory/blocks.hpp"
#include "tree/memory/budget.hpp"
#include "tree/serialize/output_spool.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

// Takes up to `size` bytes of whole characters from the front of `text`.
std::string_view take_piece(std::string_view& text, std::size_t size) {
    if (size >= text.size()) return std::exchange(text, {});
    for (int back = 0; back < 3 && is_continuation_byte(text[size]); ++back) --size;
    const std::string_view piece = text.substr(0, size);
    text.remove_prefix(size);
    return piece;
}

char32_t first_character(std::string_view text) {
    const char* at = text.data();
    return decode_utf8(at);
}

}  // namespace

// `initial_` is not cleared, which would cost as much as a small result.
OutputBuffer::OutputBuffer(const OutputSettings& settings, ByteSink& sink, const WarningHandler* on_warning)
    : settings_(settings), sink_(sink), on_warning_(on_warning) {
    begin_ = next_ = initial_.data();
    limit_ = begin_ + initial_.size();
    if (settings.serialization_3) {
        open_standard_encoder();
    } else if (settings.encoding) {
        open_encoder(*settings.encoding);
    }
}

OutputBuffer::~OutputBuffer() {
    if (begin_ != initial_.data()) free_block(begin_, static_cast<std::size_t>(limit_ - begin_));
}

void OutputBuffer::open_encoder(std::string_view name) {
    if (!names_utf8(name)) {
        // Markup must read back as it was, and can use references for that. libxslt writes whatever iconv gives.
        const bool is_text = settings_.method == ExpandedName{"", "text"};
        const Fidelity least = is_text ? Fidelity::similar : Fidelity::exact;
        if (settings_.compat || is_text || is_encoding_name(name))
            encoder_ = make_encoder(name, settings_.compat ? Fidelity::lost : least);
        checks_characters_ = encoder_ != nullptr && !settings_.compat;
        if (encoder_ == nullptr) {
            // XSLT 1.0 §16.1 names this recovery. libxslt recovers too, but declares the unknown name.
            warn("unknown output encoding \"" + std::string(name) + "\"; writing UTF-8 instead");
            if (!settings_.compat) return;
        }
    }
    encoding_ = name;
}

// Serialization 3.1 §3: the mark is optional in UTF-8, UTF-16 and UTF-32, and other encodings have none.
void OutputBuffer::open_standard_encoder() {
    if (settings_.encoding) encoding_ = *settings_.encoding;
    if (names_utf8(encoding_)) {
        if (settings_.byte_order_mark.value_or(false) && !settings_.skips_encoding) append("\uFEFF");
        return;
    }
    std::string_view form = encoding_;
    if (!settings_.byte_order_mark.value_or(true)) {
        if (equal_ignoring_ascii_case(form, "UTF-16")) form = "UTF-16BE";
        if (equal_ignoring_ascii_case(form, "UTF-32")) form = "UTF-32BE";
    }
    const bool is_text = settings_.method == ExpandedName{"", "text"};
    if (is_text || is_encoding_name(form)) encoder_ = make_encoder(form, is_text ? Fidelity::similar : Fidelity::exact);
    if (encoder_ == nullptr) raise_error("SESU0007", "the output encoding " + in_quotes(encoding_) + " is unknown");
    if (settings_.skips_encoding) encoder_ = make_skipping_encoder(std::move(encoder_));
    checks_characters_ = true;
}

void OutputBuffer::make_room(std::size_t count) {
    const bool is_initial = begin_ == initial_.data();
    if (holds_ == 0 && !is_initial) flush(false);
    if (this->used() >= most_held && Budget::spares_memory()) spool();
    const std::size_t used = this->used();
    const auto capacity = static_cast<std::size_t>(limit_ - begin_);
    if (capacity - used >= count) return;
    if (!is_initial) Budget::require_room_for_output(used);
    const std::size_t wanted = std::max({flush_size, 2 * capacity, used + count});
    begin_ = static_cast<char*>(is_initial ? resize_block(nullptr, 0, wanted) : resize_block(begin_, capacity, wanted));
    if (is_initial) std::memcpy(begin_, initial_.data(), used);
    next_ = begin_ + used;
    limit_ = begin_ + wanted;
}

void OutputBuffer::append_in_pieces(std::string_view text) {
    while (!text.empty()) {
        const std::string_view piece = take_piece(text, longest_piece);
        next_ = put(reserve(piece.size()), piece);
    }
}

void OutputBuffer::retract(std::size_t begin, std::size_t end) {
    if (begin < first_position_) spool_->retract({begin, end});
    retracted_.push_back({begin, end});
    retracted_end_ = std::max(retracted_end_, end);
}

void OutputBuffer::cut(std::size_t begin, std::size_t end) {
    // Moving only short tails keeps nested retractions linear.
    constexpr std::size_t longest_tail = 512;
    const std::size_t tail = position() - end;
    if (tail > longest_tail || begin < retracted_end_ || begin < first_position_) {
        retract(begin, end);
        return;
    }
    std::memmove(begin_ + (begin - first_position_), begin_ + (end - first_position_), tail);
    next_ -= end - begin;
}

void OutputBuffer::retract_breaks(std::size_t position) {
    for (; !breaks_.empty() && breaks_.back() >> break_size_bits >= position; breaks_.pop_back()) {
        const std::size_t begin = breaks_.back() >> break_size_bits;
        cut(begin, begin + breaks_.back() % (1U << break_size_bits));
    }
    if (spool_ != nullptr && position < first_position_) spool_->retract_breaks(position);
}

// Without a file it all stays in memory.
void OutputBuffer::spool() {
    if (spool_ == nullptr) spool_ = OutputSpool::open();
    if (spool_ == nullptr) return;
    Budget::require_room_for_output(spool_->size() + used());
    for (const std::uint64_t noted : breaks_)
        begin_[(noted >> break_size_bits) - first_position_] = OutputSpool::open_break;
    spool_->add(first_position_, {begin_, used()}, retracted_.span());
    breaks_.clear();
    retracted_.clear();
    first_position_ = position();
    next_ = begin_;
}

void OutputBuffer::flush(bool last) {
    if (spool_ != nullptr)
        std::exchange(spool_, nullptr)->replay([&](std::string_view text) { write_out(text, false); });
    const std::size_t size = retracted_.empty() ? used() : remove_ranges({begin_, used()}, first_position_, retracted_);
    retracted_.clear();
    first_position_ = position();
    next_ = begin_;
    write_out({begin_, size}, last);
}

void OutputBuffer::write_out(std::string_view text, bool last) {
    if (encoder_ == nullptr) {
        if (!text.empty()) sink_.write(text);
        return;
    }
    do {
        const std::string_view piece = take_piece(text, flush_size);
        encoded_.clear();
        encoder_->encode(piece, last && text.empty(), encoded_);
        if (!encoded_.empty()) sink_.write(encoded_.view());
    } while (!text.empty());
}

void OutputBuffer::finish(bool empty) {
    if (!empty) flush(true);
    // libxslt makes no file for an empty secondary result.
    if (!(empty && settings_.secondary && settings_.compat)) sink_.commit();
}

std::size_t OutputBuffer::encodable_length(std::string_view text) const {
    return encoder_ != nullptr ? encoder_->encodable_length(text) : text.size();
}

void OutputBuffer::check_characters(std::string_view text, const char* place) const {
    text.remove_prefix(encodable_length(text));
    if (text.empty() || settings_.refers_anywhere) return;
    const std::string fault =
        describe_lack(encoding_, first_character(text)) + ", and " + place + " cannot hold a character reference; use ";
    if (settings_.serialization_3) raise_error("SERE0008", fault + "the encoding UTF-8");
    throw Error(ErrorCode::output_method,
                fault + "encoding=\"UTF-8\" in xsl:output, or --compat to write the reference anyway");
}

void OutputBuffer::append_unescaped(std::string_view text) {
    if (checks_characters_ && !warned_of_escaping_) {
        if (const std::string_view rest = text.substr(encodable_length(text)); !rest.empty()) {
            warned_of_escaping_ = true;
            warn(describe_lack(encoding_, first_character(rest)) +
                 ", so it is escaped in spite of disable-output-escaping" +
                 (settings_.character_map ? " or the character map" : ""));
        }
    }
    append(text);
}

void OutputBuffer::warn(std::string message) const {
    if (on_warning_ != nullptr && *on_warning_)
        (*on_warning_)(
            {.severity = Severity::warning, .code = ErrorCode::output_method, .message = std::move(message)});
}

}  // namespace lathe::tree
