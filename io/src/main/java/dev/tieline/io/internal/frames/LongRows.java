package dev.tieline.io.internal.frames;

import dev.tieline.io.InputException;
import dev.tieline.io.internal.meters.RecordedUnits;
import dev.tieline.io.internal.text.CsvTable;
import dev.tieline.io.internal.text.Names;
import dev.tieline.io.internal.text.Source;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** The rows of a long table, each a time, a signal and a value, in the file's order. One owner. */
final class LongRows implements Events {
    private static final List<String> TIMES = List.of(
            "timestamp",
            "time",
            "datetime",
            "date_time",
            "time_stamp",
            "ticks",
            "frame",
            "label",
            "timestamp_utc",
            "time_utc",
            "date");
    private static final List<String> SIGNALS = List.of(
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
            "meter",
            "tagname",
            "tag_name",
            "point",
            "pointname",
            "point_name",
            "point_id",
            "pointid",
            "name",
            "item",
            "item_id",
            "itemid");

    /** Columns that say nothing of a value. */
    private static final Set<String> REMARKS = Set.of("", "description", "descriptor", "comment");

    final CsvTable table;
    final Signals signals;
    private final Cells cells;
    private final int timeColumn;

    /** Where a date stands apart from its time; else -1. */
    private final int dateColumn;

    private final int valueColumn;
    private final int unitColumn;
    private final int[] signalColumns;
    private final Map<Integer, StatusColumn> statuses = new TreeMap<>();
    private final DeviceStatus devices;
    private final BitSet seen = new BitSet();
    private final List<String> unknown = new ArrayList<>();

    /** By place, the unit of its last row and that unit's factor. */
    private final String[] units;

    private final double[] factors;

    static boolean isHeader(List<String> cells) {
        List<String> keys = cells.stream().limit(50).map(Names::key).toList();
        return keys.contains("value") && !Collections.disjoint(keys, TIMES) && !Collections.disjoint(keys, SIGNALS);
    }

    LongRows(CsvTable table, Signals signals) {
        this.table = table;
        this.signals = signals;
        cells = new Cells(table, signals.table);
        timeColumn = table.column(TIMES.toArray(String[]::new));
        dateColumn = timeColumn == table.column("time") ? table.column("date") : -1;
        valueColumn = table.column("value");
        unitColumn = table.column("unit", "units", "uom", "engunits", "eng_units");
        devices = new DeviceStatus(signals.meters());
        signalColumns = SIGNALS.stream()
                .mapToInt(table::column)
                .filter(column -> column >= 0)
                .toArray();
        units = new String[signals.count()];
        factors = new double[units.length];
        List<String> ignored = new ArrayList<>();
        for (int column = 0; column < table.columns().size(); column++) {
            String name = table.columns().get(column);
            StatusColumn kind = StatusColumn.named(name);
            if (kind != null) {
                statuses.put(column, kind);
            } else if (!List.of(timeColumn, dateColumn, valueColumn, unitColumn).contains(column)
                    && !SIGNALS.contains(Names.key(name))
                    && !REMARKS.contains(Names.key(name))) {
                ignored.add(Source.quote(name));
            }
        }
        if (!ignored.isEmpty()) {
            table.source.warn(table.headerError(
                    "these columns are ignored: " + Source.some(ignored),
                    "If one says which values are good, call it quality, and write good and bad"));
        }
    }

    @Override
    public boolean next(Sink sink) {
        if (!table.next()) {
            table.warnOfAbruptEnd();
            signals.warnOfStrays(table.source, seen, unknown);
            return false;
        }
        if (table.tolerate(table::checkWhole, "This row is left out")) {
            take(sink);
        }
        return true;
    }

    private void take(Sink sink) {
        for (int column : signalColumns) {
            int place = signals.find(table.text(column));
            if (place >= 0) {
                seen.set(place);
                sink.accept(time(), place, value(place));
                return;
            }
        }
        int device = Arrays.stream(signalColumns)
                .map(column -> devices.device(table.text(column)))
                .max()
                .orElse(-1);
        if (device >= 0) {
            // As a value among others, a status is decimal.
            sink.accept(time(), ~device, cells.trusts(StatusColumn.DECIMAL, valueColumn) ? 1 : 0);
        } else if (unknown.isEmpty()) {
            unknown.add(table.text(signalColumns[0]));
        }
    }

    private String time() {
        return dateColumn < 0
                ? table.required(timeColumn)
                : table.required(dateColumn) + " " + table.required(timeColumn);
    }

    private double value(int place) {
        boolean trusted = true;
        for (Map.Entry<Integer, StatusColumn> status : statuses.entrySet()) {
            trusted &= cells.trusts(status.getValue(), status.getKey());
        }
        double value = trusted ? cells.value(valueColumn, place) : Double.NaN;
        if (unitColumn >= 0 && !table.text(unitColumn).equals(units[place])) {
            units[place] = table.text(unitColumn);
            factors[place] = RecordedUnits.factor(units[place], signals.table, place, table.source);
        }
        value *= unitColumn >= 0 ? factors[place] : 1;
        return Double.isNaN(value) ? Quality.BAD : value;
    }

    @Override
    public void distrust(BitSet untrusted, double[] readings) {
        devices.distrust(untrusted, readings);
    }

    @Override
    public InputException error(String cause, String mend) {
        return table.error(cause, mend);
    }

    @Override
    public void close() {
        table.close();
    }
}
