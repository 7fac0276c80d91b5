package dev.tieline.grid.internal.causes;

import dev.tieline.grid.Complex;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Says what is wrong with each meter that a fit blames. */
final class MeterCauses {
    /** To leave a meter out must mend an error of so many sigmas, and of more than the others then know its quantity by. */
    private static final double WORTH_LEAVING_OUT = 3;

    final List<Explanation> explanations = new ArrayList<>();
    private final Fit fit;
    private final Patch patch;
    private final Map<Integer, List<Trial>> ties;

    /** Takes, for some of the meters, the hypotheses that do about as well as blaming it. */
    MeterCauses(Fit fit, Map<Integer, List<Trial>> ties) {
        this.fit = fit;
        this.ties = ties;
        patch = fit.sample.patch();
        judge(fit.space, fit.outliers);
    }

    /**
     * Judges each outlier in turn, with the others left out. By halves, so that k of them take k log k updates.
     *
     * @return those that still stand out
     */
    private List<Integer> judge(ResidualSpace space, List<Integer> outliers) {
        if (outliers.size() <= 1) {
            List<Integer> standing = outliers.stream()
                    .filter(i -> space.gain(i) > fit.sample.threshold())
                    .toList();
            standing.forEach(outlier -> blame(space, outlier));
            return standing;
        }
        List<Integer> later = outliers.subList(outliers.size() / 2, outliers.size());
        List<Integer> earlier = judge(space.without(later), outliers.subList(0, outliers.size() / 2));
        return Stream.concat(earlier.stream(), judge(space.without(earlier), later).stream())
                .toList();
    }

    private void blame(ResidualSpace space, int outlier) {
        // With large errors, what linearising leaves is more than the margin.
        double margin = Investigation.MARGIN + 1e-6 * space.gain(outlier);
        List<Ranked> suspects = IntStream.concat(
                        IntStream.of(outlier),
                        IntStream.range(0, patch.meters.size())
                                .filter(i -> i != outlier && space.gain(i) > space.gain(outlier) - margin))
                .mapToObj(i -> suspect(space, i))
                .flatMap(Optional::stream)
                .sorted(Comparator.comparingDouble(each -> -each.gain()))
                .toList();
        if (suspects.isEmpty()
                || explanations.stream()
                        .anyMatch(each ->
                                each.cause().blamesSameAs(suspects.get(0).cause()))) {
            return;
        }
        Ranked first = suspects.get(0);
        double[] pattern = Arrays.copyOf(space.residuals, patch.meters.size());
        Doubles.addScaled(-1, space.without(outlier).residuals, pattern);
        double sigmas = Math.abs(space.error(outlier)) / Math.sqrt(fit.sample.counts()[outlier]);
        double lead = first.gain() - space.gain(outlier);
        explanations.add(new Explanation(
                first.cause(),
                Stream.concat(
                                suspects.stream()
                                        .skip(1)
                                        .filter(each -> each.gain() > first.gain() - margin)
                                        .map(Ranked::cause)
                                        .filter(cause -> !cause.blamesSameAs(first.cause())),
                                Stream.of(outlier, patch.partners[outlier])
                                        .flatMap(i -> ties.getOrDefault(i, List.of()).stream())
                                        .distinct()
                                        .filter(trial -> trial.cause().isExact()
                                                || trial.advantage() - lead > -Investigation.MARGIN)
                                        .map(Trial::cause))
                        .toList(),
                space.gain(outlier),
                pattern,
                first.cause().isSwappedSign() || sigmas > Math.max(WORTH_LEAVING_OUT, space.deviation(outlier))));
    }

    /** A swapped sign has no size to adjust, which counts for it. Empty if the meter's being wrong would need what cannot be. */
    private Optional<Ranked> suspect(ResidualSpace space, int meter) {
        boolean isIdle = Arrays.binarySearch(fit.idle, meter) >= 0;
        int other = patch.partners[meter];
        if (!isIdle
                && other >= 0
                && fit.scale[other] > 0
                && (patch.meters.get(other).type().isAngle()
                        || patch.meters.get(meter).type().isAngle())) {
            Optional<Cause> polar = patch.meters.get(meter).type().isAngle()
                    ? ofPhasor(other, meter, true)
                    : ofPhasor(meter, other, false);
            if (polar.isPresent()) {
                return polar.map(cause -> new Ranked(cause, space.gain(meter)));
            }
        }
        double truth = isIdle ? 0 : fit.readings[meter] - space.error(meter) / fit.scale[meter];
        double deviation = space.deviation(meter) / fit.scale[meter];
        if (truth < 0
                && other >= 0
                && patch.meters.get(other).type().isAngle()
                && Math.abs(fit.readings[meter] + truth) < 4 * deviation + fit.readings[meter] / 20) {
            return Optional.of(new Ranked(
                    new Cause(Cause.Kind.METER_OFFSET, patch.meterNumbers[other], 180),
                    space.gain(meter) + Fit.sizePrice(space.gain(meter))));
        }
        return cause(
                        patch.meters.get(meter),
                        patch.meterNumbers[meter],
                        fit.readings[meter],
                        truth,
                        deviation,
                        3 * (deviation + 1 / fit.scale[meter]))
                .map(cause -> new Ranked(
                        cause, space.gain(meter) + (cause.isSwappedSign() ? Fit.sizePrice(space.gain(meter)) : 0)));
    }

