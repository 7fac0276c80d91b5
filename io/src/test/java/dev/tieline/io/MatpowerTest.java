package dev.tieline.io;

import static dev.tieline.io.Samples.assertRefused;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Network;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import us.hebi.matlab.mat.format.Mat5;
import us.hebi.matlab.mat.types.Struct;

class MatpowerTest {
    @TempDir
    Path dir;

    private Network read(String text) throws IOException {
        return GridFiles.read(Files.writeString(dir.resolve("case.m"), text));
    }

    @Test
    void evaluatesConversionsAndArithmetic() {
        Network network = Samples.network();
        assertEquals(10, network.baseMva());
        assertEquals(
                List.of("10", "25", "31", "44", "45"),
                network.buses().stream().map(Bus::id).toList());
        assertEquals(
                List.of(Bus.Kind.REFERENCE, Bus.Kind.LOAD, Bus.Kind.LOAD, Bus.Kind.ISOLATED, Bus.Kind.LOAD),
                network.buses().stream().map(Bus::kind).toList());
        assertEquals(-0.09, network.buses().get(1).injection().re(), 1e-15);
        assertEquals(20, network.buses().get(1).baseKv());
        assertEquals(0.01, network.buses().get(2).injection().im(), 1e-15);
        assertEquals(new Complex(0.01, 0.05), network.branches().get(3).impedance());
        assertEquals(
                List.of(false, true, true, true, false, true),
                network.branches().stream().map(Branch::inService).toList());
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "mpc = scale_load(2, mpc);",
                "for k = 1:3, mpc.bus(k, 3) = 0; end",
                "eval('x')",
                "mpc.bus(:, 3) = rand(5, 1);",
                "mpc.branch(2, :) = [];",
                "mpc.bus(9, 3) = 1;",
                "mpc.bus = mpc.bus';",
                "x = 1:1e12;",
                "mpc.baseMVA += 1;",
                "if mpc.baseMVA > 1, mpc.baseMVA = 1; end"
            })
    void refusesByLineWhatItCannotEvaluate(String statement) throws IOException {
        String text = Samples.text("three.m");
        assertRefused(() -> read(text + statement + "\n"), text.lines().count() + 1, "case.m");
    }

    @Test
    void namesTheLineOfAFaultyTable() throws IOException {
        String text = Samples.text("three.m");
        assertRefused(() -> read(text.replace("25 31 0.4", "25 32 0.4")), 21, "unknown bus 32");
        assertRefused(() -> read(text.replace("31  1  500", "25  1  500")), 12, "repeated");
        assertRefused(() -> read(text.replace("10 25 0.8 4 0 0", "10 25 0.8 4 0")), 20, "10 values");
        assertRefused(() -> read(text.replace("10 25 0.8", "10 25 NaN")), 20, "not finite");
        assertRefused(() -> read(text.substring(0, text.indexOf("25 31 0.4"))), 21, "truncated");
        assertRefused(() -> read("x = " + "(".repeat(100_000)), 1, "nested");
    }

    @Test
    void readsPackedAndForeignText() throws IOException {
        byte[] windows = Samples.text("three.m").replace("\n", "\r\n").getBytes(StandardCharsets.UTF_16);
        assertEquals(
                Samples.network().branches(),
                GridFiles.read(Files.write(dir.resolve("case.m.gz"), Samples.gzip(windows)))
                        .branches());
        Path bomb = Files.write(dir.resolve("bomb.m.gz"), Samples.gzip(new byte[1 << 26]));
        assertRefused(() -> GridFiles.read(bomb), 0, "unpacks to over");
    }

    private static us.hebi.matlab.mat.types.Matrix table(double[]... rows) {
        var matrix = Mat5.newMatrix(rows.length, rows[0].length);
        IntStream.range(0, rows.length * rows[0].length)
                .forEach(i ->
                        matrix.setDouble(i % rows.length, i / rows.length, rows[i % rows.length][i / rows.length]));
        return matrix;
    }

    static Path writeMat(Path file) throws IOException {
        Struct mpc = Mat5.newStruct()
                .set("version", Mat5.newString("2"))
                .set("baseMVA", Mat5.newScalar(50))
                .set("bus", table(new double[] {1, 3, 0, 0, 0, 0, 1, 1, 0, 20, 1, 1.1, 0.9}, new double[] {
                    7, 1, 5, 1, 0, 0, 1, 1, 0, 20, 1, 1.1, 0.9
                }))
                .set("gen", table(new double[] {1, 0, 0, 9, -9, 1, 50, 1}))
                .set("branch", table(new double[] {1, 7, 0.01, 0.1, 0.02, 0, 0, 0, 1.05, 30, 1}));
        Mat5.writeToFile(Mat5.newMatFile().addArray("mpc", mpc), file.toFile());
        return file;
    }

    @Test
    void readsMatFiles() throws IOException {
        Path file = writeMat(dir.resolve("case.mat"));
        Network network = GridFiles.read(file);
        assertEquals(List.of(Branch.line("1", 0, 1, 0.01, 0.1, 0.02).withTap(1.05, 30)), network.branches());
        assertEquals(-0.1, network.buses().get(1).injection().re());
        Files.write(file, Arrays.copyOf(Files.readAllBytes(file), 200));
        assertRefused(() -> GridFiles.read(file), 0, "truncated");
    }

    @Test
    void pandapowersBranchConductanceIsHalfAtEachEnd(@TempDir Path folder) throws IOException {
        int count = Samples.network().branches().size();
        String text = Samples.text("three.m") + "\nmpc.branch_g = [0.004" + "; 0".repeat(count - 1) + "];\n";
        Branch branch = GridFiles.read(Files.writeString(folder.resolve("g.m"), text))
                .branches()
                .get(0);
        assertEquals(
                List.of(0.002, 0.002),
                List.of(branch.fromShunt().re(), branch.toShunt().re()));
    }
}
