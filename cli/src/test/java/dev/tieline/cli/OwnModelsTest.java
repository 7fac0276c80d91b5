package dev.tieline.cli;

import static dev.tieline.cli.Ran.tieline;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.powsybl.cgmes.conformity.CgmesConformity1Catalog;
import com.powsybl.commons.datasource.ReadOnlyDataSource;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Network;
import dev.tieline.io.GridFiles;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import java.util.function.BinaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Two operators, each with their own model alone, beside the estimate on the merged one. */
@Timeout(150)
class OwnModelsTest {
    @TempDir
    Path work;

    private final int port = AreaProcessesTest.freePorts();

    /** By bus, in kV. */
    private static Map<String, Complex> voltages(Path out, Network network) throws IOException {
        return Files.readAllLines(out.resolve("state.csv")).stream()
                .skip(1)
                .map(row -> row.split(",", -1))
                .filter(row -> !row[2].isEmpty())
                .collect(Collectors.toMap(
                        row -> row[1],
                        row -> Complex.polar(
                                Double.parseDouble(row[2])
                                        * network.buses()
                                                .get(network.busIndex(row[1]))
                                                .baseKv(),
                                Double.parseDouble(row[3]))));
    }

    /** SCADA on the merged model, and its estimate. */
    private List<String> central(Path merged) throws IOException {
        tieline("simulate", merged, "--meters", "scada", "--out", work.resolve("sim"))
                .assertStatus(0);
        Path file = work.resolve("sim/measurements.csv");
        Files.writeString(
                file,
                "angle,va," + GridFiles.read(merged).buses().get(0).id() + ",,3,0.1\n",
                StandardOpenOption.APPEND);
        tieline(
                        "estimate",
                        merged,
                        "--measurements",
                        file,
                        "--method",
                        "wls",
                        "--tolerance",
                        1e-9,
                        "--out",
                        work.resolve("central"))
                .assertStatus(0);
        return Files.readAllLines(file);
    }

    private Ran folder(String name, Path grid, Stream<String> rows, Object... more) throws IOException {
        Path meters = Files.write(
                work.resolve(name + ".csv"),
                Stream.concat(Stream.of("id,type,bus,branch,value,sigma"), rows).toList());
        return tieline(Stream.concat(
                        Stream.of(
                                "folder",
                                grid,
                                "--measurements",
                                meters,
                                "--name",
                                name,
                                "--area",
                                "A=127.0.0.1:" + port,
                                "--area",
                                "B=127.0.0.1:" + (port + 1),
                                "--trial-authority",
                                work.resolve("authority"),
                                "--out",
                                work.resolve(name)),
                        Stream.of(more))
                .toArray());
    }

    /** Runs both, and compares each bus with that of the merged model which a function names. */
    private void assertCentral(Path merged, List<Path> grids, BinaryOperator<String> mergedId) throws IOException {
        Stream.of("A", "B")
                .map(name ->
                        Ran.aside("area", work.resolve(name), "--method", "wls", "--out", work.resolve("out" + name)))
                .toList()
                .forEach(run -> run.join().assertStatus(0));
        Network whole = GridFiles.read(merged);
        Map<String, Complex> expected = voltages(work.resolve("central"), whole);
        for (String name : List.of("A", "B")) {
            voltages(work.resolve("out" + name), GridFiles.read(grids.get(name.charAt(0) - 'A')))
                    .forEach((bus, found) -> {
                        String id = mergedId.apply(name, bus);
                        assertEquals(
                                0,
                                found.minus(expected.remove(id)).abs()
                                        / whole.buses().get(whole.busIndex(id)).baseKv(),
                                1e-5,
                                id);
                    });
        }
        assertEquals(Map.of(), expected);
    }

    private Path unpacked(String name, ReadOnlyDataSource profiles) throws IOException {
        Path folder = Files.createDirectory(work.resolve(name));
        for (String file : profiles.listNames(".*")) {
            try (InputStream in = profiles.newInputStream(file)) {
                Files.copy(in, folder.resolve(file));
            }
        }
        return folder;
    }

