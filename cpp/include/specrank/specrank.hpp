// specrank from C++, without Python. This is the one installed header. It needs only the standard
// library, so a host may use any compiler flags and any Eigen of its own.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <limits>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#if defined(_WIN32) && defined(SPECRANK_BUILDING)
#define SPECRANK_API __declspec(dllexport)
#elif defined(_WIN32)
#define SPECRANK_API
#else
#define SPECRANK_API __attribute__((visibility("default")))
#endif

namespace specrank {

struct SPECRANK_API InputError : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

struct SPECRANK_API ConvergenceError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Borrowed arrays with one entry a match.
struct Matches {
  std::int64_t players = 0;
  std::int64_t count = 0;
  const std::int32_t* a = nullptr;  // ids from 0 to players - 1
  const std::int32_t* b = nullptr;
  const double* outcome = nullptr;    // a's margin over b; null: a won every match
  const double* weight = nullptr;     // null: every weight is 1
  const std::int8_t* home = nullptr;  // +1: a at home, -1: b at home, 0 or null: neutral
};

enum class Method { svd, serial, bradley_terry };

struct Options {
  Method method = Method::bradley_terry;
  bool margins = false;    // svd, serial: use the margins rather than their signs
  bool normalize = false;  // svd: scale by degree first
  double alpha = 1;        // bradley_terry: the penalty, above 0
  int threads = 1;
};

struct Ranking {
  std::vector<double> scores;  // centred; higher is better
  double home_advantage = 0;
  int iterations = 0;
  double residual = 0;
};

SPECRANK_API Ranking rank(const Matches& matches, const Options& options = {});

// Borrowed numbers, one row a player, one row after another.
struct Covariates {
  std::int64_t rows = 0;
  std::int64_t columns = 0;
  const double* values = nullptr;
};

// Named, and set, as in Python.
enum class CovariateMethod { cserial, svdc, svdk, cc, kcc, rrc, btlr, btgp, hybrid };

struct CovariateOptions {
  CovariateMethod method = CovariateMethod::hybrid;
  bool standardize = true;
  bool margins = false;         // cserial, svdc, svdk, cc, kcc
  double length_scale = 0;      // of the RBF kernel; 0 is the median distance
  std::int64_t components = 0;  // the rank of the kernel's factor; 0 is exact for small leagues
  double lambda = 1;            // cserial
  double ridge = 0.01;          // svdc, svdk, cc, kcc
  double match_ridge = 1;       // cc, kcc
  double teleport = 0.1;        // rrc
  double alpha = 1;             // btlr, btgp: the penalty, above 0
  double own_scale = 1;         // hybrid: each part's prior standard deviation
  double linear_scale = 1;
  double kernel_scale = 0;
  std::uint64_t seed = 0;  // of the kernel's landmarks
  int threads = 1;
};

// score = z·linear + Σ dual_j·exp(-‖z - landmark_j‖² / 2ℓ²) - offset, for z = (x - centre) / scale.
struct Predictor {
  std::vector<double> centre, scale, linear, landmarks, dual;
  double length_scale = 1, offset = 0;
};

struct CovariateRanking : Ranking {
  Predictor predictor;
};

SPECRANK_API CovariateRanking rank(const Matches& matches, const Covariates& covariates,
                                   const CovariateOptions& options);

// Scores from covariates alone, on the scale of the ranking. cserial and rrc cannot give them.
SPECRANK_API std::vector<double> predict(const Predictor& predictor, const Covariates& newcomers,
                                         int threads = 1);

// Standard deviations, in log-odds.
struct LiveOptions {
  double deviation = 1.1;         // of a newcomer's score
  double drift = 0.3;             // of a year's change in a score
  double drift_per_game = 0.035;  // of the change that each game brings besides
};

// Ratings that move the moment a game ends, as in Python. A stranger is a newcomer. Bad input
// throws InputError, and changes nothing. Calls that add must not overlap with any other.
class SPECRANK_API Live {
 public:
  // A `day` counts days from any start. Left out, it is the latest so far.
  static constexpr double kNoDay = std::numeric_limits<double>::quiet_NaN();

  struct Member {
    Member(std::string name, double part = 1) : player(std::move(name)), share(part) {}
    Member(const char* name) : player(name) {}
    std::string player;
    double share = 1;  // of the playing time
  };
  struct Lineup : std::vector<Member> {
    Lineup() = default;
    Lineup(std::initializer_list<Member> members) : vector(members) {}
    Lineup(const std::vector<std::string>& names) : vector(names.begin(), names.end()) {}
    Lineup(const std::string& name) : vector(1, name) {}
    Lineup(const char* name) : vector(1, name) {}
  };
  struct Change {
    std::string player;
    double change;
  };
  using Changes = std::vector<Change>;
  struct Rating {
    double score, deviation;
  };
  struct Standing : Rating {
    std::string player;
  };

  explicit Live(const LiveOptions& options = {});
  Live(Live&&) noexcept;
  Live& operator=(Live&&) noexcept;
  ~Live();

  // `outcome` and `home` are as in Matches.
  Changes add(const Lineup& a, const Lineup& b, double outcome = 1, double day = kNoDay,
              int home = 0);
  // The sides from first to last, unless they have `places`. Equal ones are tied.
  Changes add_ranking(const std::vector<Lineup>& sides, std::vector<double> places = {},
                      double day = kNoDay);

  Rating rating(const std::string& player, double day = kNoDay) const;
  double win_probability(const Lineup& a, const Lineup& b, double day = kNoDay, int home = 0) const;
  std::vector<Standing> leaderboard() const;  // from best to worst

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace specrank
