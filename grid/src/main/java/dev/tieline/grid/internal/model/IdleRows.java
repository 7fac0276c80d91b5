package dev.tieline.grid.internal.model;

import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.internal.network.Amendments;
import dev.tieline.grid.internal.network.Surroundings;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.arrays.Lazy;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The rows that have a value but do not count in a frame: a reference where an angle is read in its island, a pseudo-measurement where its
 * injection is read, and a flow on a branch that the frame opens. Beside powers, a current's angle takes a reference's place only once the
 * currents are known, which is the solver's matter. Immutable.
 */
final class IdleRows {
    /** Whether any host has meters that make a reference needless. */
    final boolean readsAngles;

    private final Metering metering;
    private final int[] meterOfRow;

    /** The rows of references, of those meters, and of the pseudo-measurements that have rivals. */
    private final int[] references;

    private final int[] angleRows;
    private final int[] pseudo;

    private final Supplier<Map<Integer, List<Integer>>> flowRows = new Lazy<>(this::findFlowRows);

    /** For each island with a reference and meters of angles, those meters. */
    private final Supplier<Collection<List<Integer>>> anglesByIsland = new Lazy<>(this::findAngles);

    /** Making it is a meeting point of all hosts. */
    IdleRows(Metering metering, int[] meterOfRow) {
        this.metering = metering;
        this.meterOfRow = meterOfRow;
        Surroundings others = metering.topology.surroundings;
        boolean powers = others.any(Arrays.stream(meterOfRow)
                .mapToObj(metering.meters::get)
                .anyMatch(m -> m.type() == MeterType.P || m.type() == MeterType.Q));
        references = Ints.where(meterOfRow.length, row -> metering.isReference(meterOfRow[row]));
        angleRows = Ints.where(metering.referenced ? meterOfRow.length : 0, row -> {
            Meter meter = metering.meters.get(meterOfRow[row]);
            return meterOfRow[row] < metering.readings
                    && Metering.seesAngles(meter)
                    && (meter.type().isVoltage() || !powers);
        });
        pseudo = Ints.where(
                metering.rivals.isEmpty() ? 0 : meterOfRow.length, row -> metering.rivals.containsKey(meterOfRow[row]));
        readsAngles = others.any(angleRows.length > 0);
    }

    private Meter meter(int row) {
        return metering.meters.get(meterOfRow[row]);
    }

    private Map<Integer, List<Integer>> findFlowRows() {
        return IntStream.range(0, meterOfRow.length)
                .boxed()
                .collect(Collectors.groupingBy(row -> meter(row).branch()));
    }

    private Collection<List<Integer>> findAngles() {
        return Arrays.stream(metering.active)
                .filter(i ->
                        references.length > 0 && i < metering.readings && Metering.seesAngles(metering.meters.get(i)))
                .boxed()
                .collect(Collectors.groupingBy(
                        i -> metering.topology.island(metering.meters.get(i).bus())))
                .values();
    }

    /** Makes them missing among a frame's values by row. {@code angles} is work space by island. */
    void blank(double[] frame, double[] values, double[] angles) {
        if (frame.length > metering.readings) {
            for (int branch : Amendments.read(frame, metering.readings, metering.topology.network())
                    .opened()) {
                flowRows.get().getOrDefault(branch, List.of()).forEach(row -> values[row] = Double.NaN);
            }
        }
        for (int row : pseudo) {
            for (int rival : Objects.requireNonNull(metering.rivals.get(meterOfRow[row]))) {
                values[row] = Double.isFinite(frame[rival]) ? Double.NaN : values[row];
            }
        }
        if (!readsAngles) {
            return;
        }
        Topology topology = metering.topology;
        Arrays.fill(angles, 0);
        for (int row : angleRows) {
            angles[topology.island(meter(row).bus())] += Double.isFinite(values[row]) ? 1 : 0;
        }
        topology.surroundings.sumByIsland(angles, 1);
        for (int row : references) {
            values[row] = angles[topology.island(meter(row).bus())] > 0 ? Double.NaN : values[row];
        }
    }

    /** Whether an island hangs on its reference bus in a frame, though it has meters of angles. */
    boolean fallsBackOnReference(double[] frame) {
        for (List<Integer> meters : anglesByIsland.get()) {
            if (meters.stream().noneMatch(i -> Double.isFinite(frame[i]))) {
                return true;
            }
        }
        return false;
    }
}
