package dev.tieline.bridge.internal;

import dev.tieline.estimator.BadReading;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Network;
import dev.tieline.grid.TapEstimate;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;

/** Writes a batch's estimates into the arrays that Python has asked for, and keeps the tables whose length only the batch shows. */
public final class Results {
    /** The statuses, the notes and the rivals of bad readings, which stand in the arrays by their numbers. */
    public final Texts words = new Texts();

    private final Layout layout;
    private final Map<Part, Rows> parts = new EnumMap<>(Part.class);
    private DoubleStream.Builder bad = DoubleStream.builder();
    private final DoubleStream.Builder taps = DoubleStream.builder();
    private int count;

    private enum Part {
        FRAMES,
        VOLTAGES,
        FLOWS,
        CURRENTS,
        INJECTIONS,
        DEVIATIONS,
        FITTED
    }

    public Results(Layout layout) {
        this.layout = layout;
    }

    /** Asks for a part by its name, with a row for each frame. */
    public void want(String part, Rows into) {
        parts.put(Part.valueOf(part.toUpperCase(Locale.ROOT)), into);
    }

    /** Takes the next frame's. */
    public void add(GridEstimate estimate) {
        parts.forEach((part, rows) -> rows.put(count, row(part, estimate)));
        addBad(estimate.badReadings());
        for (TapEstimate tap : estimate.taps()) {
            DoubleStream.of(count, tap.branch(), tap.ratio(), tap.shift(), tap.ratioStd(), tap.shiftStd())
                    .forEach(taps);
        }
        count++;
    }

    private double[] row(Part part, GridEstimate estimate) {
        Network network = estimate.network();
        return switch (part) {
            case FRAMES ->
                new double[] {
                    words.numberOf(estimate.status().name().toLowerCase(Locale.ROOT)), estimate.iterations(),
                            estimate.objective(), estimate.badReadings().size(),
                    estimate.chiSquare(), estimate.degreesOfFreedom(), estimate.pValue(),
                            words.numberOf(String.join(";", estimate.notes()))
                };
            case VOLTAGES -> estimate.voltages();
            case FLOWS ->
                atEnds(network, (bus, branch) -> estimate.flow(bus, branch).times(network.baseMva()));
            case CURRENTS -> atEnds(network, estimate::current);
            case INJECTIONS ->
                pairs(network.buses().size(), bus -> estimate.injection(bus).times(network.baseMva()));
            case DEVIATIONS -> estimate.standardDeviations();
            case FITTED -> fitted(estimate);
        };
    }

    private interface AtEnd {
        Complex of(int bus, int branch);
    }

    private static double[] atEnds(Network network, AtEnd value) {
        List<Branch> branches = network.branches();
        return pairs(
                2 * branches.size(),
                end -> value.of(
                        end % 2 == 0
                                ? branches.get(end / 2).from()
                                : branches.get(end / 2).to(),
                        end / 2));
    }

    private static double[] pairs(int count, IntFunction<Complex> value) {
        double[] pairs = new double[2 * count];
        for (int k = 0; k < count; k++) {
            Complex each = value.apply(k);
            pairs[2 * k] = each.re();
            pairs[2 * k + 1] = each.im();
        }
        return pairs;
    }

    private double[] fitted(GridEstimate estimate) {
        int meters = layout.measurements.meters().size();
        double[] frame = new double[meters + layout.measurements.controls().size()];
        Arrays.setAll(frame, place -> place < meters ? estimate.fitted(place) : estimate.control(place - meters));
        return layout.row(frame);
    }

    private synchronized void addBad(List<BadReading> readings) {
        for (BadReading reading : readings) {
            double unit = layout.measurements.unitFactor(reading.index());
            List<Integer> rivals = reading.indistinguishableFrom();
            bad.add(count)
                    .add(layout.rowOf(reading.index()))
                    .add(reading.value() / unit)
                    .add(reading.estimate() / unit)
                    .add(reading.residualSigmas())
                    .add(words.numberOf(
                            rivals.isEmpty()
                                    ? ""
                                    : rivals.stream().map(layout::id).collect(Collectors.joining(" "))));
        }
    }

    /** Hands over the bad readings since the last call, six numbers each. A long batch has too many to keep them twice. */
    public synchronized double[] takeBad() {
        double[] taken = bad.build().toArray();
        bad = DoubleStream.builder();
        return taken;
    }

    /** After the batch: the estimated taps, six numbers each. */
    public double[] takeTaps() {
        return taps.build().toArray();
    }
}
