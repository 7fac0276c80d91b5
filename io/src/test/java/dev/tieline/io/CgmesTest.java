package dev.tieline.io;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.powsybl.commons.datasource.DirectoryDataSource;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CgmesTest {
    @TempDir
    Path dir;

    private final List<String> warnings = new ArrayList<>();
    private final ReadOptions options = ReadOptions.defaults().withWarnings(warnings::add);

    @ParameterizedTest
    @ValueSource(doubles = {0, -150})
    void theSolvedTapHoldsAndTheGroupWhereTheAnglesShowIt(double angle) throws IOException {
        Network network = GridFiles.read(CgmesText.write(dir, angle, true, ""), options);
        assertEquals(
                0,
                network.branches()
                        .get(0)
                        .tap()
                        .minus(Complex.polar(CgmesText.TAP, -angle))
                        .abs(),
                1e-12);
        assertEquals(angle == 0 ? 1 : 0, warnings.size(), warnings.toString());
        assertTrue(
                warnings.stream().allMatch(warning -> warning.contains("vector groups") && warning.contains("T name")));
    }

    @Test
    void aMissingBoundarySetIsNamed() {
        Samples.assertRefused(
                () -> GridFiles.read(CgmesText.write(dir, 0, false, "")), 0, "the boundary set is missing");
    }

    @Test
    void equipmentThatPowsyblDropsIsNamed() throws IOException {
        GridFiles.read(
                CgmesText.write(
                        dir,
                        -150,
                        true,
                        CgmesText.object("FrequencyConverter", "F", "Equipment.EquipmentContainer=#L1")
                                + CgmesText.object("Terminal", "TF", "Terminal.ConductingEquipment=#F")),
                options);
        assertTrue(warnings.get(0).contains("unknown injection: FrequencyConverter F name"), warnings.toString());
    }

    @ParameterizedTest
    @CsvSource({"false,,false", "true,,true", "true,false,false", "false,true,true", ",false,false"})
    void equipmentIsInServiceAsSolvedOrElseAsSet(Boolean set, Boolean solved, boolean expected) throws IOException {
        CgmesText.write(
                dir,
                -150,
                true,
                CgmesText.object("Breaker", "B", "Equipment.EquipmentContainer=#L1", "Switch.retained=true")
                        + CgmesText.object(
                                "Terminal", "B1", "Terminal.ConductingEquipment=#B", "ACDCTerminal.sequenceNumber=1")
                        + CgmesText.object(
                                "Terminal", "B2", "Terminal.ConductingEquipment=#B", "ACDCTerminal.sequenceNumber=2"));
        CgmesText.add(
                dir,
                "TP",
                CgmesText.object(
                                "TopologicalNode",
                                "N3",
                                "TopologicalNode.BaseVoltage=#kV110",
                                "TopologicalNode.ConnectivityNodeContainer=#L1")
                        + CgmesText.object("Terminal", "#B1", "Terminal.TopologicalNode=#N1")
                        + CgmesText.object("Terminal", "#B2", "Terminal.TopologicalNode=#N3"));
        CgmesText.add(dir, "SSH", CgmesText.object("Breaker", "#B", "Switch.open=false"));
        for (String id : List.of("#T", "#B")) {
            CgmesText.add(
                    dir, "SSH", set == null ? "" : CgmesText.object("Equipment", id, "Equipment.inService=" + set));
            CgmesText.add(
                    dir,
                    "SV",
                    solved == null
                            ? ""
                            : CgmesText.object(
                                    "SvStatus",
                                    "S" + id.substring(1),
                                    "SvStatus.ConductingEquipment=" + id,
                                    "SvStatus.inService=" + solved));
        }
        assertEquals(
                List.of(expected, expected),
                GridFiles.read(dir).branches().stream().map(Branch::inService).toList());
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
                CgmesText.object(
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
        assertEquals(
                plain.im(), GridFiles.read(dir).branches().get(0).impedance().im(), 1e-12);
    }

    @Test
    void twoFilesMayNameOneRegion() throws IOException {
        CgmesText.write(dir, -150, true, "");
        CgmesText.add(dir, "TP", CgmesText.object("GeographicalRegion", "#R", "IdentifiedObject.name=BE"));
        assertEquals("BE", GridFiles.read(dir).buses().get(0).zone());
    }

    @Test
    void namesAndUnderscoredIdsFindTheirElements() throws IOException {
        Network network = GridFiles.read(CgmesText.write(Files.createDirectory(dir.resolve("grid")), -150, true, ""));
        Path file = Files.writeString(
                dir.resolve("m.csv"),
                "id,type,bus,branch,sigma\na,p,_N2,T name,1\nb,p,N2 name,#_T,1\nc,p,N2,urn:uuid:T,1\n");
        assertEquals(
                Set.of(List.of(network.busIndex("N2"), 0)),
                Measurements.read(file, network).meters().stream()
                        .map(m -> List.of(m.bus(), m.branch()))
                        .collect(Collectors.toSet()));
    }

    private static String analog(
            String id, String type, String terminal, String multiplier, boolean inwards, double value) {
        return CgmesText.object(
                        "Analog",
                        id,
                        "Measurement.measurementType=" + type,
                        "Measurement.Terminal=#" + terminal,
                        "Measurement.unitMultiplier=%UnitMultiplier." + multiplier,
                        "Analog.positiveFlowIn=" + inwards)
                + CgmesText.object("AnalogValue", id + "v", "AnalogValue.Analog=#" + id, "AnalogValue.value=" + value);
    }

    @Test
    void analogValuesBecomeMeters() throws IOException {
        CgmesText.write(
                dir,
                -150,
                true,
                analog("a", "LineToLineVoltage", "T1", "k", true, 121)
                        + analog("b", "ThreePhaseActivePower", "T2", "k", false, 20_000)
                        + analog("c", "ThreePhaseReactivePower", "TC2", "M", true, 5)
                        + analog("d", "TapPosition", "T1", "none", true, 3));
        Measurements found = Measurements.readFromGrid(dir, options);
        int low = found.network().busIndex("N2");
        assertEquals(
                List.of(
                        new Meter("a", MeterType.VM, 1 - low, -1, 0.004),
                        new Meter("b", MeterType.P, low, 0, 0.01),
                        new Meter("c", MeterType.Q, low, -1, 0.01)),
                found.meters());
        assertArrayEquals(new double[] {1.1, -0.2, -0.05}, found.values(), 1e-12);
        assertTrue(warnings.get(0).endsWith(": d.") && warnings.get(1).contains("0.004 pu"), warnings.toString());

        Properties keep = new Properties();
        keep.setProperty("iidm.import.cgmes.store-cgmes-model-as-network-extension", "true");
        var source = com.powsybl.iidm.network.Network.read(new DirectoryDataSource(dir, ""), keep);
        assertArrayEquals(
                found.values(),
                Powsybl.measurements(source, Powsybl.convert(source), options).values());
    }
}
