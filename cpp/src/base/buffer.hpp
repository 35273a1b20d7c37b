// Uninitialised storage for the big arrays.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <new>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace specrank {

// Large buffers ask for huge pages. In 4 kB pages, first touching them costs as much as filling
// them, and each scattered access misses the cache of addresses.
template <class T>
class Buffer {
 public:
  Buffer() = default;

  explicit Buffer(std::size_t size) {
    constexpr std::size_t kHugePage = 2 << 20;
    const bool huge = size * sizeof(T) >= kHugePage * 3 / 4;
    const std::size_t unit = huge ? kHugePage : 64, bytes = (size * sizeof(T) / unit + 1) * unit;
    const std::align_val_t alignment{unit};
    data_ = {static_cast<T*>(::operator new(bytes, alignment)), Release{alignment}};
#if defined(MADV_HUGEPAGE)
    if (huge) madvise(data_.get(), bytes, MADV_HUGEPAGE);
#endif
  }

  Buffer(std::size_t size, const T& value) : Buffer(size) { std::fill_n(data(), size, value); }

  T* data() const { return data_.get(); }
  T& operator[](std::size_t i) const { return data_.get()[i]; }

 private:
  struct Release {
    std::align_val_t alignment;
    void operator()(T* data) const { ::operator delete(data, alignment); }
  };
  std::unique_ptr<T, Release> data_;
};

}  // namespace specrank
