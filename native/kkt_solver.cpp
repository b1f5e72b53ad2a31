#include "kkt_solver.h"

#include <algorithm>
#include <cmath>

#include "equilibration.h"

namespace auglag {
namespace {

constexpr double kFirstShift = 1e-4;
constexpr double kLeastShift = 1e-20;
constexpr double kLargestShift = 1e40;
constexpr double kShiftDecrease = 1.0 / 3;
constexpr double kShiftIncrease = 8;
constexpr double kFirstShiftIncrease = 100;
/// The last δ says nothing about a matrix that needs this many times more.
constexpr double kStaleShiftRatio = 1e5;

constexpr double kFirstDualRegularization = 1e-9;
constexpr double kDualRegularizationIncrease = 100;
constexpr double kLargestDualRegularization = 2e-5;
/// Rows that were dependent this many times running are taken to stay so, and only checked now and then.
constexpr int kPersistentlySingular = 2;
constexpr int kSingularRecheck = 5;

/// Worse solves call for a stabler method, and then for a change to the matrix itself.
constexpr double kAccurate = 1e-11;
constexpr double kUsable = 1e-7;
constexpr int kMaxRemedies = 8;

}  // namespace

void KktSolver::setPattern(KktPattern pattern) {
  state_.earlierAnalyses = analyses();
  state_.factors = nullptr;
  state_.method = 0;
  state_.singularStreak = 0;
  analysis_.reset();
  analysis_ = std::make_unique<Analysis>(std::move(pattern), settings_);
  scale_.resize(analysis_->pattern().nodes());
}

bool KktSolver::restart() {
  state_ = {};
  if (!analysis_) return false;
  analysis_->restart();
  return analysis_->small();
}

bool KktSolver::factorize(const KktSystem& system, double shift, bool correct, Interrupt& interrupt) {
  state_.factors = nullptr;
  analysis_->adapt(system);
  state_.method = std::min(state_.method, analysis_->methods().size() - 1);
  state_.singularStreak = singular() ? state_.singularStreak + 1 : 0;
  const bool stillSingular =
      state_.singularStreak >= kPersistentlySingular && state_.singularStreak % kSingularRecheck != 0;
  state_.dualRegularization = stillSingular ? kFirstDualRegularization : 0;
  state_.shift = shift;
  state_.correcting = correct;
  state_.shiftRaised = false;
  return search(system, interrupt);
}

bool KktSolver::search(const KktSystem& system, Interrupt& interrupt) {
  Outcome outcome = attempt(system, interrupt);
  while (outcome == Outcome::kWrong && raiseShift()) outcome = attempt(system, interrupt);
  if (outcome == Outcome::kRight && state_.shiftRaised) state_.lastShift = state_.shift;
  return outcome == Outcome::kRight;
}

KktSolver::Outcome KktSolver::attempt(const KktSystem& system, Interrupt& interrupt) {
  state_.factors = nullptr;
  state_.delaysTooCostly = false;
  equilibrate(system, state_.shift, scale_.data());
  while (const std::optional<Inertia> inertia = factorizeOnce(system, interrupt)) {
    if (inertia->overflowed) {
      if (state_.delaysTooCostly) return Outcome::kWrong;
      state_.delaysTooCostly = true;
      continue;
    }
    if (inertia->doubtful && takeStablerMethod()) continue;
    Factorization& factors = analysis_->factorization(*state_.backend, system);
    const int rows = factors.matrix.rows();
    if (inertia->negative < rows && raiseDualRegularization()) continue;
    if (inertia->negative != rows || inertia->positive != factors.matrix.size() - rows) return Outcome::kWrong;
    state_.factors = &factors;
    return Outcome::kRight;
  }
  return Outcome::kNotFinite;
}

std::optional<Inertia> KktSolver::factorizeOnce(const KktSystem& system, Interrupt& interrupt) {
  const Method method = state_.delaysTooCostly ? Analysis::withoutDelays() : analysis_->methods()[state_.method];
  Factorization& factors = analysis_->factorization(method.backend, system);
  state_.backend = method.backend;
  state_.flops = factors.flops;
  const Regularization regularization{factors.matrix.rows() > 0 ? method.regularization.primal : 0,
                                      std::max(method.regularization.dual, state_.dualRegularization)};
  if (!factors.matrix.assemble(system, state_.shift, scale_.data(), regularization)) return std::nullopt;
  state_.factorizations++;
  return factors.factorize(method.threshold, interrupt);
}

bool KktSolver::raiseShift() {
  if (!state_.correcting || state_.shift > kLargestShift) return false;
  const double last = state_.lastShift;
  const bool informed = last > 0 && state_.shift <= kStaleShiftRatio * last;
  double next = state_.shift * (informed ? kShiftIncrease : kFirstShiftIncrease);
  if (!state_.shiftRaised) {
    next =
        std::max(state_.shift * kShiftIncrease, last > 0 ? std::max(kLeastShift, kShiftDecrease * last) : kFirstShift);
  }
  state_.shift = next;
  state_.shiftRaised = true;
  return true;
}

bool KktSolver::raiseDualRegularization() {
  const double next = singular() ? state_.dualRegularization * kDualRegularizationIncrease : kFirstDualRegularization;
  if (next > kLargestDualRegularization || analysis_->pattern().rows == 0) return false;
  state_.dualRegularization = next;
  return true;
}

bool KktSolver::takeStablerMethod() {
  if (state_.delaysTooCostly || state_.method + 1 == analysis_->methods().size()) return false;
  state_.method++;
  return true;
}

bool KktSolver::chooseRemedy(double quality) {
  if (quality <= kAccurate) return false;
  if (takeStablerMethod()) return true;
  if (quality <= kUsable) return false;
  if (!singular() && raiseDualRegularization()) return true;
  return raiseShift() || raiseDualRegularization();
}

double KktSolver::solve(const KktSystem& system, const double* rhs, double* out, Interrupt& interrupt) {
  bool finite = true;
  for (int i = 0; i < system.pattern.nodes(); i++) finite &= std::isfinite(rhs[i]) || system.masked(i);
  for (int remedies = 0; finite && state_.factors != nullptr; remedies++) {
    const double dualRegularization = singular() ? state_.factors->matrix.applied.dual : 0;
    const double quality = refinement_.solve(*state_.factors, scale_, dualRegularization, rhs, out, interrupt);
    if (remedies == kMaxRemedies || !chooseRemedy(quality)) return quality;
    search(system, interrupt);
  }
  std::fill_n(out, system.pattern.nodes(), 0.0);
  return kInfinity;
}

}  // namespace auglag
