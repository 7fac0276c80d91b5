package dev.tieline.spark;

import static org.apache.spark.sql.functions.array;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.collect_list;
import static org.apache.spark.sql.functions.hex;
import static org.apache.spark.sql.functions.isnan;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.not;
import static org.apache.spark.sql.functions.struct;
import static org.apache.spark.sql.functions.when;

import dev.tieline.io.Frame;
import dev.tieline.io.internal.frames.DeviceStatus;
import dev.tieline.io.internal.frames.StatusColumn;
import dev.tieline.io.internal.frames.StatusScope;
import dev.tieline.io.internal.meters.MeterTable;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Brings a DataFrame of any accepted shape to a label, one array and the statuses, and such a row to a frame. */
final class Shapes implements Serializable {
    private static final long serialVersionUID = 1;
    private static final List<String> LABELS = List.of("frame", "timestamp", "time");

    private enum Shape {
        ARRAYS,
        LONG,
        WIDE
    }

    private final Shape shape;
    private final String label;

    /** The status columns, and by meter the place among them of the one that holds for it; -1 for none, and empty if all do. */
    private final String[] statuses;

    private final int[] holder;

    /** Takes the ids of the measurement file's rows. */
    Shapes(StructType schema, List<String> rows) {
        List<String> names = List.of(schema.fieldNames());
        label = LABELS.stream().filter(names::contains).findFirst().orElse(names.get(0));
        boolean arrays = names.contains("readings") && schema.apply("readings").dataType() instanceof ArrayType;
        shape = arrays ? Shape.ARRAYS : names.contains("id") && names.contains("value") ? Shape.LONG : Shape.WIDE;
        Set<String> ids = new HashSet<>(rows);
        if (shape == Shape.WIDE && Collections.disjoint(names, ids)) {
            throw new IllegalArgumentException("no column is named after a meter, such as " + rows.get(0)
                    + ". Give a column for each meter, or the columns timestamp, id and value, or frame and readings");
        }
        if (arrays ? label.equals("readings") : shape == Shape.LONG ? !LABELS.contains(label) : ids.contains(label)) {
            throw new IllegalArgumentException(
                    "the frames have no label. Add a column called frame, timestamp or time");
        }
        int[] columns =
                Ints.where(names.size(), k -> !ids.contains(names.get(k)) && StatusColumn.named(names.get(k)) != null);
        statuses = Arrays.stream(columns).mapToObj(names::get).toArray(String[]::new);
        if (shape == Shape.WIDE) {
            int[] ofColumn = StatusScope.ofColumns(names, k -> Arrays.binarySearch(columns, k) >= 0);
            Map<String, Integer> places = new HashMap<>();
            IntStream.range(0, ofColumn.length)
                    .forEach(k -> places.put(names.get(k), Math.max(-1, Arrays.binarySearch(columns, ofColumn[k]))));
            holder = rows.stream().mapToInt(id -> places.getOrDefault(id, -1)).toArray();
        } else {
            holder = new int[0];
        }
    }

    /** The second column is {@code readings} in the meters' order, and the third the statuses; or the second is triples of an id, a value and the statuses. */
    Dataset<Row> uniform(Dataset<Row> frames, List<String> rows) {
        Column text = Labels.text(named(label), frames.schema().apply(label).dataType())
                .as("frame");
        Column words = array(Arrays.stream(statuses)
                        .map(name -> status(frames, name))
                        .toArray(Column[]::new))
                .cast("array<string>");
        if (shape == Shape.ARRAYS) {
            return frames.select(text, col("readings").cast("array<double>"), words);
        }
        if (shape == Shape.LONG) {
            return frames.groupBy(named(label))
                    .agg(collect_list(struct(col("id").cast("string"), number(frames, "value"), words))
                            .as("triples"))
                    .select(text, col("triples"));
        }
        Set<String> present = Set.copyOf(List.of(frames.columns()));
        long absent = rows.stream().filter(id -> !present.contains(id)).count();
        if (absent > 0) {
            Model.warn(absent + " meters have no column, so their readings are missing");
        }
        return frames.select(
                text,
                array(rows.stream()
                        .map(id -> present.contains(id) ? number(frames, id) : lit(Double.NaN))
                        .toArray(Column[]::new)),
                words);
    }

