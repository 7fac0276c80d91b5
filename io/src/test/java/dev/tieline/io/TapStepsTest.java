package dev.tieline.io;

import static dev.tieline.io.CgmesText.object;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.powsybl.cgmes.conformity.CgmesConformity1Catalog;
import com.powsybl.iidm.network.RatioTapChangerHolder;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Network;
import dev.tieline.grid.TapChanger;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each step of a tap changer is the branch that the reader gives where the file has that position. */
class TapStepsTest {
    @TempDir
    Path dir;

    private final List<String> warnings = new ArrayList<>();
    private final ReadOptions options = ReadOptions.defaults().withWarnings(warnings::add);

    private interface Positioned {
        Network at(int position) throws IOException;
    }

    private Network read(String name, String text) throws IOException {
        return GridFiles.read(Files.writeString(dir.resolve(name), text), options);
    }

    private static void assertSteps(
            Network network, String id, boolean shifts, int lowest, int highest, Positioned file) throws IOException {
        int branch = network.branchIndex(id);
        TapChanger changer = network.tapChanger(branch, shifts).orElseThrow();
        assertEquals(List.of(lowest, highest), List.of(changer.lowest(), changer.highest()));
        assertNotEquals(changer.steps().get(0), changer.steps().get(highest - lowest));
        for (int position = lowest; position <= highest; position++) {
            Branch expected = file.at(position).branches().get(branch);
            Branch step = changer.steps().get(position - lowest);
            assertEquals(
                    List.of(expected.id(), expected.from(), expected.to(), expected.inService()),
                    List.of(step.id(), step.from(), step.to(), step.inService()));
            for (Function<Branch, Complex> part : List.<Function<Branch, Complex>>of(
                    Branch::tap, Branch::impedance, Branch::fromShunt, Branch::toShunt)) {
                assertEquals(0, part.apply(expected).minus(part.apply(step)).abs(), 1e-12, id + " at " + position);
            }
        }
    }

    private static String xiidm(int tap, int shift) {
        return XiidmTest.GRID
                .replace("r=\"0\" x=\"10\" g=\"0\" b=\"0\"", "r='1' x='10' g='1e-5' b='-4e-5'")
                .replaceFirst("<n:ratioTapChanger.*", """
                <n:ratioTapChanger lowTapPosition="-1" tapPosition="%d" loadTapChangingCapabilities="true" regulating="false">
                <n:step r="-3" x="-5" g="2" b="4" rho="0.9"/><n:step r="0" x="0" g="0" b="0" rho="1"/><n:step r="7" x="9" g="-6" b="-8" rho="1.15"/></n:ratioTapChanger>
                <n:phaseTapChanger lowTapPosition="4" tapPosition="%d" loadTapChangingCapabilities="true" regulationMode="CURRENT_LIMITER" regulating="false">
                <n:step r="1" x="20" g="3" b="5" rho="1.01" alpha="-8"/><n:step r="2" x="30" g="1" b="2" rho="1.02" alpha="12"/></n:phaseTapChanger>
                """.formatted(tap, shift));
    }

    @Test
    void xiidmKeepsTheOtherChangerWhereItIs() throws IOException {
        Network network = read("g.xiidm", xiidm(1, 5));
        assertSteps(network, "T", false, -1, 1, tap -> read("g.xiidm", xiidm(tap, 5)));
        assertSteps(network, "T", true, 4, 5, shift -> read("g.xiidm", xiidm(1, shift)));
    }

    @Test
    void anImpossibleStepCostsItsChangerAlone() throws IOException {
        Network network = read("g.xiidm", xiidm(1, 5).replace("rho=\"0.9\"", "rho=\"0\""));
        assertTrue(network.tapChanger(0, false).isEmpty()
                && network.tapChanger(0, true).isPresent());
        assertTrue(warnings.get(0).endsWith("no frame can give its position: T."), warnings.toString());
    }

    @Test
    void ucte() throws IOException {
        String text = Samples.text("small.uct");
        assertSteps(
                read("g.uct", text),
                "FAAAAA11 FAAAAA21 1",
                false,
                -10,
                10,
                tap -> read("g.uct", text.replace("1.250 10   2", String.format(Locale.ROOT, "1.250 10 %3d", tap))));
    }

