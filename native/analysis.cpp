#include "analysis.h"

#include <algorithm>
#include <stdexcept>

#include "ldl_factorization.h"
#include "multifrontal.h"

namespace auglag {
namespace {

constexpr int kAlwaysDense = 16;
constexpr int kMaxDense = 20'000;
/// Up to this many flops for each entry of L, sparse columns beat dense fronts.
constexpr double kLightFill = 20;
/// What postponing hollow nodes may multiply the flops by.
constexpr double kPostponementCost = 4;
constexpr double kSmallFill = 3e5;

constexpr double kTokenThreshold = 1e-14;
constexpr double kQuickThreshold = 1e-4;
constexpr double kStrictThreshold = 0.1;
constexpr double kStaticRegularization = 1e-8;

Flags hollowNodes(const KktSystem& system) {
  const KktPattern& pattern = system.pattern;
  Flags hollow(pattern.nodes());
  for (int i = 0; i < pattern.nodes(); i++) {
    const bool curved = i < pattern.variables && (pattern.rows == 0 || pattern.hessianDiagonal(i) != kNone);
    hollow[i] = !curved && system.addedDiagonal(i) == 0 ? 1 : 0;
  }
  return hollow;
}

}  // namespace

Analysis::Analysis(KktPattern pattern, Backend choice) : pattern_(std::move(pattern)), choice_(choice) {
  pattern_.validate();
  if (choice_ == Backend::kAuto && pattern_.nodes() <= kAlwaysDense) choice_ = Backend::kDense;
  if (choice_ == Backend::kDense && pattern_.nodes() > kMaxDense) {
    throw std::length_error("the 'dense' linear solver takes at most " + std::to_string(kMaxDense) +
                            " variables and constraints; use 'auto'");
  }
}

void Analysis::adapt(const KktSystem& /*system*/) {
  if (methods_.empty()) order();
}

void Analysis::restart() {
  hollowKnown_ = false;
  count_ = 0;
}

bool Analysis::small() const {
  const double nodes = pattern_.nodes();
  return (choice_ == Backend::kDense ? nodes * nodes : std::max(nodes, ordering_.fill)) <= kSmallFill;
}

void Analysis::order() {
  count_++;
  built_ = {};
  if (choice_ != Backend::kDense) {
    Array<int> vertices = minimumDegreeOrder(Graph(pattern_, leftOut_));
    ordering_ = predictFactor(Graph(pattern_, leftOut_), std::move(vertices));
  }
  chooseMethods();
}

void Analysis::chooseMethods() {
  const Method ldl{Backend::kLdl, 0};
  switch (choice_) {
    case Backend::kDense:
      methods_ = {{Backend::kDense, kStrictThreshold}};
      return;
    case Backend::kLdl:
      methods_ = {ldl, {Backend::kLdl, 0, {kStaticRegularization, kStaticRegularization}}};
      return;
    default:
      methods_ = {{Backend::kMultifrontal, kQuickThreshold}, {Backend::kMultifrontal, kStrictThreshold}};
      if (choice_ == Backend::kAuto && ordering_.flops <= kLightFill * ordering_.fill) {
        methods_.insert(methods_.begin(), ldl);
      }
  }
}

Method Analysis::withoutDelays() { return {Backend::kMultifrontal, kTokenThreshold, {0, kStaticRegularization}}; }

Factorization& Analysis::factorization(Backend backend, const KktSystem& system) {
  std::unique_ptr<Factorization>& kept = built_[static_cast<int>(backend)];
  if (backend == Backend::kLdl && !hollowKnown_) {
    Flags hollow = hollowNodes(system);
    if (hollow != hollow_) kept.reset();
    hollow_ = std::move(hollow);
    hollowKnown_ = true;
  }
  if (!kept) {
    if (!small()) built_ = {};
    kept = build(backend);
  }
  return *kept;
}

Array<int> Analysis::nodesOf(const Array<int>& vertices) const {
  if (leftOut_.empty()) return vertices;
  Array<int> kept;
  for (int i = 0; i < pattern_.nodes(); i++) {
    if (leftOut_[i] == 0) kept.push_back(i);
  }
  Array<int> nodes(vertices.size());
  std::transform(vertices.begin(), vertices.end(), nodes.begin(), [&](int v) { return kept[v]; });
  return nodes;
}

std::unique_ptr<Factorization> Analysis::buildLdl() const {
  Ordering chosen;
  if (std::find(hollow_.begin(), hollow_.end(), 1) != hollow_.end()) {
    const Graph graph(pattern_, leftOut_);
    chosen = predictFactor(graph, postponeHollowNodes(graph, ordering_.vertex, hollow_));
  }
  if (chosen.vertex.empty() || chosen.flops > kPostponementCost * ordering_.flops) chosen = ordering_;
  Array<int> nodes = nodesOf(chosen.vertex);
  return makeLdl(pattern_, std::move(nodes), std::move(chosen));
}

std::unique_ptr<Factorization> Analysis::build(Backend backend) const {
  if (backend == Backend::kLdl) return buildLdl();
  AssemblyTree tree = backend == Backend::kDense ? singleFront(pattern_.nodes()) : amalgamate(ordering_);
  Array<int> nodes = nodesOf(tree.vertex);
  return makeMultifrontal(pattern_, std::move(nodes), std::move(tree));
}

}  // namespace auglag
