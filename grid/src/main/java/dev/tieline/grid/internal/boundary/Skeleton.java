package dev.tieline.grid.internal.boundary;

import dev.tieline.estimator.Transport;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Components;
import dev.tieline.grid.internal.network.FlatStart;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;
import java.util.stream.DoubleStream;

/**
 * The whole grid, shrunk to its shared nodes and to how each area joins them: by a path without phase shift, by one with a shift, or not at all.
 * Every area builds the same one, and so finds the same islands and the same flat start. It holds no names.
 */
final class Skeleton {
    /** An end is a shared node as one area lists it for one neighbour. It is sent as that neighbour, the first end that a level path joins it to, the first in its island, and its no-load angle beside that one's. */
    private static final int FIELDS = 4;

    /** For each island of the area, its number among those that have a shared node, or -1; and how many those are. */
    final int[] island;

    final int islands;

    /** By shared node, in degrees. */
    final Map<Integer, Double> shifts = new TreeMap<>();

    Skeleton(Topology topology, Seams seams, Transport transport) {
        double[] own = ends(topology, seams);
        double[] counts = new double[seams.areas()];
        counts[seams.own()] = own.length;
        counts = transport.sum(counts);
        int[] first = new int[seams.areas() + 1];
        for (int k = 0; k < seams.areas(); k++) {
            first[k + 1] = first[k] + (int) counts[k] / FIELDS;
        }
        double[] all = new double[FIELDS * first[seams.areas()]];
        System.arraycopy(own, 0, all, FIELDS * first[seams.own()], own.length);
        Topology whole = new Topology(network(transport.sum(all), first));
        double[] angles = FlatStart.shifts(whole, Map.of());
        islands = whole.islands();
        island = Ints.filled(topology.islands(), -1);
        int end = first[seams.own()];
        for (int[] buses : seams.shared().values()) {
            for (int bus : buses) {
                island[topology.island(bus)] = whole.island(end);
                shifts.put(topology.node(bus), angles[end++]);
            }
        }
    }

    private static double[] ends(Topology topology, Seams seams) {
        Components levels = FlatStart.levels(topology);
        double[] angles = FlatStart.shifts(topology, Map.of());
        Map<Integer, Integer> firstOfLevel = new HashMap<>();
        Map<Integer, Integer> firstOfIsland = new HashMap<>();
        List<Integer> nodes = new ArrayList<>();
        DoubleStream.Builder ends = DoubleStream.builder();
        seams.shared().forEach((neighbour, buses) -> {
            for (int bus : buses) {
                int node = topology.node(bus);
                int level = firstOfLevel.computeIfAbsent(levels.root(node), root -> nodes.size());
                int anchor = firstOfIsland.computeIfAbsent(topology.island(bus), root -> nodes.size());
                nodes.add(node);
                ends.add(neighbour).add(level).add(anchor).add(angles[node] - angles[nodes.get(anchor)]);
            }
        });
        return ends.build().toArray();
    }

    private static Network network(double[] ends, int[] first) {
        List<Bus> buses = new ArrayList<>();
        List<Branch> branches = new ArrayList<>();
        Map<List<Integer>, Queue<Integer>> unmatched = new HashMap<>();
        for (int area = 0; area < first.length - 1; area++) {
            for (int end = first[area]; end < first[area + 1]; end++) {
                int neighbour = (int) ends[FIELDS * end];
                int level = first[area] + (int) ends[FIELDS * end + 1];
                buses.add(Bus.of(Integer.toString(end), 0));
                if (level != end) {
                    join(level, end, 0, branches);
                } else {
                    join(first[area] + (int) ends[FIELDS * end + 2], end, -ends[FIELDS * end + 3], branches);
                }
                Queue<Integer> earlier = unmatched.computeIfAbsent(
                        List.of(Math.min(area, neighbour), Math.max(area, neighbour)), pair -> new ArrayDeque<>());
                if (area < neighbour) {
                    earlier.add(end);
                } else {
                    join(earlier.remove(), end, 0, branches);
                }
            }
        }
        return Network.of(100, buses, branches);
    }

    private static void join(int from, int to, double lag, List<Branch> branches) {
        if (from != to) {
            branches.add(Branch.line(Integer.toString(branches.size()), from, to, 0, 1, 0)
                    .withTap(1, lag));
        }
    }
}
