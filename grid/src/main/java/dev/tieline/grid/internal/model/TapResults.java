package dev.tieline.grid.internal.model;

import dev.tieline.grid.Complex;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.TapChanger;
import dev.tieline.grid.TapEstimate;
import dev.tieline.grid.internal.network.FreeTap;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.arrays.Lazy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;

/** The free taps of some frames that follow each other. They share the covariance of the first, as one costs as much as an estimate. Safe to share. */
public final class TapResults {
    /** So many frames of a batch share one. */
    public static final int FRAMES = 64;

    /** A step is taken if it is within so many standard deviations, and the next one further by as many in the squares: that is ninety times less likely. */
    private static final double WITHIN = 3;

    public final GridModel model;
    private final Supplier<Shared> shared;

    private record Shared(Covariance covariance, double[] byTolerance) {}

    public TapResults(GridModel model, double[] state, double[] frame) {
        this.model = model;
        // The caller may have the arrays back before anybody asks.
        double[] at = model.topology().freeTaps.isEmpty() ? state : state.clone();
        double[] readings = model.topology().freeTaps.isEmpty() ? frame : frame.clone();
        shared = new Lazy<>(() -> {
            Quantities fitted = model.quantities(model.topologyOf(readings), at);
            Arrays.stream(Ints.where(model.readings(), i -> !Double.isFinite(readings[i])))
                    .forEach(i -> readings[i] = fitted.reading(model.meters().get(i)));
            Covariance covariance = model.covariance(at, readings);
            return new Shared(
                    covariance,
                    covariance.variancesByTolerance(
                            2 * model.topology().phasors(), model, model.topologyOf(readings), at));
        });
    }

    /** Those of a frame, in which the readings that do not count are missing. */
    public List<TapEstimate> of(double[] state, double[] trusted) {
        Topology topology = model.topologyOf(trusted);
        if (topology.freeTaps.isEmpty()) {
            return List.of();
        }
        double[] variances = variances(topology, trusted);
        List<TapEstimate> taps = new ArrayList<>();
        for (FreeTap free : topology.freeTaps) {
            Complex tap = topology.tap(free.branch(), state);
            double ratioStd = free.ratioSigma() > 0 ? Math.sqrt(variances[2 * taps.size()]) : Double.NaN;
            double shiftStd =
                    free.shiftSigma() > 0 ? Math.toDegrees(Math.sqrt(variances[2 * taps.size() + 1])) : Double.NaN;
            Network network = topology.network();
            taps.add(new TapEstimate(
                    free.branch(),
                    network.tapChanger(free.branch(), false)
                            .map(changer -> rounded(changer, Complex::abs, tap.abs(), ratioStd))
                            .orElse(tap.abs()),
                    network.tapChanger(free.branch(), true)
                            .map(changer -> rounded(changer, Complex::degrees, tap.degrees(), shiftStd))
                            .orElse(tap.degrees()),
                    ratioStd,
                    shiftStd));
        }
        return taps;
    }

    /** Of the gaps, those of the transformers' flows, and of the voltages and injections at their ends, count. */
    private double[] variances(Topology topology, double[] trusted) {
        Covariance covariance = shared.get().covariance;
        BitSet ends = new BitSet();
        for (FreeTap free : topology.freeTaps) {
            ends.set(topology.network().branches().get(free.branch()).from());
            ends.set(topology.network().branches().get(free.branch()).to());
        }
        double[] variances = covariance.variancesWithout(
                2 * topology.phasors(),
                Ints.where(
                        model.meterOfRow.length,
                        row -> model.meterOfRow[row] < model.readings()
                                && !Double.isFinite(trusted[model.meterOfRow[row]])
                                && covariance.weights[row] == 1
                                && ends.get(model.meter(row).bus())
                                && isOwn(model.meter(row), topology)));
        Doubles.addScaled(1, shared.get().byTolerance, variances);
        return variances;
    }

    private static boolean isOwn(Meter meter, Topology topology) {
        return meter.branch() == Meter.NO_BRANCH || topology.freeTapOf(meter.branch()) >= 0;
    }

    private static double rounded(TapChanger changer, ToDoubleFunction<Complex> part, double value, double deviation) {
        double[] nearest = changer.steps().stream()
                .map(step -> part.applyAsDouble(step.tap()))
                .distinct()
                .sorted(Comparator.comparingDouble(step -> Math.abs(step - value)))
                .limit(2)
                .mapToDouble(step -> step)
                .toArray();
        double first = Math.pow((nearest[0] - value) / deviation, 2);
        return nearest.length == 2
                        && first < WITHIN * WITHIN
                        && Math.pow((nearest[1] - value) / deviation, 2) > first + WITHIN * WITHIN
                ? nearest[0]
                : value;
    }
}
