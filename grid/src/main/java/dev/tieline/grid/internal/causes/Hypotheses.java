package dev.tieline.grid.internal.causes;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.internal.model.Ends;
import dev.tieline.grid.internal.model.Sensitivity;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The causes other than single meters that might explain a misfit, ranked in the linearised equations without estimating again. */
final class Hypotheses {
    /** Rows whose gain is this share of the worst one's have their branches and devices tried. */
    private static final double NOTABLE = 0.2;

    private static final int MOST_ROWS = 20;
    private static final int MOST_FAR_BRANCHES = 16;

    /** The linearised equations see this share of a hypothesis's worth, at least. */
    private static final double SEEN = 0.7;

    /** Of those with a size, and of those without. */
    private static final int MOST_KEPT = 6;

    /** The ends of so many branches may be split, and so many splits are kept. */
    private static final int SPLIT_BRANCHES = 8;

    private static final int MOST_SPLITS = 6;

    private static final int MANY_OUTLIERS = 10;

    /** In degrees. */
    private static final double LINEAR_SHIFT = 10;

    /** A meter that reads this many sigmas has a current. */
    private static final double LIVE = 6;

    private final Fit fit;
    private final Patch patch;
    private final ResidualSpace space;
    private final double worstGain;

    /** The grid's numbers of those near the misfit. */
    private final Set<Integer> branches = new TreeSet<>();

    private final Set<Integer> devices = new TreeSet<>();

    /** For each of those branches, that its current is anything; the best first. */
    private final List<Ranked> switched;

    /**
     * Around a place that stands out in a space of the fit's.
     *
     * @param widely whether to look near all rows that stand out, and not only those that the worst one drags along
     */
    Hypotheses(Fit fit, ResidualSpace space, int worst, boolean widely) {
        this.fit = fit;
        this.space = space;
        patch = fit.sample.patch();
        worstGain = space.gain(worst);
        ResidualSpace rest = space.without(worst);
        IntStream.range(0, fit.linearised.meterPlaces())
                .filter(i -> space.gain(i) >= NOTABLE * worstGain && (widely || rest.gain(i) < SEEN * space.gain(i)))
                .boxed()
                .sorted(Comparator.comparingDouble(i -> -space.gain(i)))
                .limit(MOST_ROWS)
                .forEach(this::lookNear);
        // Where few meters read a loop, what is wrong may lie far from them.
        double[] gains = IntStream.range(0, patch.branchNumbers.length)
                .mapToDouble(k -> fit.linearised.freeCurrentGain(space, k))
                .toArray();
        IntStream.range(0, gains.length)
                .filter(k -> gains[k] > SEEN * worstGain
                        && (widely || !(fit.linearised.freeCurrentGain(rest, k) > gains[k] - NOTABLE * worstGain)))
                .boxed()
                .sorted(Comparator.comparingDouble(k -> -gains[k]))
                .limit(MOST_FAR_BRANCHES)
                .forEach(k -> branches.add(patch.branchNumbers[k]));
        branches.removeIf(k -> patch.branch(k) < 0 || gains[patch.branch(k)] < NOTABLE * worstGain);
        switched = best(branches.stream()
                .map(k -> Cause.toggled(patch.grid.network, k))
                .filter(this::isOpenQuestion)
                .map(this::branch));
    }

    private static List<Ranked> best(Stream<Ranked> some) {
        return some.sorted(Comparator.comparingDouble(each -> -each.gain())).toList();
    }

    private void lookNear(int place) {

        Meter meter = place < patch.meters.size() ? patch.meters.get(place) : fit.linearised.assumed(place);
        IntStream ends = meter.branch() == Meter.NO_BRANCH
                ? IntStream.of(meter.bus())
                : IntStream.of(
                        meter.bus(),
                        patch.network.branches().get(meter.branch()).otherEnd(meter.bus()));
        ends.filter(bus -> bus < patch.buses.length)
                .map(bus -> patch.buses[bus])
                .forEach(bus -> {
                    Arrays.stream(patch.grid.branchesAt[bus]).forEach(branches::add);
                    Arrays.stream(patch.grid.metersAt[bus])
                            .map(patch.devices::of)
                            .filter(device -> device >= 0)
                            .forEach(devices::add);
                });
    }

    /** The branches and devices that explain about as much as the worst row's being wrong would, or more. */
    List<Cause> rivalling() {
        List<Ranked> exact =
                switched.stream().filter(each -> mayBeSo(each.cause())).toList();
        List<Ranked> sized = best(Stream.concat(
                branches.stream()
                        .flatMap(this::parameters)
                        .filter(this::isOpenQuestion)
                        .map(this::parameter),
                devices.stream()
                        .map(k -> new Cause(Cause.Kind.DEVICE_ANGLE, k, 0))
                        .filter(this::isOpenQuestion)
                        .map(this::device)));
        // A branch's free current explains more than its being open may, so it sets no bar for the others.
        double sizedBar = bar(sized);
        double exactBar = Math.max(sizedBar, bar(exact));
        return Stream.concat(
                        exact.stream().filter(each -> each.gain() >= exactBar).limit(MOST_KEPT),
                        sized.stream().filter(each -> each.gain() >= sizedBar).limit(MOST_KEPT))
                .map(Ranked::cause)
                .toList();
    }

