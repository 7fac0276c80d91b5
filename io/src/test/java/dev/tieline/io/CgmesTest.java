package dev.tieline.io;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.powsybl.commons.datasource.DirectoryDataSource;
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
