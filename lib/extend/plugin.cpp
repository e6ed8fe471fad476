// Loading extensions from a shared library.
#include <dlfcn.h>

#include <string>

#include "lathe/extension.hpp"

namespace lathe {

// The library is never closed: its code lives on in modules, states and exceptions.
Extensions& Extensions::load_plugin(std::string_view path) {
    const std::string name(path);
    // Without a slash, dlopen() would search the system's folders.
    const std::string file = name.find('/') == std::string::npos ? "./" + name : name;
    void* const library = dlopen(file.c_str(), RTLD_NOW | RTLD_LOCAL);
    if (library == nullptr) throw Error(ErrorCode::cannot_read, "cannot load the plugin " + name + ": " + dlerror());
    void* const entry = dlsym(library, "lathe_plugin_1");
    if (entry == nullptr) {
        throw Error(
            ErrorCode::invalid_argument,
            name + " is not a plugin for this version of Lathe; compile it with LATHE_PLUGIN and these headers");
    }
    Extensions extended = *this;
    reinterpret_cast<void (*)(Extensions&)>(entry)(extended);
    return *this = extended;
}

}  // namespace lathe
