package dev.tieline.kernel.internal.ordering;

import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Cuts a graph in two along light edges: the multilevel method of Karypis and Kumar (SIAM J. Sci. Comput. 20, 1998),
 * refined by the moves of Fiduccia and Mattheyses. Its random numbers are seeded, so a graph always gets the same cut.
 */
public final class Bisection {
    private static final int COARSEST = 60;
    private static final int GUESSES = 6;
    private static final int CYCLES = 3;
    /** The moves without a better cut after which a pass gives up. */
    private static final int PATIENCE = 100;

    private final WeightedGraph graph;
    private final double target;
    private final double slack;
    /** 0 or 1 for each node. */
    private final int[] side;
    /** By how much moving each node would lighten the cut. */
    private final int[] gain;

    private long firstWeight;
    private long cut;

    private Bisection(WeightedGraph graph, double target, double slack, int[] side) {
        this.graph = graph;
        this.target = target;
        this.slack = Math.max(slack, Arrays.stream(graph.nodeWeight()).max().orElse(0) / 2.0);
        this.side = side;
        gain = new int[side.length];
        for (int v = 0; v < side.length; v++) {
            firstWeight += side[v] == 0 ? graph.nodeWeight()[v] : 0;
            for (int p = graph.start()[v]; p < graph.start()[v + 1]; p++) {
                boolean crosses = side[graph.neighbour()[p]] != side[v];
                gain[v] += crosses ? graph.edgeWeight()[p] : -graph.edgeWeight()[p];
                cut += crosses && side[v] == 0 ? graph.edgeWeight()[p] : 0;
            }
        }
        boolean improving = true;
        for (int pass = 0; improving && pass < 8; pass++) {
            improving = refine();
        }
    }

    /** The part of each node, from 0 to {@code parts} - 1. None is empty if there are enough nodes, all of weight 1. */
    public static int[] partition(WeightedGraph graph, int parts) {
        int[] part = new int[graph.size()];
        if (parts > 1) {
            int firstParts = parts / 2;
            double share = (double) firstParts / parts;
            int[] side =
                    halves(graph, share, Math.min(0.015, (double) (graph.size() - parts) / graph.size() / parts / 2));
            for (int half = 0; half < 2; half++) {
                int wanted = half;
                int[] nodes = IntStream.range(0, part.length)
                        .filter(v -> side[v] == wanted)
                        .toArray();
                int[] inner = partition(graph.subgraph(nodes), half == 0 ? firstParts : parts - firstParts);
                for (int i = 0; i < nodes.length; i++) {
                    part[nodes[i]] = half * firstParts + inner[i];
                }
            }
        }
        return part;
    }

    /** Each node's side. Side 0 gets a share of the weight, give or take a tolerance, which is a share too. */
    private static int[] halves(WeightedGraph graph, double share, double tolerance) {
        Random random = new Random(graph.size());
        long total = graph.totalWeight();
        return best(CYCLES, () -> multilevel(graph, share * total, tolerance * total, random)).side;
    }

    private static Bisection best(int tries, Supplier<Bisection> attempt) {
        return Stream.generate(attempt)
                .limit(tries)
                .min(Comparator.comparingDouble(Bisection::excess).thenComparingLong(b -> b.cut))
                .orElseThrow();
    }

    private static Bisection multilevel(WeightedGraph graph, double target, double slack, Random random) {
        int[] pair = graph.match(random, 2 * graph.totalWeight() / COARSEST);
        int pairs = Arrays.stream(pair).max().orElse(-1) + 1;
        if (graph.size() <= COARSEST || pairs > 0.97 * graph.size()) {
            return best(GUESSES, () -> {
                // From one node, the moves that restore the balance grow a region greedily.
                int[] side = Ints.filled(graph.size(), 1);
                side[random.nextInt(side.length)] = 0;
                return new Bisection(graph, target, slack, side);
            });
        }
        int[] coarse = multilevel(graph.contract(pair, pairs), target, slack, random).side;
        return new Bisection(
                graph, target, slack, Arrays.stream(pair).map(p -> coarse[p]).toArray());
    }

    private double excess() {
        return Math.max(0, Math.abs(firstWeight - target) - slack);
    }

    /** Moves the best node of the heavier side, again and again, then goes back to the best cut that it saw. */
    private boolean refine() {
        List<PriorityQueue<Long>> queues = List.of(new PriorityQueue<>(), new PriorityQueue<>());
        for (int v = 0; v < side.length; v++) {
            if (excess() > 0 || isOnCut(v)) {
                queues.get(side[v]).add(key(v));
            }
        }
        boolean[] locked = new boolean[side.length];
        int[] moved = new int[side.length];
        int moves = 0;
        int bestMoves = 0;
        long bestCut = cut;
        double bestExcess = excess();
        while (moves - bestMoves < PATIENCE) {
            int v = nextMove(queues, locked);
            if (v < 0) {
                break;
            }
            locked[v] = true;
            moved[moves++] = v;
            move(v);
            for (int p = graph.start()[v]; p < graph.start()[v + 1]; p++) {
                queues.get(side[graph.neighbour()[p]]).add(key(graph.neighbour()[p]));
            }
            if (excess() < bestExcess || (excess() == bestExcess && cut < bestCut)) {
                bestMoves = moves;
                bestCut = cut;
                bestExcess = excess();
            }
        }
        while (moves > bestMoves) {
            move(moved[--moves]);
        }
        return bestMoves > 0;
    }

    /** While the sides are balanced, either may give; -1 if there is no move left. */
    private int nextMove(List<PriorityQueue<Long>> queues, boolean[] locked) {
        int best = -1;
        for (int from = 0; from < 2; from++) {
            PriorityQueue<Long> queue = queues.get(from);
            while (!queue.isEmpty()
                    && (locked[queue.element().intValue()]
                            || queue.element() != key(queue.element().intValue()))) {
                queue.remove();
            }
            if (!queue.isEmpty()) {
                int v = queue.element().intValue();
                double surplus = (firstWeight - target) * (1 - 2 * from);
                boolean allowed = surplus >= 0 || graph.nodeWeight()[v] - surplus <= slack;
                best = allowed && (best < 0 || gain[v] > gain[best]) ? v : best;
            }
        }
        return best;
    }

    /** Orders the queue by falling gain, with the node in the low half. */
    private long key(int v) {
        return ((long) -gain[v] << 32) | v;
    }

    private boolean isOnCut(int v) {
        for (int p = graph.start()[v]; p < graph.start()[v + 1]; p++) {
            if (side[graph.neighbour()[p]] != side[v]) {
                return true;
            }
        }
        return false;
    }

    private void move(int v) {
        cut -= gain[v];
        firstWeight += side[v] == 0 ? -graph.nodeWeight()[v] : graph.nodeWeight()[v];
        side[v] = 1 - side[v];
        gain[v] = -gain[v];
        for (int p = graph.start()[v]; p < graph.start()[v + 1]; p++) {
            int u = graph.neighbour()[p];
            gain[u] += (side[u] == side[v] ? -2 : 2) * graph.edgeWeight()[p];
        }
    }
}
