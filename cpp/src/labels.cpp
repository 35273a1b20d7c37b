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

  std::size_t home_of(std::uint64_t key) const {
    return (key * 0x9e3779b97f4a7c15) >> (64 - bits_);
  }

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

std::vector<std::int64_t> encode(KeyIndex& index, Keys part, std::int32_t* codes) {
  const auto [keys, count] = part;
  constexpr Index kLookAhead = 48;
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

std::vector<std::int64_t> factorize(const std::vector<Keys>& parts, std::int32_t* codes,
                                    Team& team) {
  require(!parts.empty(), "there are no keys");
  // Each part gets an index of its own; then the later ones are translated into the first.
  std::vector<Index> begin{0};
  for (const Keys& part : parts) begin.push_back(begin.back() + part.count);
  std::vector<KeyIndex> index(parts.size());
  std::vector<std::vector<std::int64_t>> first_rows(parts.size());
  const auto encode_part = [&](Index i) {
    first_rows[i] = encode(index[i], parts[i], codes + begin[i]);
  };
  Team alone;
  (begin.back() < 100'000 ? alone : team).run(parts.size(), encode_part);
  for (std::size_t i = 1; i < parts.size(); ++i) {
    const Keys distinct{index[i].keys.data(), Index(index[i].keys.size())};
    std::vector<std::int32_t> translation(distinct.count);
    for (const Index code : encode(index[0], distinct, translation.data())) {
      first_rows[0].push_back(begin[i] + first_rows[i][code]);
    }
    translate(codes + begin[i], parts[i].count, translation.data(), distinct.count, team);
  }
  return std::move(first_rows[0]);
}

void translate(std::int32_t* codes, Index count, const std::int32_t* translation, Index size,
               Team& team) {
  team.split(count, 1 << 18, [=](Index begin, Index length) {
    for (Index k = begin; k < begin + length; ++k) {
      require(codes[k] >= 0 && codes[k] < size, "a code is out of range");
      codes[k] = translation[codes[k]];
    }
  });
}

void narrow(const std::int64_t* ids, Index count, std::int32_t* out, Team& team) {
  team.split(count, 1 << 19, [&](Index begin, Index length) {
    std::transform(ids + begin, ids + begin + length, out + begin,
                   [](std::int64_t id) { return std::uint64_t(id) >> 31 ? -1 : std::int32_t(id); });
  });
}

}  // namespace specrank