    /** Text is refused: unless ANSI mode is on, Spark would turn what it cannot read into missing readings. */
    private static Column number(Dataset<Row> frames, String name) {
        DataType type = frames.schema().apply(name).dataType();
        if (!(type instanceof NumericType || type instanceof BooleanType)) {
            throw new IllegalArgumentException("the column " + name + " does not hold numbers. Cast it to double");
        }
        return named(name).cast("double");
    }

    /** A status as a CSV file would have it. A column of numbers holds the word itself. */
    private static Column status(Dataset<Row> frames, String name) {
        if (!(frames.schema().apply(name).dataType() instanceof NumericType)) {
            return named(name).cast("string");
        }
        if (StatusColumn.named(name) == StatusColumn.QUALITY) {
            throw new IllegalArgumentException(StatusColumn.ambiguity(name) + ". " + StatusColumn.NAME_IT);
        }
        Column word = when(not(isnan(named(name))), named(name)).cast("long");
        return StatusColumn.named(name) == StatusColumn.HEX ? hex(word.bitwiseAND(0xffff)) : word.cast("string");
    }

    /** Whether the frames come in an order of their own, and not as a shuffle leaves them. */
    boolean keepsOrder() {
        return shape != Shape.LONG;
    }

    static Column named(String name) {
        return col("`" + name.replace("`", "``") + "`");
    }

    /** A row that cannot be one frame becomes an empty one, with a warning. */
    Frame frame(Row row, MeterTable table, DeviceStatus devices) {
        String text = String.valueOf(row.getString(0));
        double[] readings = Doubles.filled(table.units().length, Double.NaN);
        String fault = row.isNullAt(1)
                ? "has no readings"
                : shape == Shape.LONG
                        ? fillByName(row.getList(1), table, devices, readings)
                        : fill(row.getList(1), untrusted(row.getList(2)), table.placeOfRow(), readings);
        if (fault != null) {
            Model.warn("frame " + text + " " + fault + ", and is left empty");
            Arrays.fill(readings, Double.NaN);
        }
        return new Frame(text, readings);
    }

    /** Which of some statuses do not trust their readings. Neither does one that is not understood. */
    private BitSet untrusted(List<@Nullable String> words) {
        BitSet untrusted = new BitSet();
        for (int k = 0; k < statuses.length; k++) {
            StatusColumn kind = Objects.requireNonNull(StatusColumn.named(statuses[k]));
            String word = Objects.requireNonNullElse(words.get(k), "");
            if (kind.isAmbiguous(word)) {
                throw new IllegalArgumentException(StatusColumn.ambiguity(statuses[k]) + ". " + StatusColumn.NAME_IT);
            }
            untrusted.set(k, !isTrusted(kind, word));
        }
        return untrusted;
    }

    private static boolean isTrusted(StatusColumn kind, String word) {
        try {
            return kind.isTrusted(word);
        } catch (IllegalArgumentException e) {
            Model.warn(e.getMessage() + ", so its readings are left out");
            return false;
        }
    }

    private @Nullable String fill(
            List<@Nullable Double> values, BitSet untrusted, int[] placeOfRow, double[] readings) {
        if (values.size() != readings.length) {
            return "has " + values.size() + " readings for " + readings.length + " meters";
        }
        int i = 0;
        for (Double value : values) {
            boolean trusted =
                    untrusted.isEmpty() || (holder.length > 0 && (holder[i] < 0 || !untrusted.get(holder[i])));
            readings[placeOfRow[i++]] = value == null || !trusted ? Double.NaN : value;
        }
        return null;
    }

    private @Nullable String fillByName(List<Row> triples, MeterTable table, DeviceStatus devices, double[] readings) {
        BitSet untrustedDevices = new BitSet();
        for (Row triple : triples) {
            if (triple.isNullAt(0) || triple.isNullAt(1) || Double.isNaN(triple.getDouble(1))) {
                continue;
            }
            Integer meter = table.index().get(triple.getString(0));
            if (meter == null) {
                int device = devices.device(triple.getString(0));
                if (device >= 0 && !isTrusted(StatusColumn.DECIMAL, Long.toString((long) triple.getDouble(1)))) {
                    untrustedDevices.set(device);
                }
            } else if (statuses.length == 0 || untrusted(triple.getList(2)).isEmpty()) {
                if (!Double.isNaN(readings[meter]) && readings[meter] != triple.getDouble(1)) {
                    return "has two values for " + triple.getString(0);
                }
                readings[meter] = triple.getDouble(1);
            }
        }
        devices.distrust(untrustedDevices, readings);
        return null;
    }
}