    /** A grid whose solved state shows its vector group, and that its shifter of 5 degrees a step turns the other way. */
    private Network cgmes(int tap, int shift) throws IOException {
        CgmesText.write(
                dir,
                -150 + 5 * shift,
                true,
                object(
                        "PhaseTapChangerLinear",
                        "PST",
                        "PhaseTapChanger.TransformerEnd=#E1",
                        "PhaseTapChangerLinear.stepPhaseShiftIncrement=5",
                        "TapChanger.lowStep=1",
                        "TapChanger.highStep=3",
                        "TapChanger.neutralStep=0",
                        "TapChanger.normalStep=" + shift,
                        "TapChanger.neutralU=110",
                        "TapChanger.ltcFlag=false"));
        Path solved = dir.resolve("g_SV.xml");
        Files.writeString(
                solved,
                Files.readString(solved)
                        .replace("position>-4<", "position>" + tap + "<")
                        .replace(">" + 20 / CgmesText.TAP + "<", ">" + 20 / (1 + 0.015 * tap) + "<"));
        return GridFiles.read(dir, options);
    }

    @Test
    void cgmesKeepsItsVectorGroupAndItsMirroredShift() throws IOException {
        Network network = cgmes(-4, 1);
        assertEquals(145, network.branches().get(0).tap().degrees(), 1e-9);
        assertSteps(network, "T", false, -9, 9, tap -> cgmes(tap, 1));
        assertSteps(network, "T", true, 1, 3, shift -> cgmes(-4, shift));
    }

    @Test
    void legsHaveStepsThatDoNotFollowPowsyblsNetwork() throws IOException {
        var source = com.powsybl.iidm.network.Network.read(
                CgmesConformity1Catalog.microGridBaseCaseBE().dataSource());
        // Without a solved state, no position changes the conventions.
        source.getBusBreakerView()
                .getBuses()
                .forEach(bus -> bus.setV(Double.NaN).setAngle(Double.NaN));
        var transformer = source.getThreeWindingsTransformers().iterator().next();
        var leg = transformer
                .getLegStream()
                .filter(RatioTapChangerHolder::hasRatioTapChanger)
                .findFirst()
                .orElseThrow();
        var ratio = leg.getRatioTapChanger();
        Network network = Powsybl.convert(source);
        String id = transformer.getId() + "_leg" + leg.getSide().getNum();
        assertSteps(network, id, false, ratio.getLowTapPosition(), ratio.getHighTapPosition(), tap -> {
            ratio.setSolvedTapPosition(tap);
            return Powsybl.convert(source);
        });
        List<Branch> steps =
                network.tapChanger(network.branchIndex(id), false).orElseThrow().steps();
        Branch first = steps.get(0);
        ratio.getStep(ratio.getLowTapPosition()).setRho(2);
        assertEquals(first, steps.get(0));
        assertThrows(UnsupportedOperationException.class, () -> steps.set(1, first));
    }

    private static String winding(int revision, double volts, double angle, int cod, String limits, int table) {
        return volts + ",220," + angle + (revision < 34 ? ",0,0,0," : ",0".repeat(12) + ",") + cod
                + (revision < 35 ? ",0," : ",0,0,") + limits + "," + table;
    }

    private Network raw(int revision, String transformer) throws IOException {
        return read(
                "g.raw",
                new RawText(revision)
                        .with("TRANSFORMER", transformer)
                        .with(
                                "IMPEDANCE CORRECTION",
                                revision < 34
                                        ? "1,0.9,0.8,1,1,1.1,1.5\n2,-30,2,0,1,30,1.7"
                                        : "1,0.9,0.8,0,1,1,0,1.1,1.5,0.1,0,0,0\n2,-30,2,0,0,1,0,30,1.7,0,0,0,0")
                        .toString());
    }

    private Network two(int revision, int cw, String winding) throws IOException {
        return raw(
                revision,
                "2,3,0,'1'," + cw + ",1,1,0.001,-0.004,2,'T',1\n0.002,0.1,100\n" + winding + "\n"
                        + (cw == 2 ? 113 : 0.98) + ",0");
    }

