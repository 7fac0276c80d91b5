package dev.tieline.grid.internal.causes;

import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Explains the misfit of one sample, the worst reading first. The hypotheses that rival that reading are each confirmed by
 * estimating the patch again. A branch or a device is blamed only if it does clearly better than blaming meters.
 */
final class Investigation {
    /** Explanations whose costs differ by less cannot be told apart: noise puts the true one that far behind once in 700 times. */
    static final double MARGIN = 9;

    /** Below this gain, a reading is no reason to try hypotheses. */
    private static final double FAINT = 12;

    private static final int MOST_REFINEMENTS = 3;

    final List<Explanation> explanations = new ArrayList<>();

    /** The grid's meters that stand out too near the rim to be judged. */
    final List<Integer> undecided = new ArrayList<>();

    private final Patch patch;
    private final double threshold;

    /** For a meter of the patch, the branches and devices that do about as well as blaming it. */
    private final Map<Integer, List<Cause>> ties = new HashMap<>();

    private Fit fit;

    /** Goes on from a fit with the causes that are known. */
    Investigation(Fit start) {
        // An angle that fewer frames have given would leave a misfit of its own.
        boolean coarse = start.sample.frames() > 1
                && start.causes.stream().anyMatch(cause -> cause.kind() == Cause.Kind.DEVICE_ANGLE);
        fit = !coarse
                ? start
                : Fit.of(
                        start.sample,
                        start.causes.stream()
                                .map(cause -> cause.kind() == Cause.Kind.DEVICE_ANGLE
                                        ? Hypotheses.refined(start, cause)
                                        : cause)
                                .toList());
        patch = start.sample.patch();
        threshold = start.sample.threshold();
        boolean more = true;
        while (more) {
            more = blameBranchOrDevice();
        }
        blameMeters(fit.space, fit.outliers);
    }

    private static Cause last(Fit tried) {
        return tried.causes.get(tried.causes.size() - 1);
    }

    /** Says whether it has found one. */
    private boolean blameBranchOrDevice() {
        ties.clear();
        ResidualSpace rest = fit.space;
        Map<List<Object>, Fit> confirmed = new HashMap<>();
        for (int turn = 0; turn <= fit.outliers.size(); turn++) {
            int worst = turn < fit.outliers.size() ? fit.outliers.get(turn) : rest.worst(patch.meters.size());
            if (rest.gain(worst) < FAINT) {
                rest = rest.without(worst);
                continue;
            }
            List<Fit> tried = new Hypotheses(fit, rest)
                    .rivalling(worst, turn == 0).stream()
                            .map(cause -> confirmed.computeIfAbsent(
                                    List.of(cause.kind(), cause.subject()), untried -> confirm(cause)))
                            .filter(each -> !each.isSaturated())
                            .sorted(Comparator.comparingDouble(each -> each.cost + levy(each)))
                            .toList();

            if (!tried.isEmpty() && advantage(tried.get(0)) > MARGIN) {
                accept(tried, worst);
                return true;
            }
            ties.put(
                    worst,
                    tried.stream()
                            .filter(each -> advantage(each) > -MARGIN)
                            .map(Investigation::last)
                            .toList());
            rest = rest.without(worst);
        }
        return false;
    }

    /** By how much one more cause lowers the cost, after its own price. A branch's own meters that read zero are no chance. */
    private double advantage(Fit tried) {
        return fit.costAgainst(last(tried)) - tried.cost - threshold - levy(tried);
    }

    /** To cut off a part of the grid excuses any voltage there, but that part would need a source of its own to have one. */
    private double levy(Fit tried) {
        boolean cuts = tried.model.topology().islands() > fit.model.topology().islands();
        return cuts && tried.liveIslands() > fit.liveIslands() ? 2 * threshold : 0;
    }

    private Fit confirm(Cause cause) {
        Fit best = fit.with(cause);
        for (int count = 0; cause.kind() == Cause.Kind.DEVICE_ANGLE && count < MOST_REFINEMENTS; count++) {
            Cause refined = Hypotheses.refined(best, last(best));
            Fit next = Math.abs(refined.size() - last(best).size()) < 1e-4 ? best : fit.with(refined);
            if (!(next.cost < best.cost)) {
                break;
            }
            best = next;
        }
        return best;
    }

