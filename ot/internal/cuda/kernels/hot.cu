// The HOT iteration on a GPU. Package band defines the arithmetic and the
// words used here; these kernels keep its layout, with a leg's panels end to end.
//
// A thread serves one lane of one node, so eight neighbours always touch 64
// consecutive bytes. Restarts magnify a difference in the last bit, so every
// sum is taken in the processor's order, by one thread, and nothing may be
// compiled to a fused multiply-add.
#ifdef __CUDA__
#include "device.h"
#endif

constexpr int lanes = 8;
constexpr int tileThreads = 2 * lanes * lanes;
constexpr int blockThreads = 256;
constexpr int lineThreads = 32;

// Leg and Args are laid out as legArgs and kernelArgs are in launch.go.
struct Leg {
  // A vector for each band's arc.
  Array<double> flow, flowAnchor;
  // A vector for each own node.
  Array<double> own, ownAnchor, ownStep, ownGain, mass, unmet;
  // A vector for each middle node.
  Array<double> mid, midAnchor, midStep, midGain, through, reflected;
  // A number for each position along a line.
  Array<double> ownAt, midAt;
  // A number for each line.
  Array<double> lineMass, total, arriving, ownLine, midLine;
  // Own node n has the arcs from bandStart[n] up to bandStart[n+1], the first
  // of which leads to position bandLo[n].
  Array<int> bandStart, bandLo;
  // Middle node m has the arcs listed from arcs[arcsStart[m]] up to
  // arcs[arcsStart[m+1]].
  Array<int> arcsStart, arcs;

  double midLineGain, ownLineGain;
  int lines, panels;
  int nodes, mids; // in one panel; mids is padded to whole tiles
};

struct Args {
  Leg legs[2];
  double weight, keep; // of the base and of the reflected step
  double minShare;
  int chunkPanels;
  bool anchored; // the base is the anchor, not the iterate
  bool uniform;  // the steps have line terms
  bool gathered; // through matches the flow
};

static __device__ long long at(int vector, int lane) { return (long long)vector * lanes + lane; }

// A Tile is a thread's place in a block that holds 8×8 middle nodes. Each half
// of the block sees them as one leg does.
struct Tile {
  int side, row, lane;
  int panel, position;

  __device__ Tile()
      : side(threadIdx.x / (lanes * lanes)), row(threadIdx.x / lanes % lanes), lane(threadIdx.x % lanes),
        panel(side ? blockIdx.x : blockIdx.y), position((side ? blockIdx.y : blockIdx.x) * lanes + row) {}
};

// flowThrough returns the flow on a middle node's arcs.
static __device__ double flowThrough(const Leg &leg, int node, int lane) {
  const Array<double> flow = leg.flow;
  const Array<int> arcs = leg.arcs;
  double sum = 0;
#pragma unroll 4
  for (int i = leg.arcsStart.get(node), end = leg.arcsStart.get(node + 1); i < end; i++)
    sum += flow.get(at(arcs.get(i), lane));
  return sum;
}

// gather makes through match the flow. A block is a Tile.
extern "C" __global__ __launch_bounds__(tileThreads) void gather(const Args args) {
  const Tile t;
  const Leg &leg = args.legs[t.side];
  const int node = t.panel * leg.mids + t.position;
  leg.through[at(node, t.lane)] = flowThrough(leg, node, t.lane);
}

// middlePass steps the middle potentials. A block is a Tile, whose halves
// trade their sums in shared memory, so the transposition costs no traffic.
extern "C" __global__ __launch_bounds__(tileThreads) void middlePass(const Args args) {
  __shared__ double sums[2][lanes][lanes + 1]; // padded against bank conflicts
  const Tile t;
  const Leg &leg = args.legs[t.side], &other = args.legs[1 - t.side];
  const int node = t.panel * leg.mids + t.position;
  const long long i = at(node, t.lane);

  const double mid = leg.mid[i], gain = leg.midGain.get(i);
  const double base = args.anchored ? leg.midAnchor.get(i) : mid;
  const double line = args.uniform ? leg.midLine.get(at(t.panel, t.lane)) - other.midLine.get(t.position) : 0;
  const double through = args.gathered ? leg.through.get(i) : flowThrough(leg, node, t.lane);
  sums[t.side][t.row][t.lane] = through;
  __syncthreads();

  const double reflected = mid + (gain * (sums[1 - t.side][t.lane][t.row] - through) + line);
  leg.reflected[i] = reflected;
  leg.mid[i] = args.weight * base + args.keep * reflected;
}

