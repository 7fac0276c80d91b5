package dev.tieline.grid.internal.model;

import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.internal.network.Terms;
import dev.tieline.kernel.internal.arrays.CsrBuilder;
import dev.tieline.kernel.internal.problem.Rows;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * The linear equations of a set of rectangular phasor meters. The two parts of a phasor get adjacent rows, so that H is complex.
 */
public final class PhasorRows {
    /** The meter of each row. */
    public final int[] meter;
    /** Over all unknowns. */
    public final Rows rows;

    public PhasorRows(Metering metering) {
        this(metering, new int[][] {metering.active});
    }

    PhasorRows(Metering metering, int[][] byArea) {
        meter = Arrays.stream(byArea)
                .flatMapToInt(chosen -> Arrays.stream(paired(metering.meters, chosen, single -> true)))
                .toArray();
        CsrBuilder h = new CsrBuilder(meter.length);
        double[] sigmas = new double[meter.length];
        Terms terms = new Terms();

        for (int row = 0; row < meter.length; row++) {
            Meter m = metering.meters.get(meter[row]);
            metering.topology.phasor(m, terms);
            for (int k = 0; k < terms.size; k++) {
                h.add(2 * terms.unknown[k], isFirstPart(m) ? terms.re[k] : terms.im[k]);
                h.add(2 * terms.unknown[k] + 1, isFirstPart(m) ? -terms.im[k] : terms.re[k]);
            }
            h.endRow();
            sigmas[row] = m.sigma();
        }
        rows = Rows.perUnit(
                h.build(2 * metering.topology.unknowns()), sigmas, row -> metering.senseOfExact(meter[row]));
    }

    /** Whether the meters are all rectangular parts or, unless {@code exactPolar}, whole polar pairs. */
    public static boolean fit(Metering metering, boolean exactPolar) {
        boolean anyPolar = false;
        for (int i : metering.active) {
            Meter m = metering.meters.get(i);
            if (m.type() == MeterType.P
                    || m.type() == MeterType.Q
                    || m.isLocalAngle()
                    || (isPolar(m) && (exactPolar || m.sigma() == 0))) {
                return false;
            }
            anyPolar |= isPolar(m);
        }
        return !anyPolar
                || paired(metering.meters, metering.active, single -> !isPolar(single)).length
                        == metering.active.length;
    }

    public static boolean hasPolar(Metering metering) {
        return Arrays.stream(metering.active).anyMatch(i -> isPolar(metering.meters.get(i)));
    }

    private static boolean isFirstPart(Meter meter) {
        return meter.type() == MeterType.V_RE
                || meter.type() == MeterType.I_RE
                || meter.type() == MeterType.VM
                || meter.type() == MeterType.IM;
    }

    private static boolean isPolar(Meter meter) {
        return meter.type() == MeterType.VM
                || meter.type() == MeterType.IM
                || meter.type().isAngle();
    }

    private record Part(int bus, int branch, boolean voltage, boolean polar, boolean first) {
        Part(Meter m, boolean first) {
            this(m.bus(), m.branch(), m.type().isVoltage(), isPolar(m), first);
        }

        boolean is(Meter m) {
            return bus == m.bus()
                    && branch == m.branch()
                    && voltage == m.type().isVoltage()
                    && polar == isPolar(m)
                    && first == isFirstPart(m);
        }
    }

    /** The meters in pairs, and after them those without a partner that may stand alone. */
    private static int[] paired(List<Meter> meters, int[] chosen, Predicate<Meter> mayStandAlone) {
        Map<Part, Deque<Integer>> waiting = new LinkedHashMap<>();
        IntStream.Builder order = IntStream.builder();
        for (int k = 0; k < chosen.length; ) {
            int i = chosen[k++];
            Meter m = meters.get(i);
            Part other = new Part(m, !isFirstPart(m));
            Deque<Integer> partners = waiting.isEmpty() ? null : waiting.get(other);
            boolean follows = k < chosen.length && other.is(meters.get(chosen[k]));
            if (!follows && (partners == null || partners.isEmpty())) {
                waiting.computeIfAbsent(new Part(m, isFirstPart(m)), part -> new ArrayDeque<>(1))
                        .add(i);
                continue;
            }
            int partner =
                    follows ? chosen[k++] : Objects.requireNonNull(partners).remove();
            order.add(isFirstPart(m) ? i : partner).add(isFirstPart(m) ? partner : i);
        }
        waiting.values()
                .forEach(singles -> singles.stream()
                        .filter(i -> mayStandAlone.test(meters.get(i)))
                        .forEach(order::add));
        return order.build().toArray();
    }
}
