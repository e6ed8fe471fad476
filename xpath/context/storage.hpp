// An arena that can also own objects with destructors. Compiled code and a run's lasting data live in one.
#pragma once

#include <memory>
#include <utility>

#include "tree/memory/arena.hpp"

namespace lathe::xpath {

class Storage : public tree::Arena {
public:
    using Arena::Arena;
    ~Storage() {
        for (const Owned* owned = owned_; owned != nullptr; owned = owned->earlier) owned->destroy(owned->object);
    }

    // Destroyed with the storage, latest first.
    template <class T, class... Arguments>
    T* own(Arguments&&... arguments) {
        static_assert(alignof(T) <= 8);
        auto* owned = make<Owned>();
        T* object = new (allocate(sizeof(T))) T(std::forward<Arguments>(arguments)...);
        *owned = {owned_, object, [](void* address) { std::destroy_at(static_cast<T*>(address)); }};
        owned_ = owned;
        return object;
    }

private:
    struct Owned {
        const Owned* earlier;
        void* object;
        void (*destroy)(void*);
    };
    const Owned* owned_ = nullptr;
};

}  // namespace lathe::xpath
