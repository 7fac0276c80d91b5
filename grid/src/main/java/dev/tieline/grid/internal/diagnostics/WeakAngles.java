package dev.tieline.grid.internal.diagnostics;

import dev.tieline.grid.Bus;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.CsrBuilder;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.cholesky.Redundancy;
import dev.tieline.kernel.internal.problem.Rows;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Finds the buses whose angle rests on reactive power and voltage magnitudes alone. Those fix it only through the
 * resistances, so it counts as observable, but its error is many times that of the others.
 */
public final class WeakAngles {
    private static final int MOST_NAMES = 10;

    private WeakAngles() {}

    /** One warning if a frame has such buses. */
    public static List<String> warnings(GridModel model, double[] frame) {
        if (!model.name().equals("ac")) {
            return List.of();
        }
        double[] values = model.byRow(frame);
        Rows all = model.equations.rows();
        int[] present = Ints.where(all.count(), row -> Double.isFinite(values[row]) && !all.isLimit(row));
        Set<List<Integer>> lone = new HashSet<>();
        Arrays.stream(present)
                .mapToObj(model::meter)
                .filter(m -> m.type() == MeterType.Q)
                .forEach(m -> lone.add(List.of(m.bus(), m.branch())));
        Arrays.stream(present)
                .mapToObj(model::meter)
                .filter(m -> m.type() == MeterType.P)
                .forEach(m -> lone.remove(List.of(m.bus(), m.branch())));
        if (lone.isEmpty()) {
            return List.of();
        }
        int[] active = Arrays.stream(present)
                .filter(row -> model.meter(row).type() != MeterType.Q)
                .toArray();
        Topology topology = model.topology();
        double[] start = model.equations.start();
        CsrBuilder magnitudes = new CsrBuilder(topology.unknowns());
        for (int u = 0; u < topology.unknowns(); u++) {
            // Every magnitude is held, and so is the reactive part of each current through a switch.
            magnitudes.add(2 * u, u < topology.nodes() ? start[2 * u] : 0);
            magnitudes.add(2 * u + 1, u < topology.nodes() ? start[2 * u + 1] : 1);
            magnitudes.endRow();
        }
        CheckedFactor without = new Redundancy(
                        CsrBuilder.stack(List.of(all.h().select(active), magnitudes.build(start.length))))
                .factor();
        if (!without.isSingular()) {
            return List.of();
        }
        CheckedFactor with = new Redundancy(all.h().select(present)).factor();
        List<Bus> buses = topology.network().buses();
        List<String> weak = IntStream.range(0, buses.size())
                .filter(bus -> isFree(without, topology.node(bus)) && !isFree(with, topology.node(bus)))
                .mapToObj(bus -> buses.get(bus).id())
                .toList();
        String names = String.join(", ", weak.subList(0, Math.min(MOST_NAMES, weak.size())))
                + (weak.size() > MOST_NAMES ? " and " + (weak.size() - MOST_NAMES) + " more" : "");
        return weak.isEmpty()
                ? List.of()
                : List.of("the angle of " + (weak.size() == 1 ? "bus " : "buses ") + names
                        + " rests only on Q and |V|, so it is very uncertain. Add a meter of P or of the angle there.");
    }

    private static boolean isFree(CheckedFactor factor, int node) {
        return factor.isUndetermined(2 * node) || factor.isUndetermined(2 * node + 1);
    }
}