    private double bar(List<Ranked> ranked) {
        // Amid many readings that are bad in one frame, each has some hypothesis that ties with it. Only one that does
        // far better is worth a trial.
        boolean amidMany = fit.sample.frames() == 1 && fit.outliers.size() > MANY_OUTLIERS;
        return Math.max(
                amidMany ? worstGain / SEEN + fit.sample.threshold() : SEEN * fit.sample.threshold(),
                SEEN * Math.max(worstGain, ranked.isEmpty() ? 0 : ranked.get(0).gain()) - Investigation.MARGIN);
    }

    /** The same of the buses that may have split. */
    List<Cause> splits() {
        List<Ranked> ranked = best(switched.stream()
                .limit(SPLIT_BRANCHES)
                .flatMapToInt(each -> patch.grid.busesOf(each.cause(), patch.devices))
                .distinct()
                .filter(bus -> isOpenQuestion(new Cause(Cause.Kind.BUS_SPLIT, bus, List.of())))
                .boxed()
                .flatMap(bus -> Sections.of(fit, space, bus)));
        return ranked.stream()
                .filter(each -> each.gain() >= bar(ranked))
                .limit(MOST_SPLITS)
                .map(Ranked::cause)
                .toList();
    }

    /** A large shift is not linear in its size, and explains about what a free current does. */
    private Ranked parameter(Cause given) {
        Ranked linear = Sizes.estimate(fit, space, given);
        double free = fit.linearised.freeCurrentGain(space, patch.branch(given.subject()));
        return given.kind() == Cause.Kind.SHIFT
                        && Math.abs(Quantities.wrap(linear.cause().size() - given.size())) > LINEAR_SHIFT
                        && free > linear.gain()
                ? new Ranked(linear.cause(), free)
                : linear;
    }

    private Stream<Cause> parameters(int branch) {
        return (MeteredGrid.mayBeTransformer(patch.grid.network, branch)
                        ? Stream.of(Cause.Kind.TAP, Cause.Kind.SHIFT, Cause.Kind.IMPEDANCE)
                        : Stream.of(Cause.Kind.IMPEDANCE))
                .map(kind -> Sizes.given(patch, kind, branch));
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
                                        .filter(i -> Math.abs(fit.sample.mean()[i])
                                                > LIVE * patch.meters.get(i).sigma())
                                        .count()
                        < own.length;
    }

    /** Frees the current through the branch, and its charging. A lone magnitude or angle is not linear in those, and is freed singly, as are readings that have no row. */
    private Ranked branch(Cause cause) {
        int number = patch.branch(cause.subject());
        Sensitivity sensitivity = fit.linearised.sensitivity;
        Branch branch = sensitivity.network.branches().get(number);
        ResidualSpace rest = space.without(Arrays.stream(patch.metersOf(cause))
                .filter(i -> {
                    Meter meter = patch.meters.get(i);
                    return ((meter.type() == MeterType.IM || meter.type() == MeterType.IA) && patch.partners[i] < 0)
                            || (!branch.inService()
                                    && (meter.branch() == number
                                            || sensitivity.topology.branchesAt(meter.bus()).length == 0));
                })
                .boxed()
                .toList());
        for (Ends change : List.of(
                Ends.series(branch, Complex.ONE),
                Ends.series(branch, Ends.J),
                Ends.shunts(branch, sensitivity.state, 1, 1))) {
            rest = rest.freeing(fit.linearised.column(number, change));
        }
        return new Ranked(cause, space.misfit() - rest.misfit());
    }

    /**
     * Finds the angle by which a device is ahead. Turned back by θ, its phasors z become z cos θ - jz sin θ and
     * its lone angles lose θ, so the misfit is a quadratic form in (cos θ - 1, sin θ, θ).
     */
    private Ranked device(Cause cause) {
        double[][] columns = new double[3][fit.scale.length];
        boolean opposite = false;
        for (int i : patch.metersOf(cause)) {
            double across = patch.turned(i, fit.readings, -90);
            int size = patch.partners[i];
            if (fit.scale[i] > 0 && patch.meters.get(i).type().isAngle() && size >= 0 && fit.scale[size] > 0) {
                columns[0][size] = fit.scale[size] * fit.readings[size];
                columns[1][i] = -Math.toDegrees(fit.scale[i]);
            } else if (fit.scale[i] > 0 && patch.meters.get(i).type().isAngle()) {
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
                    new Cause(cause.kind(), cause.subject(), 180),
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
        for (double step = 10, reach = 180; step > 1e-3; reach = step, step /= 5) {
            double centre = best;
            for (double offset = -reach; offset <= reach; offset += step) {
                best = gain(products, centre + offset) > gain(products, best) ? centre + offset : best;
            }
        }
        return new Ranked(new Cause(cause.kind(), cause.subject(), Quantities.wrap(best)), gain(products, best));
    }

    private static double gain(double[][] products, double degrees) {
        double[] t = {Math.cos(Math.toRadians(degrees)) - 1, Math.sin(Math.toRadians(degrees)), degrees};
        double gain = 0;
        for (int k = 0; k < 3; k++) {
            gain -= t[k] * (2 * products[k][3] + products[k][0] * t[0] + products[k][1] * t[1] + products[k][2] * t[2]);
        }
        return gain;
    }
}
