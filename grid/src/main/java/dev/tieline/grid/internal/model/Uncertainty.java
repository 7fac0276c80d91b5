package dev.tieline.grid.internal.model;

import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Status;
import dev.tieline.estimator.internal.central.CentralEngine;
import dev.tieline.grid.MeterType;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.IntList;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.arrays.Lazy;
import dev.tieline.kernel.internal.cholesky.Analysis;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Finds the nodes that a frame's readings barely determine. A {@link Covariance} costs about as much as an estimate, so frames share one: that of
 * the flat start, if it leaves no doubt, or else one that is made near them. Safe to share.
 */
final class Uncertainty {
    /** Except near a singularity, no operating point raises a standard deviation by 2.5 times, or lowers it fivefold. So variances outside these bounds settle the matter. */
    private static final double SURELY_KNOWN = Covariance.UNCERTAIN_VARIANCE / 6;

    private static final double SURELY_UNCERTAIN = Covariance.UNCERTAIN_VARIANCE * 25;

    /** Otherwise a covariance holds while the powers and currents stay within this share of its own, taken together. */
    private static final double SAME_LOAD = 0.1;

    /** A firm row is then ten times as long as its neighbours: that adds a percent to a variance, and leaves the factor its digits. */
    private static final double FIRM_WEIGHT = 0.01;

    /** With more gaps than this, a covariance of their own is cheaper. */
    private static final int MOST_GAPS = 200;

    /** The answers that are kept for the flat start, as dropouts last for many frames. */
    private static final int CAPACITY = 8;

    private final GridModel model;
    private final Supplier<Analysis> analysis;
    private final int[] ammeters;
    private final Covariance atStart;

    private final Map<BitSet, int[]> recent = new LinkedHashMap<>();

    Uncertainty(GridModel model) {
        this.model = model;
        Csr h = model.equations.rows().h();
        analysis = new Lazy<>(() -> model.engine instanceof CentralEngine central
                ? new Analysis(central.ordering(), h, model.equations.isLinear() && h.isComplex())
                : Analysis.of(h, model.equations.isLinear(), new boolean[h.columns()]));
        ammeters = Mirrors.ammeters(model);
        double[] whole = model.byRow(new double[model.readings()]);
        // Firm rows would leave the solver's own factor too few digits to tell what gaps do.
        atStart = model.engine instanceof CentralEngine central
                        && model.equations.rows().firm().length == 0
                ? Covariance.through(
                        central.factor(), analysis, weighedFlat(whole), model.topology(), model.equations.start())
                : flat(whole);
    }

    private Covariance flat(double[] values) {
        return Covariance.checked(analysis.get(), weighedFlat(values), model.topology(), model.equations.start());
    }

    private GridModel.Linearisation weighedFlat(double[] values) {
        return softened(model.weighed(model.equations.rows().h(), values, new double[model.meterOfRow.length]));
    }

    Covariance near(double[] state, double[] values) {
        return Covariance.quick(analysis.get(), softened(model.lineariseRows(state, values)), model.topology(), state);
    }

    /** A reference keeps a weight that no reading has. */
    private GridModel.Linearisation softened(GridModel.Linearisation near) {
        Arrays.setAll(
                near.weights(),
                row -> model.equations.rows().sigma()[row] < 1
                        ? Math.min(FIRM_WEIGHT, near.weights()[row])
                        : Math.min(2, near.weights()[row]));
        return near;
    }

    /** That of one frame's values by row, for its standard deviations. */
    Covariance exact(double[] state, double[] values) {
        return Covariance.checked(
                analysis.get(), model.lineariseRows(state, values), model.topology(), model.known(state));
    }

    /** From a frame's own covariance, ascending. */
    int[] ofFrame(double[] state, double[] frame) {
        double[] values = model.byRow(frame);
        if (model.equations.isLinear()) {
            return Covariance.known(remembered(values), state);
        }
        Covariance own = near(state, values);
        return Covariance.known(
                Ints.union(
                        own.uncertain,
                        Mirrors.movedNodes(model, model.topologyOf(frame), ammeters, own, model.known(state))),
                state);
    }

