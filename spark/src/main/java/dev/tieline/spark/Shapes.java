package dev.tieline.spark;

import static org.apache.spark.sql.functions.array;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.collect_list;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.struct;

import dev.tieline.grid.Meter;
import dev.tieline.io.Frame;
import dev.tieline.io.internal.meters.MeterTable;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.NumericType;
import org.jspecify.annotations.Nullable;

/** Brings a DataFrame of any accepted shape to a label and one array, and such a row to a frame. */
final class Shapes {
    private static final List<String> LABELS = List.of("frame", "timestamp", "time");

    private Shapes() {}

    /** The second column is {@code readings} in the meters' order, or {@code pairs} of an id and a value. */
    static Dataset<Row> uniform(Dataset<Row> frames, List<Meter> meters) {
        List<String> names = List.of(frames.columns());
        String label = LABELS.stream().filter(names::contains).findFirst().orElse(names.get(0));
        Column text = named(label).cast("string").as("frame");
        if (names.contains("readings") && frames.schema().apply("readings").dataType() instanceof ArrayType) {
            requireLabel(!label.equals("readings"));
            return frames.select(text, col("readings").cast("array<double>"));
        }
        if (names.contains("id") && names.contains("value")) {
            requireLabel(LABELS.contains(label));
            return frames.groupBy(named(label))
                    .agg(collect_list(struct(col("id").cast("string"), number(frames, "value")))
                            .as("pairs"))
                    .select(text, col("pairs"));
        }
        Set<String> present = new HashSet<>(names);
        long absent =
                meters.stream().filter(meter -> !present.contains(meter.id())).count();
        if (absent == meters.size()) {
            throw new IllegalArgumentException(
                    "no column is named after a meter, such as " + meters.get(0).id()
                            + ". Give a column for each meter, or the columns timestamp, id and value, or frame and readings");
        }
        requireLabel(meters.stream().noneMatch(meter -> meter.id().equals(label)));
        if (absent > 0) {
            Model.warn(absent + " meters have no column, so their readings are missing");
        }
        return frames.select(
                text,
                array(meters.stream()
                                .map(meter ->
                                        present.contains(meter.id()) ? number(frames, meter.id()) : lit(Double.NaN))
                                .toArray(Column[]::new))
                        .as("readings"));
    }

    private static void requireLabel(boolean found) {
        if (!found) {
            throw new IllegalArgumentException(
                    "the frames have no label. Add a column called frame, timestamp or time");
        }
    }

    /** Text is refused: unless ANSI mode is on, Spark would turn what it cannot read into missing readings. */
    private static Column number(Dataset<Row> frames, String name) {
        if (!(frames.schema().apply(name).dataType() instanceof NumericType)) {
            throw new IllegalArgumentException("the column " + name + " does not hold numbers. Cast it to double");
        }
        return named(name).cast("double");
    }

    private static Column named(String name) {
        return col("`" + name.replace("`", "``") + "`");
    }

    /** A row that cannot be one frame becomes an empty one, with a warning. */
    static Frame frame(Row row, boolean pairs, MeterTable table) {
        String label = String.valueOf(row.getString(0));
        double[] readings = Doubles.filled(table.units().length, Double.NaN);
        String fault = row.isNullAt(1)
                ? "has no readings"
                : pairs ? fillByName(row.getList(1), table, readings) : fill(row.getList(1), readings);
        if (fault != null) {
            Model.warn("frame " + label + " " + fault + ", and is left empty");
            Arrays.fill(readings, Double.NaN);
        }
        return new Frame(label, readings);
    }

    private static @Nullable String fill(List<@Nullable Double> values, double[] readings) {
        if (values.size() != readings.length) {
            return "has " + values.size() + " readings for " + readings.length + " meters";
        }
        int i = 0;
        for (Double value : values) {
            readings[i++] = value == null ? Double.NaN : value;
        }
        return null;
    }

    private static @Nullable String fillByName(List<Row> pairs, MeterTable table, double[] readings) {
        for (Row pair : pairs) {
            Integer meter = table.index().get(pair.getString(0));
            if (meter != null && !pair.isNullAt(1) && !Double.isNaN(pair.getDouble(1))) {
                if (!Double.isNaN(readings[meter]) && readings[meter] != pair.getDouble(1)) {
                    return "has two values for " + pair.getString(0);
                }
                readings[meter] = pair.getDouble(1);
            }
        }
        return null;
    }
}
