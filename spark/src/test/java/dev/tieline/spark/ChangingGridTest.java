package dev.tieline.spark;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.grid.Control;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.following.Controls;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.io.GridFiles;
import dev.tieline.io.Measurements;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A breaker's status that is given once must reach the frames of every later task. */
class ChangingGridTest {
    private static final Path GRID = Path.of("../examples/data/grid.m");
    private static final Network NETWORK = GridFiles.read(GRID);
    private static final int FRAMES = 150;
    private static SparkSession spark;

    @TempDir
    Path folder;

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

    /** The controls come first in the file: a status for each branch at the last bus, a tap and a shunt. Then a whole set of SCADA. */
    private Measurements meters() throws IOException {
        StringBuilder text = new StringBuilder("id,type,bus,branch,sigma,unit\n");
        for (int k : new Topology(NETWORK).branchesAt(last())) {
            text.append("s" + k + ",status,," + NETWORK.branches().get(k).id() + ",,\n");
        }
        text.append("tap,tap,," + NETWORK.branches().get(0).id() + ",,\nshunt,shunt_b,"
                + NETWORK.buses().get(1).id() + ",,,Mvar\n");
        for (Meter m : Placement.scada(new Topology(NETWORK))) {
            text.append(String.join(
                    ",",
                    m.id(),
                    m.type().name(),
                    NETWORK.buses().get(m.bus()).id(),
                    m.branch() < 0 ? "" : NETWORK.branches().get(m.branch()).id(),
                    "0.01,\n"));
        }
        return Measurements.read(Files.writeString(folder.resolve("m.csv"), text), NETWORK);
    }

    private static int last() {
        return NETWORK.buses().size() - 1;
    }

    /** The last bus loses its branches one by one, is dead from frame 60, and comes back in frame 110. */
    private static double[] controls(int count, int frame) {
        double[] values = new double[count];
        Arrays.setAll(
                values,
                k -> k == count - 1
                        ? 0.01 * (frame / 70)
                        : k == count - 2 ? 1 + 0.01 * (frame / 35) : frame >= 60 - 20 * k && frame < 110 ? 0 : 1);
        return values;
    }

    private static String label(int frame) {
        return Instant.ofEpochSecond(60L * frame).toString();
    }

    @ParameterizedTest
    @ValueSource(strings = {"array", "long", "files"})
    void eachFrameIsAFreshEstimateOnItsOwnGrid(String shape) throws IOException {
        Measurements measurements = meters();
        List<Meter> meters = measurements.meters();
        int count = measurements.controls().size();
        List<String> ids = Stream.concat(
                        measurements.controls().stream().map(Control::id),
                        meters.stream().map(Meter::id))
                .toList();
        Map<String, double[]> expected = new HashMap<>();
        List<Row> rows = new ArrayList<>();
        Path files = Files.createDirectory(folder.resolve("frames"));
        for (int frame = 0; frame < FRAMES; frame++) {
            double[] now = controls(count, frame);
            double[] before = controls(count, frame - 1);
            Topology topology = new Topology(new Controls(NETWORK, measurements.controls()).network(now));
            double[] state = topology.caseState();
            state[2 * last()] *= topology.islands() > 1 ? 0 : 1;
            state[2 * last() + 1] *= topology.islands() > 1 ? 0 : 1;
            double[] readings = meters.stream()
                    .mapToDouble(new Quantities(topology, state)::reading)
                    .toArray();
            expected.put(
                    label(frame),
                    StateEstimator.prepare(topology.network(), meters)
                            .estimate(readings)
                            .voltages());
            boolean first = frame == 0;
            List<Double> values = DoubleStream.concat(
                            IntStream.range(0, count)
                                    .mapToDouble(k -> !first && now[k] == before[k]
                                            ? Double.NaN
                                            : now[k] / measurements.unitFactor(meters.size() + k)),
                            Arrays.stream(readings))
                    .boxed()
                    .toList();
            String label = label(frame);
            if (shape.equals("array")) {
                rows.add(RowFactory.create(label, values));
            } else {
                IntStream.range(0, ids.size())
                        .forEach(i -> rows.add(RowFactory.create(label, ids.get(i), values.get(i))));
            }
            // The files' names run against their times.
            Files.writeString(
                    files.resolve((9 - frame / 50) + ".csv"),
                    (frame % 50 == 0 ? "time," + String.join(",", ids) + "\n" : "") + label + ","
                            + values.toString().replaceAll("[\\[\\] ]", "") + "\n",
                    StandardOpenOption.CREATE,
                    StandardOpenOption.APPEND);
        }
        Collections.shuffle(rows, new Random(1));
        SparkEstimator estimator = SparkEstimator.of(spark, NETWORK, measurements);
        List<Row> found = (shape.equals("files")
                        ? estimator.estimateFiles(files.toString())
                        : estimator.estimate(spark.createDataFrame(
                                rows,
                                StructType.fromDDL("timestamp STRING, "
                                        + (shape.equals("array")
                                                ? "readings ARRAY<DOUBLE>"
                                                : "id STRING, value DOUBLE")))))
                .collectAsList();

        assertEquals(FRAMES, found.size());
        assertTrue(Double.isNaN(expected.get(label(80))[2 * last()]));
        for (Row row : found) {
            double[] voltages = expected.get(row.getString(0));
            assertEquals("ok", row.getString(1));
            for (int bus = 0; bus <= last(); bus++) {
                assertEquals(
                        Math.hypot(voltages[2 * bus], voltages[2 * bus + 1]),
                        row.<Double>getList(8).get(bus),
                        1e-6,
                        row.getString(0));
            }
        }
    }
}