    /** For some frames that follow each other. */
    Survey survey(double[][] frames) {
        return new Survey(frames);
    }

    /** The rows that count in a covariance and are missing from a frame; null unless that is all by which they differ, and they are few. */
    private int @Nullable [] gaps(Covariance shared, double[] values) {
        IntList gaps = new IntList();
        for (int row = 0; row < shared.weights.length; row++) {
            double weight = shared.weights[row];
            if (Double.isFinite(values[row])
                    ? weight == 0 && !model.equations.rows().isLimit(row)
                    : weight != 0) {
                if (weight != 1 || gaps.size() == MOST_GAPS) {
                    return null;
                }
                gaps.add(row);
            }
        }
        return gaps.toArray();
    }

    /** For linear equations, whose covariance depends on nothing but the missing rows. */
    private int[] remembered(double[] values) {
        BitSet key = new BitSet();
        Arrays.stream(Ints.where(model.meterOfRow.length, row -> !Double.isFinite(values[row])))
                .forEach(key::set);
        synchronized (recent) {
            int[] known = recent.get(key);
            if (known != null) {
                return known;
            }
        }
        int[] found = flat(values).uncertain;
        synchronized (recent) {
            recent.put(key, found);
            if (recent.size() > CAPACITY) {
                recent.remove(recent.keySet().iterator().next());
            }
        }
        return found;
    }

    /** Takes its frames in order. One owner. */
    final class Survey {
        private final double[][] frames;
        private Covariance shared = atStart;

        /** The frame that it was made at; empty for the flat start. */
        private double[] made = {};

        private Survey(double[][] frames) {
            this.frames = frames;
        }

        /** Whether some node that has an estimate is uncertain. */
        boolean isUncertain(Estimate estimate, double[] frame) {
            double[] state = estimate.state();
            if (isWhole(estimate)) {
                return atStart.uncertain.length > 0;
            }
            if (ammeters.length > 0) {
                return ofFrame(state, frame).length > 0;
            }
            boolean linear = model.equations.isLinear();
            if (!linear
                    && (made.length == 0
                            ? shared.largest > SURELY_KNOWN
                            : shared.largest < SURELY_UNCERTAIN && hasMoved(frame))) {
                shared = near(state, model.byRow(filled(frame)));
                made = frame;
            }
            if (shared.uncertain(state).length > 0
                    && (linear || shared.largest > SURELY_UNCERTAIN || frame.length == made.length)) {
                return true;
            }
            // What gaps add depends more on the operating point, so the frame's own covariance must confirm it.
            int[] gaps = gaps(shared, model.byRow(frame));
            boolean suspect = gaps == null || shared.uncertainWithout(gaps, state).length > 0;
            return suspect && ((linear && gaps != null) || ofFrame(state, frame).length > 0);
        }

        /** A linear frame's degrees of freedom show that it has no gaps, for less than a look at its readings costs. */
        private boolean isWhole(Estimate estimate) {
            return model.equations.isLinear()
                    && !model.metering.referenced
                    && estimate.status() == Status.OK
                    && estimate.degreesOfFreedom() == model.meterOfRow.length - model.equations.start().length;
        }

        /** A frame with the others' readings in its gaps, so that they too lack no more than some of its rows. */
        private double[] filled(double[] frame) {
            double[] all = frame.clone();
            for (int i : Ints.where(model.readings(), meter -> !Double.isFinite(frame[meter]))) {
                for (int k = 0; k < frames.length && !Double.isFinite(all[i]); k++) {
                    all[i] = frames[k][i];
                }
            }
            return all;
        }

        private boolean hasMoved(double[] frame) {
            double change = 0;
            double size = 0;
            for (int i = 0; i < model.readings(); i++) {
                MeterType type = model.metering.meters.get(i).type();
                if ((type == MeterType.P || type == MeterType.Q || type == MeterType.IM)
                        && Double.isFinite(frame[i] + made[i])) {
                    change += Math.abs(frame[i] - made[i]);
                    size += Math.abs(made[i]);
                }
            }
            return change > SAME_LOAD * size;
        }
    }
}
