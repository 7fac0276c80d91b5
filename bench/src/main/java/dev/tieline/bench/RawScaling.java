package dev.tieline.bench;

import dev.tieline.cli.internal.report.Chart;
import dev.tieline.io.GridFiles;
import dev.tieline.kernel.internal.arrays.Checks;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The time to load a RAW file, at two sizes: a chain of substations, each with a line, a transformer, a load and a shunt. */
final class RawScaling {
    private RawScaling() {}

    static void run() throws IOException {
        int[] buses = {10_000, 100_000};
        List<Runnable> loads = new ArrayList<>();
        for (int count : buses) {
            Path file = Files.writeString(Processes.scratch().resolve(count + ".raw"), text(count));
            loads.add(
                    () -> Checks.length("the grid", GridFiles.read(file).buses().size(), count));
        }
        double[] seconds = Timing.bestOfEach(3, loads.toArray(Runnable[]::new));
        Table.header("Loading RAW", "10,000 buses", "100,000 buses", "Growth");
        Table.row(
                "With the test of its state | %s | %s | %.1fx",
                Table.time(seconds[0]), Table.time(seconds[1]), seconds[1] / seconds[0]);
    }

    private static String text(int buses) {
        return "0, 100.00, 33, 0, 1, 60.00\n\n\n"
                + section(
                        buses,
                        1,
                        k -> Chart.format(
                                "%6d,'BUS %-8d', 230.0000,%d,   1,   1,   1,1.01234,%9.4f,1.10000,0.90000,1.10000,0.90000",
                                k, k, k == 1 ? 3 : 1, k % 97 / -10.0))
                + section(
                        buses,
                        2,
                        k -> k + 1
                                + ",'1 ',1,   1,   1,    21.700,    12.700,     0.000,     0.000,     0.000,     0.000,   1,1,0")
                + section(buses, 2, k -> k + 1 + ",'1 ',1,     0.000,    19.000")
                + section(
                        buses,
                        10,
                        k -> k
                                + ",'1 ',   100.000,    10.000,   300.000,  -300.000,1.02000,     0,   200.000,0,1,0,0,1.00000,1,  100.0")
                + section(
                        buses - 2,
                        2,
                        k -> k + "," + (k + 2)
                                + ",'1 ', 1.93800E-2, 5.91700E-2,   0.05280,  100.00,  100.00,  100.00,0,0,0,0,1,1,0.00,1,1.0000")
                + section(
                        buses,
                        2,
                        k -> k + "," + (k + 1)
                                + ",0,'1 ',1,1,1,0,0,2,'T',1,1,1.0000\n0.0, 2.09120E-1, 100.00\n0.97800,0,0,0,0,0,0,0,1.1,0.9,1.1,0.9,33,0,0,0\n1.00000,0")
                + "Q\n";
    }

    private static String section(int last, int stride, IntFunction<String> record) {
        return IntStream.iterate(1, k -> k <= last, k -> k + stride)
                .mapToObj(record)
                .collect(Collectors.joining("\n", "", "\n0\n"));
    }
}
