#include "tree/html/words.hpp"

namespace lathe::tree::html {

static_assert(std::is_sorted(known_words.begin(), known_words.end()));

Word Vocabulary::intern(std::string_view text) {
    if (const auto found = words_.find(text); found != words_.end()) return found->second;
    Word word = find_known(text);
    if (word == Word::none) {
        word = static_cast<Word>(size());
        others_.push_back(texts_.copy(text));
    }
    words_.emplace((*this)[word], word);
    return word;
}

Word Vocabulary::fold_slowly(std::string_view written) {
    char* folded = folded_.spare(written.size());
    std::ranges::transform(written, folded, to_lower);
    return intern({folded, written.size()});
}

}  // namespace lathe::tree::html
