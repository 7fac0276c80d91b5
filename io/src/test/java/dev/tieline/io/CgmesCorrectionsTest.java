package dev.tieline.io;

import static dev.tieline.io.CgmesText.object;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Network;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What PowSyBl's importer would misread or refuse. */
class CgmesCorrectionsTest {
    @TempDir
    Path dir;

    private final List<String> warnings = new ArrayList<>();

    private Network read() {
        return GridFiles.read(dir, ReadOptions.defaults().withWarnings(warnings::add));
    }

    @ParameterizedTest
    @CsvSource({"false,,false", "true,,true", "true,false,false", "false,true,true", ",false,false"})
    void equipmentIsInServiceAsSolvedOrElseAsSet(Boolean set, Boolean solved, boolean expected) throws IOException {
        CgmesText.write(
                dir,
                -150,
                true,
                object("Breaker", "B", "Equipment.EquipmentContainer=#L1", "Switch.retained=true") + terminals("B"));
        addNode("B", "N3");
        CgmesText.add(dir, "SSH", object("Breaker", "#B", "Switch.open=false"));
        for (String id : List.of("#T", "#B")) {
            CgmesText.add(dir, "SSH", set == null ? "" : object("Equipment", id, "Equipment.inService=" + set));
            CgmesText.add(
                    dir,
                    "SV",
                    solved == null
                            ? ""
                            : object(
                                    "SvStatus",
                                    "S" + id.substring(1),
                                    "SvStatus.ConductingEquipment=" + id,
                                    "SvStatus.inService=" + solved));
        }
        assertEquals(
                List.of(expected, expected),
                read().branches().stream().map(Branch::inService).toList());
    }

    @Test
    void aPhaseShiftersLeastReactanceIsThatOfItsWinding() throws IOException {
        Complex plain = GridFiles.read(CgmesText.write(dir, -150, true, ""))
                .branches()
                .get(0)
                .impedance();
        CgmesText.add(
                dir,
                "EQ",
                object(
                        "PhaseTapChangerSymmetrical",
                        "PST",
                        "PhaseTapChanger.TransformerEnd=#E2",
                        "PhaseTapChangerNonLinear.voltageStepIncrement=1",
                        "PhaseTapChangerNonLinear.xMin=0.5",
                        "PhaseTapChangerNonLinear.xMax=2",
                        "TapChanger.lowStep=-3",
                        "TapChanger.highStep=3",
                        "TapChanger.neutralStep=0",
                        "TapChanger.normalStep=0",
                        "TapChanger.neutralU=20",
                        "TapChanger.ltcFlag=false"));
        assertEquals(plain.im(), read().branches().get(0).impedance().im(), 1e-12);
    }

    @Test
    void twoFilesMayNameOneRegion() throws IOException {
        CgmesText.write(dir, -150, true, "");
        CgmesText.add(dir, "TP", object("GeographicalRegion", "#R", "IdentifiedObject.name=BE"));
        assertEquals("BE", read().buses().get(0).zone());
    }

    @Test
    void twoFilesMayDefineOneBaseVoltage() throws IOException {
        CgmesText.write(
                dir,
                -150,
                true,
                object(
                                "EquivalentBranch",
                                "EB",
                                "ConductingEquipment.BaseVoltage=#kV110",
                                "EquivalentBranch.r=0",
                                "EquivalentBranch.x=12.1")
                        + terminals("EB"));
        addNode("EB", "N3");
        CgmesText.profile(
                dir,
                "EQ_BD",
                "EquipmentBoundary/3",
                object("BaseVoltage", "kV110", "BaseVoltage.nominalVoltage=110.0"));
        Network network = read();
        assertEquals(
                0.1,
                network.branches().get(network.branchIndex("EB")).impedance().im(),
                1e-12);
    }

    private static String terminals(String id) {
        return object("Terminal", id + "1", "Terminal.ConductingEquipment=#" + id, "ACDCTerminal.sequenceNumber=1")
                + object("Terminal", id + "2", "Terminal.ConductingEquipment=#" + id, "ACDCTerminal.sequenceNumber=2");
    }

    /** Connects equipment from the first node to a new one of the same voltage level. */
    private void addNode(String id, String node) throws IOException {
        CgmesText.add(
                dir,
                "TP",
                object(
                        "TopologicalNode",
                        node,
                        "TopologicalNode.BaseVoltage=#kV110",
                        "TopologicalNode.ConnectivityNodeContainer=#L1"));
        connect(id, node);
    }

    private void connect(String id, String node) throws IOException {
        CgmesText.add(
                dir,
                "TP",
                object("Terminal", "#" + id + "1", "Terminal.TopologicalNode=#N1")
                        + object("Terminal", "#" + id + "2", "Terminal.TopologicalNode=#" + node));
        CgmesText.add(
                dir,
                "SSH",
                object("Terminal", "#" + id + "1", "ACDCTerminal.connected=true")
                        + object("Terminal", "#" + id + "2", "ACDCTerminal.connected=true"));
    }

