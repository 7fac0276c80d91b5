package dev.tieline.grid.internal.causes;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The branches and devices that might explain a misfit, ranked in the linearised equations without estimating again. */
final class Hypotheses {
    /** Readings whose gain is this share of the worst one's have their branches and devices tried. */
    private static final double NOTABLE = 0.2;

    private static final int MOST_READINGS = 40;

    /** The linearised equations see this share of a hypothesis's worth, at least. */
    private static final double SEEN = 0.7;

    private static final int MOST_KEPT = 6;

    /** A meter that reads this many sigmas has a current. */
    private static final double LIVE = 6;

    private final Fit fit;
    private final Patch patch;
    private final ResidualSpace space;

    private record Ranked(Cause cause, double gain) {}

    /** In a space of the fit's. */
    Hypotheses(Fit fit, ResidualSpace space) {
        this.fit = fit;
        this.space = space;
        patch = fit.sample.patch();
    }

    /**
     * Those that explain about as much as the worst reading's being wrong would, or more; the best first.
     *
     * @param widely whether to look near all readings that stand out, and not only those that the worst one drags along
     */
    List<Cause> rivalling(int worst, boolean widely) {
        ResidualSpace rest = space.without(worst);
        double least = NOTABLE * space.gain(worst);
        Set<Integer> branches = new TreeSet<>();
        Set<Integer> devices = new TreeSet<>();
        IntStream.range(0, patch.meters.size())
                .filter(i -> space.gain(i) >= least && (widely || rest.gain(i) < SEEN * space.gain(i)))
                .boxed()
                .sorted(Comparator.comparingDouble(i -> -space.gain(i)))
                .limit(MOST_READINGS)
                .forEach(i -> {
                    Meter meter = patch.grid.meters.get(patch.meterNumbers[i]);
                    IntStream ends = meter.branch() == Meter.NO_BRANCH
                            ? IntStream.of(meter.bus())
                            : IntStream.of(
                                    meter.bus(),
                                    patch.grid
                                            .network
                                            .branches()
                                            .get(meter.branch())
                                            .otherEnd(meter.bus()));
                    ends.forEach(bus -> {
                        Arrays.stream(patch.grid.branchesAt[bus]).forEach(branches::add);
                        Arrays.stream(patch.grid.metersAt[bus])
                                .map(patch.devices::of)
                                .filter(device -> device >= 0)
                                .forEach(devices::add);
                    });
                });
        List<Ranked> ranked = Stream.concat(
                        branches.stream()
                                .map(k -> Cause.toggled(patch.grid.network, k))
                                .filter(this::isOpenQuestion)
                                .filter(this::mayBeSo)
                                .map(this::branch),
                        devices.stream()
                                .map(k -> new Cause(Cause.Kind.DEVICE_ANGLE, k, 0))
                                .filter(this::isOpenQuestion)
                                .map(this::device))
                .sorted(Comparator.comparingDouble(each -> -each.gain))
                .toList();
        double bar =
                SEEN * Math.max(space.gain(worst), ranked.isEmpty() ? 0 : ranked.get(0).gain) - Investigation.MARGIN;
        return ranked.stream()
                .filter(each -> each.gain >= bar && each.gain > SEEN * fit.sample.threshold())
                .limit(MOST_KEPT)
                .map(Ranked::cause)
                .toList();
    }

    private boolean isOpenQuestion(Cause cause) {
        return patch.holds(cause) && fit.causes.stream().noneMatch(cause::blamesSameAs);
    }

    /** A branch is not open if half of its meters show a current. */
    private boolean mayBeSo(Cause cause) {
        int[] own = Arrays.stream(patch.metersOf(cause))
                .filter(i -> patch.meters.get(i).branch() != Meter.NO_BRANCH
                        && fit.scale[i] > 0
                        && !patch.meters.get(i).type().isAngle())
                .toArray();
        return cause.kind() == Cause.Kind.BRANCH_CLOSED
                || own.length == 0
                || 2
                                * Arrays.stream(own)
                                        .filter(i -> Math.abs(fit.sample.median(i))
                                                > LIVE * patch.meters.get(i).sigma())
                                        .count()
                        < own.length;
    }

