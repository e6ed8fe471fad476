// A value that an immutable object computes on first use. Threads that race may each compute it; one result is kept.
#pragma once

#include <atomic>
#include <memory>

namespace lathe::tree {

template <class T>
class Lazy {
public:
    Lazy() = default;
    Lazy(const Lazy&) = delete;
    Lazy& operator=(const Lazy&) = delete;
    ~Lazy() { delete value_.load(std::memory_order_relaxed); }

    template <class Source>
    const T& get(const Source& source) const {
        const T* value = value_.load(std::memory_order_acquire);
        if (value != nullptr) return *value;
        auto made = std::make_unique<const T>(source);
        return value_.compare_exchange_strong(value, made.get(), std::memory_order_acq_rel) ? *made.release() : *value;
    }
    // Only while no other thread reads.
    void reset() {
        delete value_.load(std::memory_order_relaxed);
        value_.store(nullptr, std::memory_order_relaxed);
    }

private:
    mutable std::atomic<const T*> value_ = nullptr;
};

}  // namespace lathe::tree
