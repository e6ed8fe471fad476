// Boost's flat hash tables, with memory that counts against the thread's Budget.
#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <boost/unordered/unordered_flat_set.hpp>

#include "tree/memory/blocks.hpp"

namespace lathe::tree {

template <class Key, class Item, class Hash = boost::hash<Key>>
using FlatMap =
    boost::unordered_flat_map<Key, Item, Hash, std::equal_to<Key>, BlockAllocator<std::pair<const Key, Item>>>;

template <class Key, class Hash = boost::hash<Key>>
using FlatSet = boost::unordered_flat_set<Key, Hash, std::equal_to<Key>, BlockAllocator<Key>>;

}  // namespace lathe::tree