    /**
     * A phasor that is turned far is also short along its reading, about which it is linear. So both parts are freed; and a magnitude that stands out is the
     * angle's fault if it is right after all. Empty if the parts cannot both be tested.
     */
    private Optional<Cause> ofPhasor(int size, int angle, boolean isAngleBlamed) {
        ResidualSpace space = fit.space.without(
                fit.outliers.stream().filter(i -> i != size && i != angle).toList());
        ResidualSpace ofSize = space.without(angle);
        ResidualSpace ofAngle = space.without(size);
        if (ofSize.gain(size) == 0 || ofAngle.gain(angle) == 0 || fit.readings[size] <= 0) {
            return Optional.empty();
        }
        double reading = fit.readings[size];
        double shortfall = ofSize.error(size) / fit.scale[size];
        Complex truth =
                new Complex(reading - shortfall, -reading * Math.toRadians(ofAngle.error(angle) / fit.scale[angle]));

        double deviation = ofSize.deviation(size) / fit.scale[size];
        double along = Math.toDegrees(deviation / reading);
        double across = ofAngle.deviation(angle) / fit.scale[angle];
        boolean isRight = Math.abs(reading - truth.abs())
                < Math.min(
                        Math.abs(shortfall) / 2,
                        4 * Math.hypot(deviation, reading * Math.toRadians(across)) + Math.abs(shortfall) / 20);
        return isAngleBlamed || isRight
                ? Optional.of(new Cause(Cause.Kind.METER_OFFSET, patch.meterNumbers[angle], 0)
                        .sized(-truth.degrees(), Math.hypot(across * truth.re(), along * truth.im()) / truth.abs()))
                : cause(
                        patch.meters.get(size),
                        patch.meterNumbers[size],
                        reading,
                        fit.outliers.contains(angle) ? truth.abs() : truth.re(),
                        deviation,
                        3 * deviation);
    }

    /**
     * An angle has an offset, and another reading a scale. That is exactly -1 if the readings allow it, and not 0 too. A meter that should read zero has none, and is stuck.
     *
     * @param deviation the standard deviation of the error
     * @param doubt by how much the error may be off
     */
    static Optional<Cause> cause(
            Meter meter, int number, double reading, double truth, double deviation, double doubt) {
        if (meter.type().isAngle()) {
            return Optional.of(new Cause(Cause.Kind.METER_OFFSET, number, 0)
                            .sized(Quantities.wrap(reading - truth), deviation))
                    .filter(cause -> Double.isFinite(cause.size()));
        }
        boolean swapped = Math.abs(reading + truth) < doubt && Math.abs(reading) > doubt;
        boolean isMagnitude = meter.type() == MeterType.VM || meter.type() == MeterType.IM;
        if (truth == 0 || (isMagnitude && (reading < 0 ? !swapped : truth < 0 && truth > -doubt))) {
            return Optional.of(new Cause(Cause.Kind.METER_STUCK, number, reading));
        }
        Cause scaled = new Cause(Cause.Kind.METER_SCALE, number, -1);
        return isMagnitude && truth < 0
                ? Optional.empty()
                : Optional.of(
                        swapped
                                ? scaled
                                : scaled.sized(reading / truth, deviation * Math.abs(reading) / (truth * truth)));
    }

    /** Whether a fit's misfit is a swapped sign of one of its meters, as far as can be told. */
    static boolean fitsSwapped(Fit fit, int meter) {
        ResidualSpace space =
                fit.space.without(fit.outliers.stream().filter(i -> i != meter).toList());
        return Math.abs(2 * fit.readings[meter] * fit.scale[meter] - space.error(meter))
                < 4 * (1 + space.deviation(meter));
    }
}
