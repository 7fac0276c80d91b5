package dev.tieline.io.internal.frames;

import dev.tieline.io.Frame;
import dev.tieline.io.internal.text.CsvTable;
import dev.tieline.io.internal.text.Source;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Frames from rows of a time, a signal and a value. Rows may be out of order within a window of frames. */
final class LongFrames implements FrameReader {
    static final List<String> TIMES =
            List.of("timestamp", "time", "datetime", "date_time", "time_stamp", "ticks", "frame", "label");
    static final List<String> SIGNALS = List.of(
            "id",
            "signal",
            "signal_id",
            "signalid",
            "key",
            "measurement_key",
            "measurementkey",
            "tag",
            "point_tag",
            "pointtag",
            "measurement",
            "meter");
    /** Devices may differ by 1 ms, and frames are at least 4 ms apart. */
    private static final long SAME_FRAME_NANOS = 1_500_000;

    private static final int WINDOW_BYTES = 1 << 26;

    private record Open(Frame frame, BitSet given, BitSet untrustedDevices) {}

    private final CsvTable table;
    private final Signals signals;
    private final int timeColumn;
    private final int valueColumn;
    private final Map<Integer, StatusColumn> statuses = new TreeMap<>();
    private final DeviceStatus devices;
    private final int[] signalColumns;
    private final int window;
    private final Timestamps times = new Timestamps();
    private final TreeMap<Long, Open> open = new TreeMap<>();
    private final BitSet seen = new BitSet();
    private final List<String> unknown = new ArrayList<>();
    private long passed = Long.MIN_VALUE;
    private boolean ended;

    LongFrames(CsvTable table, Signals signals) {
        this.table = table;
        this.signals = signals;
        timeColumn = table.column(TIMES.toArray(String[]::new));
        valueColumn = table.column("value");
        for (int column = 0; column < table.columns().size(); column++) {
            StatusColumn kind = StatusColumn.named(table.columns().get(column));
            if (kind != null) {
                statuses.put(column, kind);
            }
        }
        devices = new DeviceStatus(signals.meters());
        signalColumns = SIGNALS.stream()
                .mapToInt(table::column)
                .filter(column -> column >= 0)
                .toArray();
        window = Math.max(4, WINDOW_BYTES / (Double.BYTES * signals.count() + 300));
    }

    @Override
    public @Nullable Frame read(Supplier<double[]> arrays) {
        while (!ended && open.size() <= window) {
            ended = !table.next();
            if (ended) {
                table.warnOfAbruptEnd();
                signals.warnOfStrays(table.source, seen, unknown);
            } else if (table.tolerate(table::checkWhole, "This row is left out")) {
                take();
            }
        }
        Map.Entry<Long, Open> oldest = open.pollFirstEntry();
        if (oldest == null) {
            return null;
        }
        passed = oldest.getKey();
        devices.distrust(
                oldest.getValue().untrustedDevices, oldest.getValue().frame.readings());
        return oldest.getValue().frame;
    }

    private void take() {
        int meter = Arrays.stream(signalColumns)
                .map(column -> signals.find(table.text(column)))
                .filter(found -> found >= 0)
                .findFirst()
                .orElse(-1);
        if (meter < 0) {
            if (!takeStatus() && unknown.isEmpty()) {
                unknown.add(table.text(signalColumns[0]));
            }
            return;
        }
        seen.set(meter);
        Open frame = frameAt(table.required(timeColumn));
        statuses.forEach((column, kind) -> kind.refuseIfAmbiguous(table, column));
        double[] value = {Double.NaN};
        table.tolerate(
                () -> value[0] = isTrusted() ? table.number(valueColumn) : Double.NaN, "This reading is left out");
        if (frame.given.get(meter) && Double.compare(frame.frame.readings()[meter], value[0]) != 0) {
            throw table.error(
                    "the signal has a second value at " + Source.quote(frame.frame.label()),
                    "Export the times with their milliseconds, or export the wide form");
        }
        frame.given.set(meter);
        frame.frame.readings()[meter] = value[0];
    }

    private boolean isTrusted() {
        return statuses.entrySet().stream().allMatch(status -> status.getValue().isTrusted(table, status.getKey()));
    }

    /** Takes the row if its signal is a device's status, which as a value among others is decimal. One that cannot be read trusts nothing. */
    private boolean takeStatus() {
        int device = Arrays.stream(signalColumns)
                .map(column -> devices.device(table.text(column)))
                .max()
                .orElse(-1);
        if (device >= 0) {
            BitSet untrusted = frameAt(table.required(timeColumn)).untrustedDevices;
            boolean before = untrusted.get(device);
            untrusted.set(device);
            table.tolerate(
                    () -> untrusted.set(device, !StatusColumn.DECIMAL.isTrusted(table, valueColumn) || before),
                    "This device's readings are left out");
        }
        return device >= 0;
    }

    private Open frameAt(String label) {
        long time;
        try {
            time = times.nanos(label);
        } catch (IllegalArgumentException e) {
            throw table.error(
                    "the time " + Source.quote(label) + " " + e.getMessage(),
                    "Write times as in 2024-01-31T23:59:59.033");
        }
        Map.Entry<Long, Open> near = open.ceilingEntry(time - SAME_FRAME_NANOS);
        if (near != null && near.getKey() <= time + SAME_FRAME_NANOS) {
            return near.getValue();
        }
        if (time - SAME_FRAME_NANOS <= passed) {
            throw table.error(
                    "the time " + Source.quote(label) + " comes over " + window + " frames late",
                    "Sort the rows by time");
        }
        Open frame =
                new Open(new Frame(label, Doubles.filled(signals.count(), Double.NaN)), new BitSet(), new BitSet());
        open.put(time, frame);
        return frame;
    }

    @Override
    public double progress() {
        return table.source.progress();
    }

    @Override
    public void close() {
        table.close();
    }
}
