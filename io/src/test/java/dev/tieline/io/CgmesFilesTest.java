package dev.tieline.io;

import static dev.tieline.io.CgmesText.object;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Network;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** How a grid may be spread over files, and spelled in them. */
class CgmesFilesTest {
    private static final ReadOptions QUIET = ReadOptions.defaults().withWarnings(warning -> {});

    @TempDir
    Path dir;

    private void edit(String profile, UnaryOperator<String> change) throws IOException {
        Path file = dir.resolve("g_" + profile + ".xml");
        Files.writeString(file, change.apply(Files.readString(file)));
    }

    /** Adds a copy of the grid whose ids begin with W. One profile's objects go into the first grid's file. */
    private void addTwin(String authority, String shared) throws IOException {
        for (String profile : List.of("EQ", "TP", "SSH", "SV")) {
            String twin = Files.readString(dir.resolve("g_" + profile + ".xml"))
                    .replaceAll("(\"#?_|uuid:)", "$1W")
                    .replace("example.org", authority);
            if (profile.equals(shared)) {
                CgmesText.add(dir, profile, twin.substring(twin.indexOf("<cim:"), twin.indexOf("</rdf:RDF>")));
            } else {
                Files.writeString(dir.resolve("w_" + profile + ".xml"), twin);
            }
        }
    }

    @ParameterizedTest
    @CsvSource({
        "example.org,,",
        "example.com,TP,example.org",
        "example.com,TP,example.net",
        "example.com,SSH,example.org"
    })
    void equipmentFilesMayShareAnAuthorityOrAProfile(String authority, String shared, String owner) throws IOException {
        CgmesText.write(dir, -150, true, "");
        edit("SSH", text -> text.replace(".p>0<", ".p>7<"));
        addTwin(authority, shared);
        if (shared != null) {
            edit(shared, text -> text.replace("example.org", owner));
        }
        Network network = GridFiles.read(dir, QUIET);
        assertEquals(
                List.of(4, 2),
                List.of(network.buses().size(), network.branches().size()));
        network.buses().forEach(bus -> assertEquals(-0.07, bus.injection().re(), 1e-12, bus.id()));
    }

    @Test
    void aMeterInAFileThatOperatorsShareCountsOnce() throws IOException {
        CgmesText.write(dir, -150, true, "");
        addTwin("example.com", "");
        CgmesText.profile(
                dir,
                "OP",
                "EquipmentOperation/3",
                object("Analog", "a", "Measurement.measurementType=ActivePower", "Measurement.Terminal=#WT1")
                        + object("AnalogValue", "v", "AnalogValue.Analog=#a", "AnalogValue.value=5"));
        edit("OP", text -> text.replace("example.org", "example.net"));
        assertArrayEquals(
                new double[] {0.05}, Measurements.readFromGrid(dir, QUIET).values(), 1e-12);
    }

    @Test
    void twoVersionsOfAnEquipmentFileAreRefused() throws IOException {
        CgmesText.write(dir, -150, true, "");
        Files.writeString(
                dir.resolve("h_EQ.xml"),
                Files.readString(dir.resolve("g_EQ.xml"))
                        .replace(".x>1<", ".x>2<")
                        .replace("uuid:EQ", "uuid:later"));
        Samples.assertRefused(() -> GridFiles.read(dir), 0, "is defined in both g_EQ.xml and h_EQ.xml");
    }

    @Test
    void oneTimeMayHaveTwoSpellings() throws IOException {
        CgmesText.write(dir, -150, true, "");
        addTwin("example.org", "");
        edit("SSH", text -> text.replace("T00:00:00Z", "T01:00:00+01:00"));
        assertEquals(4, GridFiles.read(dir, QUIET).buses().size());
    }

    @Test
    void booleansMayBeDigits() throws IOException {
        List<Branch> expected =
                GridFiles.read(CgmesText.write(dir, -150, true, "")).branches();
        edit("SSH", text -> text.replace(">true<", ">1<").replace(">false<", "> 0 <"));
        assertEquals(expected, GridFiles.read(dir).branches());
        CgmesText.add(dir, "SSH", object("Equipment", "#T", "Equipment.inService=0"));
        assertFalse(GridFiles.read(dir, QUIET).branches().get(0).inService());
        edit("SSH", text -> text.replace("inService>0", "inService>off"));
        Samples.assertRefused(
                () -> GridFiles.read(dir), 0, "'off', the Equipment.inService of T in g_SSH.xml, is no boolean");
    }
}
