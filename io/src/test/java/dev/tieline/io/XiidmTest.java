package dev.tieline.io;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.PowerFlow;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class XiidmTest {
    static final String GRID = """
    <?xml version="1.0" encoding="UTF-8"?>
    <n:network xmlns:n="http://www.powsybl.org/schema/iidm/1_14" xmlns:m="http://www.powsybl.org/schema/iidm/ext/measurements/1_0" id="g" caseDate="2026-01-01T00:00:00Z" forecastDistance="0" sourceFormat="test" minimumValidationLevel="STEADY_STATE_HYPOTHESIS">
    <n:substation id="S">
    <n:voltageLevel id="H" nominalV="200" topologyKind="BUS_BREAKER"><n:busBreakerTopology><n:bus id="A"/></n:busBreakerTopology>
    <n:generator id="G" energySource="OTHER" minP="0" maxP="99" voltageRegulatorOn="true" targetP="30" targetV="210" bus="A" connectableBus="A"><n:minMaxReactiveLimits minQ="-99" maxQ="99"/></n:generator>
    </n:voltageLevel>
    <n:voltageLevel id="L" nominalV="100" topologyKind="BUS_BREAKER"><n:busBreakerTopology><n:bus id="B"/></n:busBreakerTopology>
    <n:load id="D1" loadType="UNDEFINED" p0="10" q0="2" bus="B" connectableBus="B"/><n:load id="D2" loadType="UNDEFINED" p0="20" q0="3" bus="B" connectableBus="B"/>
    <n:shunt id="C" sectionCount="1" solvedSectionCount="3" voltageRegulatorOn="false" bus="B" connectableBus="B"><n:shuntLinearModel bPerSection="0.001" maximumSectionCount="4"/></n:shunt>
    <n:danglingLine id="X" p0="0" q0="0" r="0" x="5" g="0" b="0" bus="B" connectableBus="B"/>
    </n:voltageLevel>
    <n:twoWindingsTransformer id="T" r="0" x="10" g="0" b="0" ratedU1="200" ratedU2="100" voltageLevelId1="H" bus1="A" connectableBus1="A" voltageLevelId2="L" bus2="B" connectableBus2="B">
    <n:ratioTapChanger lowTapPosition="0" tapPosition="0" solvedTapPosition="1" loadTapChangingCapabilities="true" regulating="false"><n:step r="0" x="0" g="0" b="0" rho="1"/><n:step r="0" x="0" g="0" b="0" rho="1.25"/></n:ratioTapChanger>
    </n:twoWindingsTransformer>
    </n:substation>
    <n:extension id="T"><m:measurements><m:measurement id="i" type="CURRENT" value="100" standardDeviation="2" valid="true" side="TWO"/>
    <m:measurement id="v" type="VOLTAGE" value="0" valid="false" side="ONE"/></m:measurements></n:extension>
    <n:extension id="D1"><m:measurements><m:measurement id="p1" type="ACTIVE_POWER" value="11" standardDeviation="3" valid="true"/>
    <m:measurement id="q1" type="REACTIVE_POWER" value="2" standardDeviation="1" valid="true"/></m:measurements></n:extension>
    <n:extension id="D2"><m:measurements><m:measurement id="p2" type="ACTIVE_POWER" value="19" standardDeviation="4" valid="true"/></m:measurements></n:extension>
    </n:network>
    """;

    @TempDir
    Path dir;

    private Path write(String text) throws IOException {
        return Files.writeString(dir.resolve("grid.xiidm"), text);
    }

    @Test
    void solvedTapsAndSectionsHoldAndGeneratorsTheirTargets() throws IOException {
        Network network = GridFiles.read(write(GRID));
        assertEquals(0.8, network.branches().get(network.branchIndex("T")).tap().abs(), 1e-15);
        assertEquals(0.3, network.buses().get(1).shunt().im(), 1e-15);
        double[] state = new PowerFlow(new Topology(network)).solve(bus -> 1).orElseThrow();
        assertEquals(1.05, Math.hypot(state[0], state[1]), 1e-9);
    }

    @Test
    void newerVersionsAreReadOrNamed() throws IOException {
        Network expected = GridFiles.read(write(GRID));
        String newer = GRID.replace("1_14", "1_17")
                .replace("n:shunt ", "n:shuntCompensator ")
                .replace("n:shunt>", "n:shuntCompensator>")
                .replace("danglingLine", "boundaryLine")
                .replace(" g=\"0\" b=\"0\"", "")
                .replace(" lowTapPosition=\"0\"", "")
                .replace("<n:step r=\"0\" x=\"0\"", "<n:step");
        assertEquals(expected.branches(), GridFiles.read(write(newer)).branches());
        assertEquals(expected.buses(), GridFiles.read(write(newer)).buses());
        assertEquals(
                3,
                Measurements.readFromGrid(write(newer), ReadOptions.defaults().withWarnings(warning -> {}))
                        .meters()
                        .size());
        Samples.assertRefused(
                () -> GridFiles.read(write(newer.replace("1_17", "1_18"))),
                0,
                "IIDM 1.18, and the newest that is read is 1.17");
        Samples.assertRefused(
                () -> GridFiles.read(write(newer.replace("<n:boundaryLine", "<n:voltageSourceConverter"))),
                10,
                "the converter X");
    }

    @Test
    void aWindingsTapChangerMayOmitItsLowPosition() throws IOException {
        String levels = IntStream.rangeClosed(1, 3)
                .mapToObj(k -> """
                <n:voltageLevel id="L#" nominalV="100" topologyKind="BUS_BREAKER"><n:busBreakerTopology><n:bus id="B#"/></n:busBreakerTopology></n:voltageLevel>
                """.replace("#", Integer.toString(k)))
                .collect(Collectors.joining());
        String legs = IntStream.rangeClosed(1, 3)
                .mapToObj(k -> " r#='0' x#='5' ratedU#='100' voltageLevelId#='L#' bus#='B#' connectableBus#='B#'"
                        .replace("#", Integer.toString(k)))
                .collect(Collectors.joining());
        Network network = GridFiles.read(write("""
                <n:network xmlns:n="http://www.powsybl.org/schema/iidm/1_17" id="g" caseDate="2026-01-01T00:00:00Z" forecastDistance="0" sourceFormat="test" minimumValidationLevel="STEADY_STATE_HYPOTHESIS">
                <n:substation id="S">%s<n:threeWindingsTransformer id="T" ratedU0="100"%s>
                <n:ratioTapChanger2 tapPosition="0" loadTapChangingCapabilities="false"><n:step rho="1.25"/></n:ratioTapChanger2>
                </n:threeWindingsTransformer></n:substation></n:network>
                """.formatted(levels, legs)));
        assertEquals(0.8, network.branches().get(1).tap().abs(), 1e-15);
    }

    @Test
    void aTransformerWithoutATapPositionIsNamed() {
        String bare = GRID.replace("iidm/1_14", "iidm/equipment/1_14")
                .replace("STEADY_STATE_HYPOTHESIS", "EQUIPMENT")
                .replace(" tapPosition=\"0\" solvedTapPosition=\"1\"", "");
        Samples.assertRefused(() -> GridFiles.read(write(bare)), 0, "transformer T has no tap position");
    }

    @Test
    void powsyblsReasonsArePassedOnButNotItsFaults() throws IOException {
        Samples.assertRefused(
                () -> GridFiles.read(write(GRID.replace("nominalV=\"100\"", "nominalV=\"-1\""))), 0, "nominal voltage");
        Path headless = write(GRID.replace(" caseDate=\"2026-01-01T00:00:00Z\"", ""));
        assertFalse(assertThrows(InputException.class, () -> GridFiles.read(headless))
                .getMessage()
                .toLowerCase(Locale.ROOT)
                .contains("null"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"1_14", "1_17"})
    void booleansMayBeDigits(String version) throws IOException {
        String words = GRID.replace("1_14", version)
                .replace(
                        "<n:bus id=\"B\"/>",
                        "<n:bus id=\"B\"/><n:bus id=\"E\"/><n:switch id=\"K\" kind=\"BREAKER\" retained=\"true\" open=\"true\" bus1=\"B\" bus2=\"E\"/>");
        ReadOptions quiet = ReadOptions.defaults().withWarnings(warning -> {});
        Measurements expected = Measurements.readFromGrid(write(words), quiet);
        for (String truth : List.of("\"1\"", " ' true '")) {
            Measurements found = Measurements.readFromGrid(
                    write(words.replace("\"true\"", truth).replace("\"false\"", "'0'")), quiet);
            assertEquals(expected.network().branches(), found.network().branches());
            assertEquals(expected.network().buses(), found.network().buses());
            assertArrayEquals(expected.values(), found.values());
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aFictitiousLoadIsAddedToWhatTheMetersRead(boolean byNodes) throws IOException {
        String level = byNodes ? """
                topologyKind="NODE_BREAKER"><n:nodeBreakerTopology><n:busbarSection id="BB" node="0"/>
                <n:switch id="K1" kind="BREAKER" retained="false" open="false" node1="0" node2="1"/>
                <n:switch id="K2" kind="BREAKER" retained="false" open="false" node1="1" node2="2"/>
                <n:inj node="0" fictitiousP0="15"/><n:inj node="1" fictitiousP0="5" fictitiousQ0="-3"/></n:nodeBreakerTopology>
                <n:load id="D" loadType="UNDEFINED" p0="10" q0="2" node="2"/>""" : """
                topologyKind="BUS_BREAKER"><n:busBreakerTopology><n:bus id="B" fictitiousP0="20" fictitiousQ0="-3"/></n:busBreakerTopology>
                <n:load id="D" loadType="UNDEFINED" p0="10" q0="2" bus="B" connectableBus="B"/>""";
        List<String> warnings = new ArrayList<>();
        Measurements found = Measurements.readFromGrid(
                write(GRID.substring(0, GRID.indexOf("<n:voltageLevel")) + """
                <n:voltageLevel id="L" nominalV="100" %s</n:voltageLevel></n:substation>
                <n:extension id="D"><m:measurements><m:measurement id="p" type="ACTIVE_POWER" value="11" standardDeviation="1" valid="true"/>
                <m:measurement id="q" type="REACTIVE_POWER" value="2" standardDeviation="1" valid="true"/>
                <m:measurement id="i" type="CURRENT" value="60" standardDeviation="1" valid="true"/></m:measurements></n:extension></n:network>
                """.formatted(level)),
                ReadOptions.defaults().withWarnings(warnings::add));
        assertArrayEquals(new double[] {-0.31, 0.01}, found.values(), 1e-12);
        assertTrue(warnings.get(0).endsWith("only a part of their bus's injection: i."), warnings.toString());
        assertTrue(warnings.get(1).matches(".*fictitious load.*: p, q\\."), warnings.toString());
    }

    @Test
    void measurementExtensionsBecomeMeters() throws IOException {
        List<String> warnings = new ArrayList<>();
        Measurements found =
                Measurements.readFromGrid(write(GRID), ReadOptions.defaults().withWarnings(warnings::add));
        Map<String, Integer> place = IntStream.range(0, 3)
                .boxed()
                .collect(Collectors.toMap(i -> found.meters().get(i).id(), i -> i));
        assertEquals(0.1 * Math.sqrt(3), found.values()[place.get("i")], 1e-12);
        assertEquals(
                found.network().branchIndex("T"),
                found.meters().get(place.get("i")).branch());
        assertEquals(Double.NaN, found.values()[place.get("v")]);
        assertEquals(-0.3, found.values()[place.get("p1+p2")], 1e-12);
        assertEquals(0.05, found.meters().get(place.get("p1+p2")).sigma(), 1e-12);
        assertTrue(warnings.get(0).contains("only a part of their bus's injection: q1"), warnings.toString());
        Samples.assertRefused(
                () -> Measurements.readFromGrid(Samples.file("three.m"), ReadOptions.defaults()),
                0,
                "holds no measurements");
    }
}