    @Test
    void theMicroGridsHalvesMeetAtTheirBoundaryNodes() throws IOException {
        Path merged = unpacked(
                "merged", CgmesConformity1Catalog.microGridBaseCaseAssembled().dataSource());
        List<Path> grids = List.of(
                unpacked("be", CgmesConformity1Catalog.microGridBaseCaseBE().dataSource()),
                unpacked("nl", CgmesConformity1Catalog.microGridBaseCaseNL().dataSource()));
        List<String> rows = central(merged);
        Network whole = GridFiles.read(merged);
        for (String name : List.of("A", "B")) {
            Path grid = grids.get(name.charAt(0) - 'A');
            Network own = GridFiles.read(grid);
            folder(
                            name,
                            grid,
                            rows.stream()
                                    .skip(1)
                                    .map(row -> row.split(",", -1))
                                    .filter(row -> own.busIndex(row[2]) >= 0)
                                    .map(row -> {
                                        if (!row[3].isEmpty() && own.branchIndex(row[3]) < 0) {
                                            row[3] = whole.branchNames(whole.branchIndex(row[3])).stream()
                                                    .filter(half -> own.branchIndex(half) >= 0)
                                                    .findFirst()
                                                    .orElseThrow();
                                        }
                                        return String.join(",", row);
                                    }))
                    .assertStatus(0);
        }
        assertCentral(merged, grids, (name, bus) -> bus);
    }

    /** A ring of four buses, with the ties 2-3 and 4-1, on one base voltage. Each has a number, and one is the swing bus. */
    private Path raw(String name, double kv, int swing, int... numbers) throws IOException {
        StringBuilder text = new StringBuilder("0, 100.0, 33, 0, 0, 50.0\n\n\n");
        double scale = Math.pow(380 / kv, 2);
        IntStream.range(0, 4)
                .forEach(k ->
                        text.append("%d,'B%d',%s,%d,1,1,1,1.0,0.0\n".formatted(numbers[k], k, kv, k == swing ? 3 : 1)));
        text.append("0\n");
        IntStream.range(0, 4).forEach(k -> text.append("%d,'1',1,1,1,%d,10\n".formatted(numbers[k], 30 + 10 * k)));
        text.append("0\n0\n%d,'1',100,0,999,-999,1.0\n0\n".formatted(numbers[swing]));
        for (int k = 0; k < 4; k++) {
            // B gives the ties from their other ends.
            int from = name.equals("B") && k % 2 == 1 ? (k + 1) % 4 : k;
            text.append("%d,%d,'1',%s,%s,%s\n"
                    .formatted(
                            numbers[from],
                            numbers[from == k ? (k + 1) % 4 : k],
                            0.01 * scale,
                            (0.05 + 0.01 * k) * scale,
                            0.1 / scale));
        }
        return Files.writeString(work.resolve(name + ".raw"), text + "0\nQ\n");
    }

    /** A has 380 kV for a base, and B has 400. B's buses 1 and 2 are the merged model's 3 and 4. */
    @Test
    void twoRawFilesWithTheirOwnNumbersAndBasesMeetByATable() throws IOException {
        Path merged = raw("merged", 380, 0, 1, 2, 3, 4);
        List<Path> grids = List.of(raw("A", 380, 0, 1, 2, 903, 904), raw("B", 400, 2, 77, 78, 1, 2));
        List<String[]> rows =
                central(merged).stream().skip(1).map(row -> row.split(",", -1)).toList();
        Network whole = GridFiles.read(merged);
        for (int side = 0; side < 2; side++) {
            int first = 2 * side;
            Network own = GridFiles.read(grids.get(side));
            Stream<String> meters = rows.stream()
                    .filter(row -> whole.busIndex(row[2]) / 2 * 2 == first)
                    .map(row -> {
                        double base = row[1].equals("vm") && first > 0 ? 380.0 / 400 : 1;
                        return String.join(
                                ",",
                                row[0],
                                row[1],
                                own.buses().get(whole.busIndex(row[2])).id(),
                                row[3].isEmpty()
                                        ? ""
                                        : own.branches()
                                                .get(whole.branchIndex(row[3]))
                                                .id(),
                                "" + base * Double.parseDouble(row[4]),
                                "" + base * Double.parseDouble(row[5]));
                    });
            String other = side == 0 ? "B" : "A";
            String east = "east,%s,%d,%s\n"
                    .formatted(other, 2 - side, own.branches().get(1).id());
            Path ties = Files.writeString(work.resolve("ties.csv"), "tie,area,bus,branch\n" + east);
            String name = side == 0 ? "A" : "B";
            folder(name, grids.get(side), Stream.of("v,vm,1,,1,0.01"), "--ties", ties)
                    .assertRefused("do not cut the grid");
            Files.writeString(
                    ties,
                    "west,%s,%d,%s\n"
                            .formatted(other, 1 + side, own.branches().get(3).id()),
                    StandardOpenOption.APPEND);
            folder(name, grids.get(side), meters, "--ties", ties).assertStatus(0);
        }
        assertCentral(merged, grids, (name, bus) -> name.equals("A") ? bus : "" + (Integer.parseInt(bus) + 2));
    }
}