    /** Frees the current through the branch, and its charging. Magnitudes and angles are not linear in those, and are freed singly. */
    private Ranked branch(Cause cause) {
        Branch branch = patch.network.branches().get(patch.branch(cause.subject()));
        int[] touched = patch.metersOf(cause);
        double[][] columns = new double[3][fit.scale.length];
        List<Integer> polar = new ArrayList<>();
        Quantities quantities = fit.model.quantities(fit.state);
        for (int i : touched) {
            Meter meter = patch.meters.get(i);
            if (meter.type() == MeterType.IM || meter.type() == MeterType.IA) {
                polar.add(i);
            } else {
                addCurrents(columns, i, meter.type(), branch, meter.bus(), quantities.voltage(meter.bus()));
            }
        }
        ResidualSpace rest = space.without(polar);
        for (int row = 0; row < fit.model.meterOfRow.length; row++) {
            Meter meter = fit.model.meter(row);
            boolean zeroInjection = fit.model.meterOfRow[row] >= fit.readings.length
                    && !meter.type().isVoltage();
            if (zeroInjection && (meter.bus() == branch.from() || meter.bus() == branch.to())) {
                addCurrents(
                        columns,
                        fit.model.meterOfRow[row],
                        meter.type(),
                        branch,
                        meter.bus(),
                        quantities.voltage(meter.bus()));
            }
        }
        for (double[] column : columns) {
            rest = rest.freeing(column);
        }
        return new Ranked(cause, space.misfit() - rest.misfit());
    }

    private void addCurrents(double[][] columns, int place, MeterType type, Branch branch, int bus, Complex estimated) {
        Complex voltage = Double.isFinite(estimated.abs()) ? estimated : Complex.ONE;
        Complex series = bus == branch.from() ? branch.tap().inverse().conjugate() : new Complex(-1, 0);
        Complex[] currents = {
            series,
            series.times(new Complex(0, 1)),
            voltage.times(bus == branch.from() ? branch.fromShunt() : branch.toShunt())
        };
        for (int k = 0; k < currents.length; k++) {
            Complex read =
                    type == MeterType.P || type == MeterType.Q ? voltage.times(currents[k].conjugate()) : currents[k];
            columns[k][place] =
                    fit.scale[place] * (type == MeterType.P || type == MeterType.I_RE ? read.re() : read.im());
        }
    }

    /**
     * Finds the further angle by which a device is ahead. Turned back by θ, its rectangular readings z become z cos θ - jz sin θ and
     * its angles lose θ, so the misfit is a quadratic form in (cos θ - 1, sin θ, θ).
     */
    private Ranked device(Cause cause) {
        double[][] columns = new double[3][fit.scale.length];
        boolean opposite = false;
        for (int i : patch.metersOf(cause)) {
            double across = patch.turned(i, fit.readings, -90);
            if (fit.scale[i] > 0 && patch.meters.get(i).type().isAngle()) {
                columns[2][i] = -fit.scale[i];
                opposite |= patch.meters.get(i).type().isVoltage()
                        && Math.abs(Quantities.wrap(fit.readings[i]
                                        - fit.model.quantities(fit.state).reading(patch.meters.get(i))))
                                > 150;
            } else if (fit.scale[i] > 0 && Double.isFinite(across)) {
                columns[0][i] = fit.scale[i] * fit.readings[i];
                columns[1][i] = fit.scale[i] * across;
            }
        }
        if (opposite) {
            // Such angles wrap to either side, which no line follows.
            return new Ranked(
                    new Cause(cause.kind(), cause.subject(), cause.size() + 180),
                    space.misfit()
                            - space.without(Arrays.stream(patch.metersOf(cause))
                                            .boxed()
                                            .toList())
                                    .misfit());
        }
        double[][] products = new double[3][4];
        Arrays.setAll(columns, k -> Doubles.largest(columns[k]) > 0 ? space.project(columns[k]) : columns[k]);
        for (int k = 0; k < 3; k++) {
            for (int j = 0; j < 4; j++) {
                products[k][j] = ResidualSpace.dot(columns[k], j < 3 ? columns[j] : space.residuals);
            }
        }
        double best = 0;
        for (double step = 10, reach = 180; step > 1e-6; reach = step, step /= 5) {
            double centre = best;
            for (double offset = -reach; offset <= reach; offset += step) {
                best = gain(products, centre + offset) > gain(products, best) ? centre + offset : best;
            }
        }
        return new Ranked(
                new Cause(cause.kind(), cause.subject(), Quantities.wrap(cause.size() + best)), gain(products, best));
    }

    private static double gain(double[][] products, double degrees) {
        double[] t = {Math.cos(Math.toRadians(degrees)) - 1, Math.sin(Math.toRadians(degrees)), degrees};
        double gain = 0;
        for (int k = 0; k < 3; k++) {
            gain -= t[k] * (2 * products[k][3] + products[k][0] * t[0] + products[k][1] * t[1] + products[k][2] * t[2]);
        }
        return gain;
    }

    /** A better angle for the device that a fit has turned back, now that other outliers are known. */
    static Cause refined(Fit fit, Cause cause) {
        int[] own = fit.sample.patch().metersOf(cause);
        return new Hypotheses(
                        fit,
                        fit.space.without(fit.outliers.stream()
                                .filter(i -> Arrays.binarySearch(own, i) < 0)
                                .toList()))
                .device(cause)
                .cause;
    }
}
