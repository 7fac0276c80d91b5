package dev.tieline.grid.internal.model;

import dev.tieline.grid.Complex;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Finds where a state far away fits as well. An ammeter without an angle gives no direction: if little else tells it, the current can be mirrored.
 * The states move along G⁻¹hᵀ, which changes the ammeter's row h most for what it costs the others, until the magnitude is the same again.
 */
final class Mirrors {
    /** An ammeter with less leverage than this is outvoted by other readings. */
    private static final double LEVERAGE = 0.2;

    /** The mirror image fits as well if it adds less than this to chi-square: noise puts the truth that far behind once in 700 times. */
    private static final double AS_WELL = 9;

    /** It is far away if the way there is so many standard deviations long, for the nodes that move by so many per unit. */
    private static final double FAR = 8;

    private static final double MOVED = 0.01;

    private Mirrors() {}

    /** The rows of a model's ammeters that have no angle beside them. */
    static int[] ammeters(GridModel model) {
        Set<List<Integer>> angles = model.meters().stream()
                .filter(m -> m.type() == MeterType.IA)
                .map(m -> List.of(m.bus(), m.branch()))
                .collect(Collectors.toSet());
        return Ints.where(
                model.meterOfRow.length,
                row -> model.meter(row).type() == MeterType.IM
                        && !angles.contains(
                                List.of(model.meter(row).bus(), model.meter(row).branch())));
    }

    /** The nodes that some mirror image moves, for a state without NaN and its covariance. */
    static int[] movedNodes(GridModel model, Topology topology, int[] ammeters, Covariance near, double[] state) {
        if (ammeters.length == 0) {
            return ammeters;
        }
        BlockMatrix h = near.matrix.get();
        double[] leverages = near.leverages.get();
        int[] read =
                Arrays.stream(ammeters).filter(row -> near.weights[row] > 0).toArray();
        Quantities present = new Quantities(topology, state);
        BitSet moved = new BitSet();
        double[] slots = new double[h.analysis().slots()];
        for (int row :
                Arrays.stream(read).filter(each -> leverages[each] > LEVERAGE).toArray()) {
            h.copyRow(row, slots);
            near.factor.solve(slots);
            double[] w = h.analysis().states(slots);
            Quantities change = new Quantities(topology, w);
            Complex along = current(change, model.meter(row));
            double length = -2
                    * current(present, model.meter(row))
                            .times(along.conjugate())
                            .re()
                    / (along.abs() * along.abs());
            double[] misfit = new double[h.rows()];
            h.multiply(length, slots, misfit);
            for (int other : read) {
                Complex before = current(present, model.meter(other));
                misfit[other] = (before.plus(current(change, model.meter(other)).times(length))
                                        .abs()
                                - before.abs())
                        * model.equations.rows().scale()[other];
            }
            if (length * length * leverages[row] > FAR * FAR
                    && IntStream.range(0, misfit.length)
                                    .mapToDouble(i -> near.weights[i] * misfit[i] * misfit[i])
                                    .sum()
                            < AS_WELL) {
                IntStream.range(0, topology.nodes())
                        .filter(node -> Math.abs(length) * Math.hypot(w[2 * node], w[2 * node + 1]) > MOVED)
                        .forEach(moved::set);
            }
        }
        return moved.stream().toArray();
    }

    private static Complex current(Quantities state, Meter meter) {
        return state.current(meter.bus(), meter.branch());
    }
}
