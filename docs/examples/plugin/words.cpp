// A plugin with one function, which makes a new tree.
#include <lathe/lathe.hpp>
#include <sstream>

LATHE_PLUGIN(extensions) {
    lathe::Module words("urn:example:words");
    words.function("split", [](const std::string& text) {
        return lathe::Document::build([&](lathe::Writer& out) {
            std::istringstream stream(text);
            for (std::string word; stream >> word;) {
                out.start_element("word");
                out.text(word);
                out.end_element();
            }
        });
    });
    extensions.add(words);
}
