// Uninitialised storage for the big arrays.
#pragma once

#include <cstddef>
#include <memory>
#include <new>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace specrank {

// Large buffers ask for huge pages: first touching them in 4 kB pages costs as much as filling
// them.
template <class T>
class Buffer {
 public:
  Buffer() = default;

  explicit Buffer(std::size_t size) {
    constexpr std::size_t kHugePage = 2 << 20;
    const std::size_t bytes = size * sizeof(T);
    const std::align_val_t alignment{bytes >= 2 * kHugePage ? kHugePage : 64};
    data_ = {static_cast<T*>(::operator new(bytes, alignment)), Release{alignment}};
#if defined(MADV_HUGEPAGE)
    if (bytes >= 2 * kHugePage) madvise(data_.get(), bytes, MADV_HUGEPAGE);
#endif
  }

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
