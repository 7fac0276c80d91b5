package dev.tieline.spark;

import static org.apache.spark.sql.functions.call_function;
import static org.apache.spark.sql.functions.concat;
import static org.apache.spark.sql.functions.date_format;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.lpad;
import static org.apache.spark.sql.functions.make_dt_interval;
import static org.apache.spark.sql.functions.pmod;
import static org.apache.spark.sql.functions.regexp_replace;
import static org.apache.spark.sql.functions.timestamp_micros;
import static org.apache.spark.sql.functions.unix_micros;
import static org.apache.spark.sql.functions.when;

import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;

/** Labels that keep different frames apart. */
final class Labels {
    private static final Pattern DATED = Pattern.compile("\\d{4}[-/.]\\d|\\d[-/.]\\d{4}|\\d{9}");

    private Labels() {}

    /** A column as text. A local time that comes twice, as clocks are put back, gets its offset. */
    static Column text(Column label, DataType type) {
        Column text = label.cast("string");
        if (!type.equals(DataTypes.TimestampType)) {
            return text;
        }
        Column twice = lit(false);
        for (int minutes : new int[] {-120, -60, -30, 30, 60, 120}) {
            twice = twice.or(timestamp_micros(unix_micros(label).plus(60_000_000L * minutes))
                    .cast("string")
                    .equalTo(text));
        }
        return when(twice, concat(text, date_format(label, "xxx"))).otherwise(text);
    }

    /** Nanoseconds since 1970 as a time in UTC, spelled as Spark spells its own. */
    static Column ofNanos(Column nanos) {
        Column fraction = pmod(nanos, lit(1_000_000_000L));
        Column seconds = call_function("div", nanos.minus(fraction), lit(1_000_000_000L));
        Column time = lit("1970-01-01")
                .cast("timestamp_ntz")
                .plus(make_dt_interval(lit(0), lit(0), lit(0), seconds.cast("decimal(18,6)")));
        return concat(
                time.cast("string"),
                regexp_replace(concat(lit("."), lpad(fraction.cast("string"), 9, "0")), "\\.?0*$", ""));
    }

    /** For each of several files, what tells it from the others: its name, or if another has that too, its path below the folder that all share. */
    static List<String> names(List<String> files) {
        String first = files.get(0);
        int shared = first.lastIndexOf('/') + 1;
        for (String file : files) {
            while (!file.startsWith(first.substring(0, shared))) {
                shared = first.lastIndexOf('/', shared - 2) + 1;
            }
        }
        int root = shared;
        Map<String, Long> counts = files.stream().collect(Collectors.groupingBy(Labels::name, Collectors.counting()));
        return files.stream()
                .map(file -> files.size() == 1
                        ? ""
                        : counts.getOrDefault(name(file), 1L) > 1 ? file.substring(root) : name(file))
                .toList();
    }

    private static String name(String file) {
        return file.substring(file.lastIndexOf('/') + 1);
    }

    /** A file's name goes before a label that only counts its frames, and where files share a name, before any without a date. */
    static String inFile(String name, boolean counted, String label) {
        return !name.isEmpty()
                        && (counted
                                || (name.contains("/") && !DATED.matcher(label).find()))
                ? name + ":" + label
                : label;
    }
}
