#include "specrank/labels.hpp"

#include <limits>

#include "specrank/buffer.hpp"

namespace specrank {
namespace {

// Open addressing, at most half full.
class KeyIndex {
 public:
  KeyIndex() { rebuild(10); }

  void expect(std::uint64_t key) const { prefetch(&slots_[home_of(key)]); }

  std::int32_t code_of(std::uint64_t key) {
    Slot& slot = find(key);
    if (slot.code >= 0) return slot.code;
    require(keys.size() < std::numeric_limits<std::int32_t>::max(), "too many distinct labels");
    slot = {key, std::int32_t(keys.size())};
    keys.push_back(key);
    if (2 * keys.size() > mask_) rebuild(bits_ + 1);
    return std::int32_t(keys.size()) - 1;
  }

  std::vector<std::uint64_t> keys;  // by code

 private:
  struct Slot {
    std::uint64_t key;
    std::int32_t code;
  };

  std::size_t home_of(std::uint64_t key) const { return scramble(key) & mask_; }

  Slot& find(std::uint64_t key) const {
    std::size_t at = home_of(key);
    while (slots_[at].key != key && slots_[at].code >= 0) at = (at + 1) & mask_;
    return slots_[at];
  }

  void rebuild(int bits) {
    bits_ = bits;
    mask_ = (std::size_t{1} << bits) - 1;
    slots_ = Buffer<Slot>(mask_ + 1);
    std::fill_n(slots_.data(), mask_ + 1, Slot{0, -1});
    for (std::size_t code = 0; code < keys.size(); ++code) {
      find(keys[code]) = {keys[code], std::int32_t(code)};
    }
  }

  int bits_ = 0;
  std::size_t mask_ = 0;
  Buffer<Slot> slots_;
};

std::vector<std::int64_t> encode(KeyIndex& index, const std::uint64_t* keys, Index count,
                                 std::int32_t* codes) {
  constexpr Index kLookAhead = 24;
  std::vector<std::int64_t> first_rows;
  for (Index k = 0; k < count; ++k) {
    if (k + kLookAhead < count) index.expect(keys[k + kLookAhead]);
    const std::size_t known = index.keys.size();
    codes[k] = index.code_of(keys[k]);
    if (std::size_t(codes[k]) == known) first_rows.push_back(k);
  }
  return first_rows;
}

}  // namespace

std::vector<std::int64_t> factorize(const std::uint64_t* keys, Index count, std::int32_t* codes,
                                    Team& team) {
  // Each half gets an index of its own; then the second is translated into the first.
  const Index half = count < 200'000 ? count : count / 2;
  KeyIndex index[2];
  std::vector<std::int64_t> first_rows[2];
  team.run(half < count ? 2 : 1, [&](Index i) {
    first_rows[i] = encode(index[i], keys + i * half, i ? count - half : half, codes + i * half);
  });
  std::vector<std::int32_t> translation(index[1].keys.size());
  for (const Index code :
       encode(index[0], index[1].keys.data(), translation.size(), translation.data())) {
    first_rows[0].push_back(half + first_rows[1][code]);
  }
  team.split(count - half, 1 << 18, [&](Index begin, Index length) {
    for (Index k = half + begin; k < half + begin + length; ++k) codes[k] = translation[codes[k]];
  });
  return std::move(first_rows[0]);
}

void narrow(const std::int64_t* ids, Index count, std::int32_t* out, Team& team) {
  team.split(count, 1 << 19, [&](Index begin, Index length) {
    std::transform(ids + begin, ids + begin + length, out + begin,
                   [](std::int64_t id) { return std::uint64_t(id) >> 31 ? -1 : std::int32_t(id); });
  });
}

}  // namespace specrank
