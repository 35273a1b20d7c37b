// Python's labels, numbered in the order in which they were added.
//
// In a large league a dict misses the cache four times a look-up, one after another. This misses
// once, and `expect` lets several look-ups wait together.
#pragma once

#include "base/buffer.hpp"
#include "bindings.hpp"

namespace specrank::bindings {

class Roster {
 public:
  struct Key {
    PyObject* label;
    std::uint32_t hash;
  };

  Key expect(py::handle label) const {
    const Key key{label.ptr(), std::uint32_t(scramble(py::hash(label)))};
    prefetch(&slots_[key.hash & mask_]);
    return key;
  }

  // -1 for a stranger.
  std::int32_t find(Key key) const {
    for (std::uint32_t at = key.hash;; ++at) {
      const Slot slot = slots_[at & mask_];
      if (!slot.label) return -1;
      if (slot.hash != key.hash) continue;
      if (slot.label == key.label || py::handle(slot.label).equal(py::handle(key.label))) {
        return slot.number;
      }
    }
  }
  std::int32_t find(py::handle label) const { return find(expect(label)); }

  void add(Key key) {
    const std::size_t number = labels_.size();
    if (2 * number > mask_) grow();
    labels_.append(py::handle(key.label));
    place({key.label, key.hash, std::int32_t(number)});
  }

  py::list labels() const { return labels_.attr("copy")(); }
  py::iterator iterate() const { return py::iter(labels_); }

 private:
  struct Slot {
    PyObject* label;  // which labels_ keeps alive
    std::uint32_t hash;
    std::int32_t number;
  };

  void place(const Slot& slot) {
    std::uint32_t at = slot.hash;
    while (slots_[at & mask_].label) ++at;
    slots_[at & mask_] = slot;
  }

  void grow() {
    const std::size_t size = mask_ + 1;
    const Buffer<Slot> old = std::exchange(slots_, Buffer<Slot>(2 * size, {}));
    mask_ = 2 * size - 1;
    for (std::size_t at = 0; at < size; ++at) {
      if (old[at].label) place(old[at]);
    }
  }

  py::list labels_;
  std::size_t mask_ = 15;
  Buffer<Slot> slots_{16, {}};
};

}  // namespace specrank::bindings
