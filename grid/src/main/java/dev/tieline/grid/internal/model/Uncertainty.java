package dev.tieline.grid.internal.model;

import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Status;
import dev.tieline.estimator.internal.central.CentralEngine;
import dev.tieline.grid.MeterType;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.IntList;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.Analysis;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Finds the nodes that a frame's readings barely determine. A {@link Covariance} costs about as much as an estimate, so frames share one: that of
 * the flat start, if it leaves no doubt, or else one that is made near them. Safe to share.
 */
final class Uncertainty {
    /** No operating point changes a standard deviation fivefold, except near a singularity. So variances outside these bounds settle the matter. */
    private static final double SURELY_KNOWN = Covariance.UNCERTAIN_VARIANCE / 25;

    private static final double SURELY_UNCERTAIN = Covariance.UNCERTAIN_VARIANCE * 25;

    /** Between them, a covariance holds while the powers and currents stay within this share of its own, taken together. */
    private static final double SAME_LOAD = 0.1;

    /** With more gaps than this, a covariance of their own is cheaper. */
    private static final int MOST_GAPS = 200;

    /** The answers that are kept for the flat start, as dropouts last for many frames. */
    private static final int CAPACITY = 8;

    private final GridModel model;
    private final Analysis analysis;
    private final int[] ammeters;
    private final Covariance atStart;

    /** Whether that one serves all frames. */
    private final boolean isSteady;

    private final Map<BitSet, int[]> recent = new LinkedHashMap<>();

    Uncertainty(GridModel model) {
        this.model = model;
        Csr h = model.equations.rows().h();
        analysis = model.engine instanceof CentralEngine central
                ? new Analysis(central.ordering(), h, model.equations.isLinear() && h.isComplex())
                : Analysis.of(h, model.equations.isLinear(), new boolean[h.columns()]);
        ammeters = Mirrors.ammeters(model);
        atStart = flat(model.byRow(new double[model.readings()]));
        isSteady = model.equations.isLinear() || (atStart.largest < SURELY_KNOWN && ammeters.length == 0);
    }

    private Covariance flat(double[] values) {
        return new Covariance(
                analysis,
                model.weighed(model.equations.rows().h(), values, new double[model.meterOfRow.length]),
                model.topology(),
                model.equations.start());
    }

    Covariance near(double[] state, double[] values) {
        return new Covariance(analysis, model.lineariseRows(state, values), model.topology(), model.known(state));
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
        int[] found = flat(values).uncertainWithout(new int[0]);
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
        private @Nullable Covariance shared = isSteady ? atStart : null;

        /** The frame that it was made at. */
        private double[] made = {};

        private Survey(double[][] frames) {
            this.frames = frames;
        }

        /** Ascending; those without an estimate are not among them. */
        int[] uncertainNodes(Estimate estimate, double[] frame) {
            double[] state = estimate.state();
            return Arrays.stream(isWhole(estimate) ? atStart.uncertainWithout(new int[0]) : find(state, frame))
                    .filter(node -> !Double.isNaN(state[2 * node] + state[2 * node + 1]))
                    .toArray();
        }

        /** A linear frame's degrees of freedom show that it has no gaps, for less than a look at its readings costs. */
        private boolean isWhole(Estimate estimate) {
            return model.equations.isLinear()
                    && model.equations.rows().count() == estimate.degreesOfFreedom() + atStart.factor.rank()
                    && estimate.status() == Status.OK
                    && !model.metering.referenced;
        }

        private int[] find(double[] state, double[] frame) {
            double[] values = model.byRow(frame);
            if (ammeters.length > 0) {
                Covariance own = near(state, values);
                return Ints.union(
                        own.uncertainWithout(new int[0]),
                        Mirrors.movedNodes(model, model.topologyOf(frame), ammeters, own, model.known(state)));
            }
            if (shared == null
                    || (!isSteady
                            && shared.largest > SURELY_KNOWN
                            && shared.largest < SURELY_UNCERTAIN
                            && hasMoved(frame))) {
                shared = near(state, model.byRow(filled(frame)));
                made = frame;
            }
            int[] gaps = gaps(shared, values);
            return gaps != null
                    ? shared.uncertainWithout(gaps)
                    : model.equations.isLinear()
                            ? remembered(values)
                            : near(state, values).uncertainWithout(new int[0]);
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
