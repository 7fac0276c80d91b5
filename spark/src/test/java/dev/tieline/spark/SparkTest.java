package dev.tieline.spark;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.when;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.io.GridFiles;
import dev.tieline.io.Measurements;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.SimpleGroup;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.example.ExampleParquetWriter;
import org.apache.parquet.io.LocalOutputFile;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.MessageTypeParser;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SparkTest {
    private static final Path GRID = Path.of("../examples/data/grid.m");
    private static final Path METERS = Path.of("../examples/data/measurements.csv");
    private static final Network NETWORK = GridFiles.read(GRID);
    private static final Measurements MEASUREMENTS = Measurements.read(METERS, NETWORK);
    private static final List<String> IDS =
            MEASUREMENTS.meters().stream().map(Meter::id).toList();
    private static final int FRAMES = 150;
    private static final int EMPTY = 17;
    private static SparkSession spark;

    @TempDir
    Path folder;

    private final StringWriter messages = new StringWriter();

    @BeforeAll
    static void start() {
        spark = SparkSession.builder()
                .master("local[2]")
                .config("spark.ui.enabled", false)
                .config("spark.sql.shuffle.partitions", 3)
                .getOrCreate();
    }

    @AfterAll
    static void stop() {
        spark.stop();
    }

    private static List<Double> frame(int k) {
        Random random = new Random(k);
        return IntStream.range(0, IDS.size())
                .mapToObj(i -> k == EMPTY || (k == 3 && i == 2)
                        ? null
                        : MEASUREMENTS.values()[i] + 0.002 * random.nextGaussian())
                .toList();
    }

    private static Dataset<Row> table(String shape) {
        List<Row> rows = new ArrayList<>();
        for (int k = 0; k < FRAMES; k++) {
            String label = "t" + k;
            List<Double> values = frame(k);
            switch (shape) {
                case "array" -> rows.add(RowFactory.create(label, values));
                case "wide" ->
                    rows.add(RowFactory.create(
                            Stream.concat(Stream.of(label), values.stream()).toArray()));
                default ->
                    IntStream.range(0, IDS.size())
                            .forEach(i -> rows.add(RowFactory.create(label, IDS.get(i), values.get(i))));
            }
        }
        String columns =
                switch (shape) {
                    case "array" -> "readings ARRAY<DOUBLE>";
                    case "wide" -> IDS.stream().map(id -> "`" + id + "` DOUBLE").collect(Collectors.joining(","));
                    default -> "id STRING, value DOUBLE";
                };
        return spark.createDataFrame(rows, StructType.fromDDL("timestamp STRING, " + columns));
    }

    private int job(Object frames, String... more) {
        return Job.run(
                () -> spark,
                new PrintWriter(messages),
                Stream.concat(
                                Stream.of(
                                        GRID,
                                        "--measurements",
                                        METERS,
                                        "--frames",
                                        frames,
                                        "--out",
                                        folder.resolve("out")),
                                Stream.of(more))
                        .map(Object::toString)
                        .toArray(String[]::new));
    }

    private Map<String, List<Row>> read(Path table, String format) {
        return spark.read().format(format).option("header", true).load(table.toString()).collectAsList().stream()
                .collect(Collectors.groupingBy(row -> row.getString(0)));
    }

    @ParameterizedTest
    @CsvSource({"array,parquet,wls", "wide,parquet,huber", "long,parquet,wls", "wide,csv,wls"})
    void theJobGivesTheCommandLinesResults(String shape, String format, String method)
            throws IOException, InterruptedException {
        Path csv = Files.write(
                folder.resolve("wide.csv"),
                Stream.concat(
                                Stream.of("time," + String.join(",", IDS)),
                                IntStream.range(0, FRAMES)
                                        .mapToObj(k -> "t" + k
                                                + frame(k).stream()
                                                        .map(v -> "," + (v == null ? "" : v))
                                                        .collect(Collectors.joining())))
                        .toList());
        Process command = new ProcessBuilder(Stream.of(
                                Path.of(System.getProperty("java.home"), "bin", "java"),
                                "-cp",
                                System.getProperty("java.class.path"),
                                "dev.tieline.cli.Main",
                                "estimate",
                                GRID,
                                "--measurements",
                                METERS,
                                "--frames",
                                csv,
                                "--method",
                                method,
                                "--tolerance",
                                "1e-9",
                                "--out",
                                folder.resolve("cli"))
                        .map(Object::toString)
                        .toList())
                .redirectErrorStream(true)
                .start();
        String said = new String(command.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        assertEquals(1, command.waitFor(), said);
        table(shape)
                .repartition(3)
                .write()
                .format(format)
                .option("header", true)
                .save(folder.resolve("in").toString());

        assertEquals(1, job(folder.resolve("in"), "--method", method, "--tolerance", "1e-9"), messages.toString());
        Map<String, List<Row>> states = read(folder.resolve("out/states"), "parquet");
        Map<String, List<Row>> statuses = read(folder.resolve("out/frames"), "parquet");
        Map<String, List<Row>> expected = read(folder.resolve("cli/frames.csv"), "csv");
        assertEquals(expected.keySet(), states.keySet());
        read(folder.resolve("cli/state.csv"), "csv").forEach((label, buses) -> {
            assertEquals(1, states.get(label).size());
            assertEquals(
                    expected.get(label).get(0).getString(1),
                    statuses.get(label).get(0).getString(1));
            double objective = number(expected.get(label).get(0), 3);
            assertEquals(objective, statuses.get(label).get(0).getDouble(3), 1e-7 * objective);
            for (int bus = 0; bus < buses.size(); bus++) {
                assertEquals(
                        number(buses.get(bus), 2),
                        states.get(label).get(0).<Double>getList(8).get(bus),
                        method.equals("wls") ? 1e-9 : 1e-5);
                assertEquals(
                        number(buses.get(bus), 3),
                        states.get(label).get(0).<Double>getList(9).get(bus),
                        method.equals("wls") ? 1e-9 : 1e-3);
            }
        });
        assertEquals(
                badMeters(read(folder.resolve("cli/bad-data.csv"), "csv")),
                badMeters(read(folder.resolve("out/bad-data"), "parquet")));
        assertEquals(FRAMES, states.size());
    }

    private static double number(Row row, int column) {
        return row.isNullAt(column) ? Double.NaN : Double.parseDouble(row.getString(column));
    }

    private static Set<String> badMeters(Map<String, List<Row>> rows) {
        return rows.values().stream()
                .flatMap(List::stream)
                .map(row -> row.getString(0) + " " + row.getString(1))
                .collect(Collectors.toSet());
    }

    @Test
    void badInputIsNamedAndEarlierResultsStay() throws IOException {
        assertEquals(2, job(folder.resolve("absent")));
        assertTrue(messages.toString().contains("no such file"), messages.toString());
        assertEquals(2, job(Files.writeString(folder.resolve("other.csv"), "time,x\n1,2\n")));
        assertTrue(messages.toString().contains("other.csv, line 1"), messages.toString());
        Path kept = Files.writeString(
                Files.createDirectories(folder.resolve("out/states")).resolve("earlier"), "kept");
        assertEquals(2, job(Files.writeString(folder.resolve("good.csv"), "time,V1.re\n1,1\n")));
        assertEquals("kept", Files.readString(kept));
        SparkEstimator estimator = SparkEstimator.of(spark, NETWORK, MEASUREMENTS);
        assertThrows(
                IllegalArgumentException.class,
                () -> estimator.estimate(spark.sql("SELECT 1 AS frame, '1,5' AS `V1.re`")));
    }

    @Test
    void aRowThatIsNoFrameIsLeftEmpty() {
        SparkEstimator estimator = SparkEstimator.of(spark, NETWORK, MEASUREMENTS);
        Dataset<Row> twice = table("long").where("timestamp = 't0'").union(spark.sql("SELECT 't0', 'V1.re', 5D"));
        for (Dataset<Row> frames : List.of(twice, spark.sql("SELECT 1 AS frame, array(1D) AS readings"))) {
            assertEquals("unobservable", estimator.estimate(frames).first().getString(1));
        }
    }

    @Test
    void packingKeepsEveryField() {
        Packing.Unpacked unpacked = Packing.unpack(Packing.pack(NETWORK, MEASUREMENTS.meters(), List.of()));
        assertEquals(NETWORK.buses(), unpacked.network().buses());
        assertEquals(NETWORK.branches(), unpacked.network().branches());
        assertEquals(MEASUREMENTS.meters(), unpacked.meters());
    }

    private Map<String, String> statuses() {
        return spark.read().parquet(folder.resolve("out/frames").toString()).collectAsList().stream()
                .collect(Collectors.toMap(row -> row.getString(0), row -> row.getString(1)));
    }

    @ParameterizedTest
    @CsvSource({"array,32768,2048", "wide,'8000','0800'", "long,'bad','good'"})
    void aStatusColumnMakesReadingsMissing(String shape, String bad, String good) {
        Column status = when(col("timestamp").equalTo("t5"), bad).otherwise(good);
        table(shape)
                .withColumn("status", shape.equals("array") ? status.cast("int") : status)
                .write()
                .parquet(folder.resolve("in").toString());
        assertEquals(1, job(folder.resolve("in")), messages.toString());
        assertEquals(
                List.of("ok", "unobservable"),
                List.of(statuses().get("t4"), statuses().get("t5")));
        assertThrows(
                IllegalArgumentException.class,
                () -> SparkEstimator.of(spark, NETWORK, MEASUREMENTS)
                        .estimate(table(shape).withColumn("quality", lit(192))));
    }

    @Test
    void anHourThatComesTwiceKeepsItsFramesApart() {
        List<Row> rows = Stream.of("04:30", "05:30", "06:30")
                .map(time -> RowFactory.create("2026-11-01 " + time + ":00Z", frame(0)))
                .toList();
        Dataset<Row> frames = spark.createDataFrame(rows, StructType.fromDDL("t STRING, readings ARRAY<DOUBLE>"))
                .withColumn("t", col("t").cast("timestamp"));
        spark.conf().set("spark.sql.session.timeZone", "America/New_York");
        try {
            assertEquals(
                    List.of("2026-11-01 00:30:00", "2026-11-01 01:30:00-04:00", "2026-11-01 01:30:00-05:00"),
                    SparkEstimator.of(spark, NETWORK, MEASUREMENTS).estimate(frames).collectAsList().stream()
                            .map(row -> row.getString(0))
                            .toList());
        } finally {
            spark.conf().unset("spark.sql.session.timeZone");
        }
    }

    @Test
    void timesInNanosecondsAreRead() throws IOException {
        MessageType schema = MessageTypeParser.parseMessageType(
                "message m { required int64 timestamp (TIMESTAMP(NANOS,false)); required binary id (STRING); required double value; }");
        try (ParquetWriter<Group> writer = ExampleParquetWriter.builder(
                        new LocalOutputFile(folder.resolve("in.parquet")))
                .withType(schema)
                .build()) {
            for (int k = 0; k < 2 * IDS.size(); k++) {
                writer.write(new SimpleGroup(schema)
                        .append("timestamp", 1_767_225_600_000_000_000L + k % 2 * 33_333_333)
                        .append("id", IDS.get(k / 2))
                        .append("value", MEASUREMENTS.values()[k / 2]));
            }
        }
        assertEquals(0, job(folder.resolve("in.parquet")), messages.toString());
        assertEquals(
                Set.of("2026-01-01 00:00:00", "2026-01-01 00:00:00.033333333"),
                statuses().keySet());
    }

    @Test
    void partitionsWithFilesOfOneNameAreReadAndAFailedRunCanBeRepeated() throws IOException {
        String text = "time," + String.join(",", IDS) + "\n0"
                + frame(0).stream().map(v -> "," + v).collect(Collectors.joining()) + "\n";
        Files.writeString(Files.createDirectories(folder.resolve("in/day=1")).resolve("part.csv"), text);
        Path second = Files.writeString(
                Files.createDirectories(folder.resolve("in/day=2")).resolve("part.csv"), "no frames");
        assertEquals(2, job(folder.resolve("in")), messages.toString());
        Files.writeString(second, text);
        assertEquals(0, job(folder.resolve("in")), messages.toString());
        assertEquals(Set.of("day=1/part.csv:0", "day=2/part.csv:0"), statuses().keySet());
        assertEquals(2, job(folder.resolve("in")));
        assertEquals(2, statuses().size());
    }
}