// stepBand steps the arcs of an own node whose reflected potential is given,
// and returns its unmet mass. The loop has no branch, so once it is unrolled
// the loads of several arcs are in flight together.
template <bool anchored>
static __device__ double stepBand(const Args &args, const Leg &leg, int node, int lane, double ownReflected) {
  const Array<double> flows = leg.flow, anchor = leg.flowAnchor;
  const Array<double> midAt = leg.midAt, midStep = leg.midStep, reflected = leg.reflected;
  const double weight = args.weight, keep = args.keep, ownAt = leg.ownAt.get(node % leg.nodes);
  const double ownStep = leg.ownStep.get(at(node, lane)), leastStep = args.minShare * ownStep;
  const int first = leg.bandStart.get(node), count = leg.bandStart.get(node + 1) - first, lo = leg.bandLo.get(node);
  const long long firstArc = at(first, lane), firstMid = at(node / leg.nodes * leg.mids + lo, lane);

  double unmet = leg.mass.get(at(node, lane));
#pragma unroll 4
  for (long long k = 0; k < count; k++) {
    const long long arc = firstArc + k * lanes, mid = firstMid + k * lanes;
    const double distance = ownAt - midAt.get(lo + k);
    const double step = __builtin_fmin(ownStep, __builtin_fmax(midStep.get(mid), leastStep));
    const double old = flows[arc], base = anchored ? anchor.get(arc) : old;
    const double moved = old + step * (ownReflected + reflected.get(mid) - distance * distance);
    const double flow = weight * base + keep * __builtin_fmax(moved, -old);
    flows[arc] = flow;
    unmet -= flow;
  }
  return unmet;
}

// bandPass steps the own potentials and the arcs. The grid's y is the leg.
extern "C" __global__ __launch_bounds__(blockThreads) void bandPass(const Args args) {
  const Leg &leg = args.legs[blockIdx.y];
  const int node = blockIdx.x * (blockThreads / lanes) + threadIdx.x / lanes, lane = threadIdx.x % lanes;
  if (node >= leg.panels * leg.nodes)
    return;
  const long long i = at(node, lane);
  const double own = leg.own[i], line = args.uniform ? leg.ownLine.get(at(node / leg.nodes, lane)) : 0;
  const double reflected = own + (leg.ownGain.get(i) * leg.unmet[i] - line);
  leg.own[i] = args.weight * (args.anchored ? leg.ownAnchor.get(i) : own) + args.keep * reflected;
  leg.unmet[i] = args.anchored ? stepBand<true>(args, leg, node, lane, reflected)
                               : stepBand<false>(args, leg, node, lane, reflected);
}

// lineTotal returns a leg's flow in one of its lines.
static __device__ double lineTotal(const Leg &leg, int line) {
  const Array<double> through = leg.through;
  const long long first = at(line / lanes * leg.mids, line % lanes);
  double sum = 0;
#pragma unroll 16
  for (long long k = 0, end = leg.mids; k < end; k++)
    sum += through.get(first + k * lanes);
  return sum;
}

// crossTotal returns a leg's flow through one position of all its lines. Like
// the processor, it adds lane by lane within a chunk, and then across lanes.
static __device__ double crossTotal(const Leg &leg, int position, int chunkPanels) {
  const Array<double> through = leg.through;
  const int panels = leg.panels, mids = leg.mids;
  double sum = 0;
  for (int from = 0; from < panels; from += chunkPanels) {
    double v[lanes] = {};
#pragma unroll 4
    for (int panel = from; panel < from + chunkPanels && panel < panels; panel++)
      for (int lane = 0; lane < lanes; lane++)
        v[lane] += through.get(at(panel * mids + position, lane));
    sum += ((v[0] + v[1]) + (v[2] + v[3])) + ((v[4] + v[5]) + (v[6] + v[7]));
  }
  return sum;
}

// sumLines takes each line's two sums for the linear solve. The grid's y is
// twice the leg, plus which sum. Threads are few, so blocks are small enough to
// reach every multiprocessor, and each thread keeps many loads in flight.
extern "C" __global__ __launch_bounds__(lineThreads) void sumLines(const Args args) {
  const Leg &leg = args.legs[blockIdx.y / 2], &other = args.legs[1 - blockIdx.y / 2];
  const int line = blockIdx.x * lineThreads + threadIdx.x;
  if (line >= leg.lines)
    return;
  // Loading both first keeps clang from copying args to local memory.
  const Array<double> total = leg.total, arriving = leg.arriving;
  if (blockIdx.y % 2 == 0)
    total[line] = lineTotal(leg, line);
  else
    arriving[line] = crossTotal(other, line, args.chunkPanels);
}

// solveLines derives the line terms from those sums. A block is a leg. All its
// threads fetch the terms of the mean, and one adds them in order.
extern "C" __global__ __launch_bounds__(blockThreads) void solveLines(const Args args) {
  __shared__ double terms[blockThreads], mean;
  const Leg &leg = args.legs[blockIdx.x];
  double sum = 0;
  for (int from = 0; from < leg.lines; from += blockThreads) {
    const int j = from + threadIdx.x;
    if (j < leg.lines)
      terms[threadIdx.x] = leg.arriving.get(j) - leg.lineMass.get(j);
    __syncthreads();
    if (threadIdx.x == 0) {
      for (int i = 0; i < blockThreads && from + i < leg.lines; i++)
        sum += terms[i];
      mean = sum / leg.lines;
    }
    __syncthreads();
  }

  for (int j = threadIdx.x; j < leg.panels * lanes; j += blockThreads) {
    double own = 0, mid = 0;
    if (j < leg.lines) {
      const double mass = leg.lineMass.get(j), excess = leg.arriving.get(j) - mass - mean;
      own = leg.ownLineGain * excess;
      mid = own - leg.midLineGain * (mass - leg.total.get(j) + excess);
    }
    leg.ownLine[j] = own;
    leg.midLine[j] = mid;
  }
}
