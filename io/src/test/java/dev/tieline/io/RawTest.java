package dev.tieline.io;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.grid.Areas;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.PowerFlow;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RawTest {
    @TempDir
    Path dir;

    private final List<String> warnings = new ArrayList<>();

    private Network read(Object text) throws IOException {
        return GridFiles.read(
                Files.writeString(dir.resolve("grid.raw"), text.toString()),
                ReadOptions.defaults().withWarnings(warnings::add));
    }

    /** RawText's grid, by hand. */
    private static Network expected(Complex correction) {
        Complex tap = Complex.polar(1.05 / 0.98, 10);
        return Network.of(
                100,
                List.of(
                        Bus.of("1", 230).withShunt(new Complex(0.001, 0.002)),
                        Bus.of("2", 230).withShunt(new Complex(0.001, 0.003 - 0.004)),
                        Bus.of("3", 115).withShunt(new Complex(0.01, 0.39))),
                List.of(
                        Branch.line("a", 0, 1, 0.01, 0.08, 0.04),
                        new Branch(
                                "b",
                                1,
                                2,
                                new Complex(0.002, 0.1).times(0.98 * 0.98).times(correction),
                                Complex.ZERO,
                                Complex.ZERO,
                                tap,
                                true)));
    }

    private void assertIsTheGrid(Object text) throws IOException {
        Samples.assertSameAdmittances(expected(Complex.ONE), read(text), 1e-9);
    }

    private static void assertInjection(Network network, int bus, double mw, double mvar, double tolerance) {
        assertEquals(mw, 100 * network.buses().get(bus).injection().re(), tolerance);
        assertEquals(mvar, 100 * network.buses().get(bus).injection().im(), tolerance);
    }

    @ParameterizedTest
    @ValueSource(ints = {29, 30, 31, 32, 33, 34, 35, 36})
    void everyRevisionGivesTheSameGrid(int revision) throws IOException {
        assertIsTheGrid(new RawText(revision));
        Network network = read(new RawText(revision));
        assertEquals(
                List.of("L-1-2-A", "T-2-3-1"),
                network.branches().stream().map(Branch::id).toList());
        assertEquals(List.of("1", "2"), Areas.fromCase(network).names());
        assertEquals(List.of("1", "5"), Areas.fromZones(network).names());
        assertEquals(1.03, network.buses().get(0).voltage().abs(), 1e-15);
        assertArrayEquals(new int[] {1}, network.passiveBuses());
        assertInjection(network, 2, -60, -20, 1e-12);
        assertEquals(List.of(), warnings);
    }

    @Property(tries = 60, seed = "1")
    void theSyntaxDoesNotMatter(@ForAll long seed) throws IOException {
        Random random = new Random(seed);
        StringBuilder text = new StringBuilder("@! IC, SBASE\n");
        List<String> lines =
                new RawText(29 + random.nextInt(8)).toString().lines().toList();
        for (int k = 0; k < lines.size(); k++) {
            String line = lines.get(k);
            if (k > 2) {
                line = line.replace(
                                "'ONE'",
                                List.of("'O'HARE, N/S'", "\"IT'S\"", "ONE").get(random.nextInt(3)))
                        .replace(
                                "0.08",
                                List.of("8E-2", ".080", "8.0D-02", "8.0-2", "+0.08")
                                        .get(random.nextInt(5)))
                        .replace(",0,0,0,0,1", random.nextBoolean() ? ",0,0,0,0,1" : ",,,,,1");
                line = random.nextBoolean() && !line.contains(",,") && !line.contains("HARE")
                        ? line.replace(",", random.nextBoolean() ? "\t" : "  ")
                        : line.replace(",", " , ");
                line = (random.nextInt(4) == 0 ? "@! a heading\n / a remark\n" : "")
                        + line
                        + (random.nextBoolean() ? " /* it's a comment */" : "");
            }
            text.append(line).append(random.nextBoolean() ? "\r\n" : "\n");
        }
        Path file = Files.createTempFile("grid", ".raw");
        try {
            Samples.assertSameAdmittances(expected(Complex.ONE), GridFiles.read(Files.writeString(file, text)), 1e-9);
        } finally {
            Files.delete(file);
        }
    }

    @Test
    void aMissingRevisionComesFromTheCommentOrTheBuses() throws IOException {
        assertIsTheGrid(new RawText(29).toString().replace(", 29 / a test", " / PSS/E-29.3"));
        assertEquals(List.of(), warnings);
        assertIsTheGrid(new RawText(30).toString().replace(", 30 / a test", ""));
        assertTrue(warnings.get(0).contains("read as 30"));
    }

    @Test
    void allTransformerCodesGiveOneTransformer() throws IOException {
        RawText text = new RawText(33);
        double y = Math.hypot(0.001, 0.004) * Math.pow(220.0 / 230, 2);
        String loss = 0.001 * Math.pow(220.0 / 230, 2) * 1e8 + "," + y * 100 / 250;
        assertIsTheGrid(text.with(
                "TRANSFORMER", text.transformer("2,2,1,0.001,-0.004", "0.005,0.25,250", "241.5,0,10", "112.7,0", 0)));
        assertIsTheGrid(text.with(
                "TRANSFORMER",
                text.transformer(
                        "3,3,2," + loss,
                        0.005 * 250e6 + "," + Math.hypot(0.005, 0.25) + ",250",
                        241.5 / 220 + ",220,10",
                        112.7 / 110 + ",110",
                        0)));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4})
    void threeWindingsArePowsyblsWhateverTheirStatus(int status) throws IOException {
        String control = ",0,0,0,0,0,1.1,0.9,1.1,0.9,33,0,0,0";
        RawText text = new RawText(33)
                .with("SWITCHED SHUNT", "3,1,0,1,1,1,0,100,' ',35,1,35")
                .plus(
                        "TRANSFORMER",
                        "1,2,3,'2 ',2,2,1,0,0,2,'T'," + status
                                + "\n0.002,0.1,200,0.004,0.2,50,0.003,0.15,80,1,0\n240,0,0" + control + "\n225,0,0"
                                + control + "\n120,0,30" + control);
        Network ours = read(text);
        Samples.assertSameAdmittances(
                Powsybl.convert(com.powsybl.iidm.network.Network.read(dir.resolve("grid.raw"))), ours, 1e-9);
        assertEquals(
                Bus.Kind.INTERNAL, ours.buses().get(ours.busIndex("T-1-2-3-2")).kind());
        assertEquals(
                status != 2,
                ours.branches().get(ours.branchIndex("T-1-2-3-2_leg2")).inService());
    }

    @Test
    void impedancesAreCorrectedByRatioOrByAngle() throws IOException {
        RawText old = new RawText(33);
        old.with("TRANSFORMER", old.transformer("1,1,1,0.001,-0.004", "0.002,0.1,100", "1.05,0,10", "0.98,0", 7));
        Samples.assertSameAdmittances(
                expected(new Complex(1.4, 0)), read(old.with("IMPEDANCE CORRECTION", "7,0.9,0.8,1,1,1.1,1.8")), 1e-9);
        RawText text = new RawText(35);
        text.with("TRANSFORMER", text.transformer("1,1,1,0.001,-0.004", "0.002,0.1,100", "1.05,0,10", "0.98,0", 7));
        text.with(
                "IMPEDANCE CORRECTION",
                "7,-60,2,0,-50,2,0,-40,2,0,-30,2,0,-20,2,0,-10,2,0\n0,1,0,40,3,0.4,0,0,0\n8,0.9,1,0,1.1,2,0");
        Samples.assertSameAdmittances(expected(new Complex(1.5, 0.1)), read(text), 1e-9);
        assertEquals(List.of(), warnings);
    }

    @Test
    void loadsOfEveryKindCountAtTheFilesVoltage() throws IOException {
        RawText text = new RawText(35)
                .with("BUS", "1,'',230,3\n2,'',230\n3,'',115,1,1,1,1,0.9,0,1.01,0.99")
                .with("LOAD", "3,'1',1,1,1,1,2,10,20,100,-200,1,1,0,5,6,1\n3,'2',0,1,1,99,99");
        Network network = read(text.with("INDUCTION MACHINE", "2,'1',1,1,1,1,1,1,1,1,10,0,1,8"));
        assertInjection(network, 2, 5 - 1 - 9 - 81, 6 - 2 - 18 - 162, 1e-9);
        assertEquals(-0.08, network.buses().get(1).injection().re(), 1e-12);
        assertEquals(
                List.of(0.99, 1.01),
                List.of(network.buses().get(2).vmMin(), network.buses().get(2).vmMax()));
    }

    @ParameterizedTest
    @ValueSource(ints = {33, 35})
    void aDcLineTakesItsLossAndItsConvertersDrawReactivePower(int revision) throws IOException {
        String converter = ",2,40,5,0,0,230,0.9,1,1.5,0.5,0.006,0,0,0" + (revision < 35 ? "" : ",0") + ",'1',0";
        Network network = read(new RawText(revision)
                .with("GENERATOR", "")
                .with("TWO-TERMINAL DC", "'DC',1,10,-100,500,0,0\n1" + converter + "\n2" + converter));
        // Without a commutating reactance, the power factor is the DC voltage over that at no delay.
        assertInjection(network, 1, 100, -100 * Math.tan(Math.acos(250 / (207 * 3 * Math.sqrt(2) / Math.PI))), 1e-9);
        assertEquals(-1.004, network.buses().get(0).injection().re(), 1e-12);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "VSC | 'V',1,0;2,2,2,-30,0.8;9,1,1,150,1.01",
                "FACTS | 'S',2,9,1,10,0,1.01",
                "MULTI-TERMINAL DC | 'M',2,1,1,1,9;2,1,20,5,0,0,230,1,1,1,1,0.01,40;9,1,20,5,0,0,230,1,1,1,1,0.01,500;1,2;1,2"
            },
            quoteCharacter = '"')
    void aDeviceWithAnEndAtNoBusIsLeftOutWhole(String section, String records) throws IOException {
        assertEquals(
                read(new RawText(33)).buses(),
                read(new RawText(33).with(section, records.replace(';', '\n'))).buses());
        assertTrue(warnings.get(0).contains("is no bus of this case"), warnings.toString());
    }

    @Test
    void otherDevicesAreNoZeroInjections() throws IOException {
        Network vsc = read(new RawText(33).with("VSC", "'V',1,0\n2,2,2,-30,0.8\n3,1,1,150,1.01"));
        assertInjection(vsc, 1, -30, 22.5, 1e-9);
        assertEquals(1.01, vsc.buses().get(2).voltage().abs(), 1e-15);
        assertEquals(
                Bus.Kind.GENERATOR,
                read(new RawText(33).with("FACTS", "'S',2,0,1,0,0,1.01"))
                        .buses()
                        .get(1)
                        .kind());
        assertEquals(
                0.07,
                read(new RawText(33).with("FACTS", "'S',1,2,3,0,0,1,0,0,0,0,0,0,0,0,1,0,0.07"))
                        .branches()
                        .get(2)
                        .impedance()
                        .im());
        String converter = ",1,20,5,0,0,230,1,1,1,1,0.01,";
        assertEquals(
                -0.4,
                read(new RawText(33)
                                .with(
                                        "MULTI-TERMINAL DC",
                                        "'M',2,1,1,1,3\n2" + converter + "40\n3" + converter + "500\n1,2\n1,2"))
                        .buses()
                        .get(1)
                        .injection()
                        .re(),
                1e-12);
        assertEquals(List.of(), warnings);
        assertEquals(
                0,
                read(new RawText(33).with("GNE", "'G','model',1,2,1,0,0\n1,1,2\n0.5"))
                        .passiveBuses()
                        .length);
        assertTrue(warnings.get(0).contains("'G'"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"0,0,0,0,0,0,0,0,0,0,0,0", "'SET'"})
    void switchingDevicesAreBranches(String ratings) throws IOException {
        Network network = read(new RawText(36)
                .with(
                        "SYSTEM SWITCHING DEVICE",
                        "1,2,'@1',0.0001," + ratings + ",1,1,1,2,'B1'\n1,2,'@2',0.0001," + ratings + ",0,1,1,2,'B2'"));
        assertEquals(
                List.of(true, false),
                network.branches().stream().skip(2).map(Branch::inService).toList());
        assertEquals(List.of("B2"), network.branchNames(3));
    }

    @Test
    void openSwitchesCutABusAndItsNumberStillNamesIt() throws IOException {
        String station =
                "1,'S'\n1,'a',3\n2,'b',3\n3,'c',3\n0\n1,2,'1','x',2,1\n2,3,'1','y',2,0\n0\n3,1,'2',2,'1'\n3,2,'L','1'\n3,2,'F','1'\n3,3,'S','1'\n0";
        Network network = read(new RawText(35).with("SUBSTATION", station));
        assertEquals(
                List.of("1", "2", "VL3_1", "VL3_3"),
                network.buses().stream().map(Bus::id).toList());
        assertEquals(0.04, network.buses().get(2).shunt().im(), 1e-15);
        assertEquals(Bus.Kind.ISOLATED, network.buses().get(3).kind());
        Path meters =
                Files.writeString(dir.resolve("m.csv"), "id,type,bus,branch,sigma\na,vm,3,,1\nb,p,three,Main,1\n");
        assertEquals(
                List.of(new Meter("a", MeterType.VM, 2, -1, 1), new Meter("b", MeterType.P, 2, 1, 1)),
                Measurements.read(meters, network).meters());
        Network twins = read(new RawText(33).toString().replace("'TWO'", "'THREE'"));
        Samples.assertRefused(() -> Measurements.read(meters, twins), 3, "2 elements of the grid are called 'three'");
    }

    @Test
    void rawxGivesTheSameGrid() throws IOException {
        Samples.assertSameAdmittances(expected(Complex.ONE), GridFiles.read(Samples.file("small.rawx")), 1e-9);
        Samples.assertRefused(
                () -> read(Samples.text("small.rawx").replace("0.08", "\"0.O8\"")), 8, "'0.O8', the field XPU");
        Samples.assertRefused(() -> read(Samples.text("small.rawx").substring(0, 300)), 4, "truncated");
    }

    @Test
    void faultsNameTheirLine() {
        String text = new RawText(33).toString();
        Samples.assertRefused(() -> read(text.replace("0.08", "0.O8")), 14, "'0.O8', the field XPU, is not a number");
        Samples.assertRefused(() -> read(text.replace("0.98,0", "-1,0")), 19, "WINDV2");

        Samples.assertRefused(() -> read(text.replace("'TWO'", "'TWO")), 5, "never closed");

        Samples.assertRefused(() -> read(text.replace(", 33", ", 27")), 1, "revision 27");
        Samples.assertRefused(() -> read(text.replace("'TWO'", "1,".repeat(2000))), 5, "over 1000 fields");
        Samples.assertRefused(() -> read(text.substring(0, text.indexOf("0.98"))), 18, "truncated");
        Samples.assertRefused(() -> read(text.substring(0, text.indexOf("0 / END OF BRANCH"))), 14, "truncated");
    }

    @Test
    void recordsThatHaveNoPlaceAreNamed() throws IOException {
        RawText text = new RawText(33)
                .plus("BUS", "1,'AGAIN',9")
                .plus("LOAD", "4,'1',1,1,1,9")
                .plus("BRANCH", "2,1,'A ',0,1,0,0,0,0,0,0,0,0,0");
        assertIsTheGrid(text);
        assertEquals(
                List.of(
                        "line 7: '1', the field IBUS, is the num",
                        "line 10: '4', the field IBUS, is no bus ",
                        "line 17: an earlier branch has the same "),
                warnings.stream()
                        .map(warning ->
                                warning.substring(warning.indexOf("line ")).replaceFirst("(: .{31}).*", "$1"))
                        .toList());
        assertEquals("L-2-1-A0", read(text).branches().get(1).id());
    }

    @Test
    void aZipThatHoldsOneIsRead() throws IOException {
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(dir.resolve("grid.zip")))) {
            zip.putNextEntry(new ZipEntry("grid.raw"));
            zip.write(new RawText(34).toString().getBytes(StandardCharsets.UTF_16));
        }
        Samples.assertSameAdmittances(expected(Complex.ONE), GridFiles.read(dir.resolve("grid.zip")), 1e-9);
    }

    @Test
    void aSolvedStateThatDoesNotFitNamesItsBus() throws IOException {
        Topology topology = new Topology(read(new RawText(33)));
        double[] state = new PowerFlow(topology).solve(bus -> 1).orElseThrow();
        Complex slack =
                new Quantities(topology, state).power(0, Meter.NO_BRANCH).times(100);
        RawText text = new RawText(33)
                .with("GENERATOR", String.format(Locale.ROOT, "1,'1',%.3f,%.3f", slack.re(), slack.im()));
        text.with(
                "BUS",
                IntStream.range(0, 3)
                        .mapToObj(b -> {
                            Complex voltage = new Complex(state[2 * b], state[2 * b + 1]);
                            return String.format(
                                    Locale.ROOT,
                                    "%d,'',230,%d,1,1,1,%.5f,%.4f",
                                    b + 1,
                                    b == 0 ? 3 : 1,
                                    voltage.abs(),
                                    voltage.degrees());
                        })
                        .collect(Collectors.joining("\n")));
        read(text);
        assertEquals(List.of(), warnings);
        read(text.plus("FIXED SHUNT", "2,'1',1,0,3"));
        assertTrue(warnings.get(0).contains("does not balance at 1 of 3 buses: bus 2 by"), warnings.get(0));
    }

    @Test
    void aPowerFlowIsFoundWithTwoSetPointsOnOneNodeOrTwoSlacks() throws IOException {
        RawText joined = new RawText(33)
                .plus("BUS", "4,'',230,2")
                .plus("GENERATOR", "4,'1',9,0,9,-9,0.99")
                .plus("BRANCH", "1,4,'1',0,0");
        double[] state = PowerFlow.operatingPoint(new Topology(read(joined)), warnings::add);
        assertEquals(1.03, Math.hypot(state[0], state[1]), 1e-9);
        RawText far = new RawText(33)
                .plus("BUS", "4,'',230,3")
                .plus("GENERATOR", "4,'1',9000")
                .plus("BRANCH", "1,4,'1',0,0.1");
        PowerFlow.operatingPoint(new Topology(read(far)), warnings::add);
        assertEquals(List.of(), warnings);
    }
}
