// Makes allocations fail, in the program that links it: operator new, and the library's own malloc, realloc and mmap.
// It is for one thread.
#pragma once

namespace lathe::testing {

// While it lives, the allocation with this number, counted from 0, fails; and with `for_good` all later ones too.
class FailingAllocation {
public:
    FailingAllocation(long number, bool for_good);
    FailingAllocation(const FailingAllocation&) = delete;
    FailingAllocation& operator=(const FailingAllocation&) = delete;
    ~FailingAllocation();
};

// Whether the latest one was reached.
bool allocation_has_failed();
// Blocks made and not freed.
long live_allocations();

}  // namespace lathe::testing