    @Test
    void aBoundaryLineHasHalfItsChargingAtEachEndAndIsTestedAtTheSolvedVoltage() throws IOException {
        CgmesText.write(
                dir,
                -150,
                true,
                object(
                                "ACLineSegment",
                                "TIE",
                                "ConductingEquipment.BaseVoltage=#kV110",
                                "ACLineSegment.r=0",
                                "ACLineSegment.x=12.1",
                                "ACLineSegment.bch=0.001")
                        + terminals("TIE")
                        + object("EquivalentInjection", "EI", "ConductingEquipment.BaseVoltage=#kV110")
                        + object(
                                "Terminal",
                                "TEI",
                                "Terminal.ConductingEquipment=#EI",
                                "ACDCTerminal.sequenceNumber=1"));
        CgmesText.profile(
                dir,
                "EQ_BD",
                "EquipmentBoundaryOperation/3",
                object("Line", "BORDER", "Line.Region=#SR")
                        + object(
                                        "ConnectivityNode",
                                        "XC",
                                        "ConnectivityNode.ConnectivityNodeContainer=#BORDER",
                                        "ConnectivityNode.boundaryPoint=true")
                                .replace("cim:ConnectivityNode.boundary", "entsoe:ConnectivityNode.boundary"));
        CgmesText.profile(
                dir,
                "TP_BD",
                "TopologyBoundary/3",
                object(
                                "TopologicalNode",
                                "X",
                                "TopologicalNode.BaseVoltage=#kV110",
                                "TopologicalNode.ConnectivityNodeContainer=#BORDER")
                        + object("ConnectivityNode", "#XC", "ConnectivityNode.TopologicalNode=#X"));
        connect("TIE", "X");
        CgmesText.add(dir, "TP", object("Terminal", "#TEI", "Terminal.TopologicalNode=#X"));
        CgmesText.add(
                dir,
                "SSH",
                object("Terminal", "#TEI", "ACDCTerminal.connected=true")
                        + object("EquivalentInjection", "#EI", "EquivalentInjection.p=30", "EquivalentInjection.q=0"));
        // The set point is 30 MW, but the solved line is idle, and a load takes its charging.
        double far = 110 / (1 - 12.1 * 0.0005);
        CgmesText.add(
                dir,
                "SV",
                object("SvVoltage", "VX", "SvVoltage.TopologicalNode=#X", "SvVoltage.v=" + far, "SvVoltage.angle=0")
                        + object(
                                "SvPowerFlow",
                                "F",
                                "SvPowerFlow.Terminal=#TC1",
                                "SvPowerFlow.p=0",
                                "SvPowerFlow.q=" + 110 * (110 + far) * 0.0005));
        Network network = read();
        assertEquals(List.of(), warnings);
        assertEquals(
                0.0605,
                network.branches().get(network.branchIndex("TIE")).toShunt().im(),
                1e-12);
    }

    @ParameterizedTest
    @CsvSource({"-155,0", "-145,1"})
    void aPhaseShifterTurnsAsTheSolvedStateShows(double angle, int expectedWarnings) throws IOException {
        CgmesText.write(
                dir,
                angle,
                true,
                object(
                        "PhaseTapChangerLinear",
                        "PST",
                        "PhaseTapChanger.TransformerEnd=#E1",
                        "PhaseTapChangerLinear.stepPhaseShiftIncrement=5",
                        "TapChanger.lowStep=-3",
                        "TapChanger.highStep=3",
                        "TapChanger.neutralStep=0",
                        "TapChanger.normalStep=1",
                        "TapChanger.neutralU=110",
                        "TapChanger.ltcFlag=false"));
        CgmesText.add(
                dir,
                "SSH",
                object("PhaseTapChangerLinear", "#PST", "TapChanger.step=1", "TapChanger.controlEnabled=false"));
        assertEquals(-angle, read().branches().get(0).tap().degrees(), 1e-9);
        assertEquals(expectedWarnings, warnings.size(), warnings.toString());
        assertTrue(warnings.stream().allMatch(warning -> warning.contains("turn the other way")));
    }

    @Test
    void aTableWithoutThePresentStepGivesWayToTheIncrement() throws IOException {
        CgmesText.write(
                dir,
                -150,
                true,
                object("RatioTapChanger", "#TAP", "RatioTapChanger.RatioTapChangerTable=#TABLE")
                        + object("RatioTapChangerTable", "TABLE")
                        + object(
                                "RatioTapChangerTablePoint",
                                "P",
                                "RatioTapChangerTablePoint.RatioTapChangerTable=#TABLE",
                                "TapChangerTablePoint.step=5",
                                "TapChangerTablePoint.ratio=1.2"));
        assertEquals(CgmesText.TAP, read().branches().get(0).tap().abs(), 1e-12);
        assertTrue(
                warnings.get(0).contains("lack the step") && warnings.get(0).contains("TAP name"), warnings.toString());
    }

    @Test
    void statesOfSeveralTimesAreRefused() throws IOException {
        CgmesText.write(dir, -150, true, "");
        Files.writeString(
                dir.resolve("g_later_SV.xml"),
                Files.readString(dir.resolve("g_SV.xml"))
                        .replace("T00:00", "T01:00")
                        .replace("uuid:SV", "uuid:later"));
        Samples.assertRefused(this::read, 0, "at several times: 2026-01-01T00:00:00Z, 2026-01-01T01:00:00Z");
    }
}