    @ParameterizedTest
    @CsvSource({"30,1,0", "33,2,1", "34,3,-2", "35,1,-1", "36,2,2"})
    void rawRatiosRunFromRmiToRma(int revision, int cw, int cod) throws IOException {
        double unit = cw == 2 ? 230 : 1;
        String limits = 1.12 * unit + "," + 0.92 * unit + ",1.05,0.95,5";
        Network network = two(revision, cw, winding(revision, unit, 10, cod, limits, 1));
        assertTrue(network.tapChanger(1, true).isEmpty());
        assertSteps(
                network,
                "T-2-3-1",
                false,
                1,
                5,
                tap -> two(revision, cw, winding(revision, (0.87 + 0.05 * tap) * unit, 10, cod, limits, 1)));
    }

    @ParameterizedTest
    @ValueSource(ints = {3, -3, 5})
    void rawShiftsRunFromRmiToRma(int cod) throws IOException {
        Positioned file = shift -> two(33, 2, winding(33, 235, 20 * shift - 45, cod, "35,-25,50,-50,4", 2));
        assertTrue(file.at(2).tapChanger(1, false).isEmpty());
        assertSteps(file.at(2), "T-2-3-1", true, 1, 4, file);
    }

    private Network three(int zcod, int tap, int shift) throws IOException {
        return raw(
                35,
                "1,2,3,'1',1,1,1,0.001,-0.004,2,'T',3,1,1,0,1,0,1,0,1,' '," + zcod
                        + "\n0.002,0.1,100,0.004,0.2,100,0.003,0.15,100,1,0\n"
                        + winding(35, 0.8 + 0.1 * tap, 0, 1, "1.1,0.9,0,0,3", 1) + "\n"
                        + winding(35, 1.02, 0, 4, "1.1,0.9,0,0,3", 1) + "\n"
                        + winding(35, 0.97, 10 * shift, 3, "30,10,0,0,3", 2));
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1})
    void eachOfThreeRawWindingsHasItsOwn(int zcod) throws IOException {
        Network network = three(zcod, 3, 2);
        assertSteps(network, "T-1-2-3-1_leg1", false, 1, 3, tap -> three(zcod, tap, 2));
        assertSteps(network, "T-1-2-3-1_leg3", true, 1, 3, shift -> three(zcod, 3, shift));
        assertTrue(
                network.tapChanger(network.branchIndex("T-1-2-3-1_leg2"), false).isEmpty());
    }

    @Test
    void rawxHasItsOwnLimitsOrTheDefaultOnes() throws IOException {
        String text = Samples.text("small.rawx");
        assertSteps(
                read("g.rawx", text),
                "T-2-3-1",
                false,
                1,
                33,
                tap -> read("g.rawx", text.replace("1.05, 10.0", 0.9 + (tap - 1) / 160.0 + ", 10.0")));
        Positioned shifter = shift -> read(
                "g.rawx",
                text.replace("\"windv2\"", "\"windv2\", \"cod1\", \"rma1\", \"rmi1\", \"ntp1\"")
                        .replace("10.0, 0.98", 4 * shift + ", 0.98, 3, 12, 4, 3"));
        assertSteps(shifter.at(1), "T-2-3-1", true, 1, 3, shifter);
    }

    @ParameterizedTest
    @ValueSource(strings = {"1.1,0.9,0,0,33", ",,0,0,33", "240,220,0,0,1", "230,230,0,0,9", "240,220,0,0,many"})
    void rawLimitsThatMakeNoRangeGiveNoSteps(String limits) throws IOException {
        assertTrue(two(33, 2, winding(33, 230, 0, 0, limits, 0))
                .tapChanger(1, false)
                .isEmpty());
        assertEquals(limits.endsWith("many"), warnings.toString().contains("NTP1, 'many', is not a number"));
    }

    @Test
    void stepsAreMadeOnlyWhenAskedFor() throws IOException {
        TapChanger changer = two(33, 1, winding(33, 1, 0, 1, "1.1,0.9,0,0,2000000001", 0))
                .tapChanger(1, false)
                .orElseThrow();
        assertEquals(1 / 0.98, changer.steps().get(1_000_000_000).tap().abs(), 1e-12);
    }
}