    private void accept(List<Fit> tried, int worst) {
        Fit best = tried.get(0);
        Cause cause = last(best);
        if (patch.surrounds(patch.grid.busOf(cause, patch.devices))) {
            double[] pattern = Arrays.copyOf(fit.space.residuals, patch.meters.size());
            Arrays.setAll(pattern, i -> pattern[i] - best.space.residuals[i]);
            explanations.add(new Explanation(
                    cause,
                    tried.stream()
                            .skip(1)
                            .filter(each -> each.cost + levy(each) < best.cost + levy(best) + MARGIN)
                            .map(Investigation::last)
                            .toList(),
                    Math.max(fit.space.misfit() - best.space.misfit(), fit.cost - best.cost),
                    pattern));
        } else {
            int[] own = patch.metersOf(cause);
            undecided.add(patch.meterNumbers[own.length > 0 ? own[0] : worst]);
        }
        fit = best;
    }

    /**
     * Judges each outlier in turn, with the others left out. By halves, so that k of them take k log k updates.
     *
     * @return those that still stand out
     */
    private List<Integer> blameMeters(ResidualSpace space, List<Integer> outliers) {
        if (outliers.size() <= 1) {
            List<Integer> standing =
                    outliers.stream().filter(i -> space.gain(i) > threshold).toList();
            standing.forEach(outlier -> blameMeter(space, outlier));
            return standing;
        }
        List<Integer> later = outliers.subList(outliers.size() / 2, outliers.size());
        List<Integer> earlier = blameMeters(space.without(later), outliers.subList(0, outliers.size() / 2));
        return Stream.concat(earlier.stream(), blameMeters(space.without(earlier), later).stream())
                .toList();
    }

    private void blameMeter(ResidualSpace space, int outlier) {
        if (!patch.surrounds(patch.buses[patch.meters.get(outlier).bus()])) {
            undecided.add(patch.meterNumbers[outlier]);
            return;
        }
        // With large errors, what linearising leaves is more than the margin.
        double bar = space.gain(outlier) * (1 - 1e-6) - MARGIN;
        int[] alike = Ints.where(patch.meters.size(), i -> i != outlier && space.gain(i) > bar);
        double[] pattern = Arrays.copyOf(space.residuals, patch.meters.size());
        Doubles.addScaled(-1, Arrays.copyOf(space.without(outlier).residuals, pattern.length), pattern);
        explanations.add(new Explanation(
                scaled(space, outlier),
                Stream.concat(
                                Arrays.stream(alike).mapToObj(i -> scaled(space, i)),
                                ties.getOrDefault(outlier, List.of()).stream())
                        .toList(),
                space.gain(outlier),
                pattern));
    }

    /** Whether a fit's misfit is a swapped sign of one of its meters, as far as can be told. */
    static boolean fitsSwapped(Fit fit, int meter) {
        ResidualSpace space =
                fit.space.without(fit.outliers.stream().filter(i -> i != meter).toList());
        return Math.abs(2 * fit.readings[meter] * fit.scale[meter] - space.error(meter))
                < 4 * (1 + space.deviation(meter));
    }

    /** The scale is exactly -1 if the readings allow that, and not 0 too. A meter that should read zero has none, and is stuck. */
    private Cause scaled(ResidualSpace space, int meter) {
        double reading = fit.readings[meter];
        double truth = Arrays.binarySearch(patch.variant(fit.causes).idle(), meter) >= 0
                ? 0
                : reading - space.error(meter) / fit.scale[meter];
        double doubt = 3 * (1 + space.deviation(meter)) / fit.scale[meter];
        boolean swapped = Math.abs(reading + truth) < doubt && Math.abs(reading) > doubt;
        return truth == 0
                ? new Cause(Cause.Kind.METER_STUCK, patch.meterNumbers[meter], reading)
                : new Cause(Cause.Kind.METER_SCALE, patch.meterNumbers[meter], swapped ? -1 : reading / truth);
    }
}
