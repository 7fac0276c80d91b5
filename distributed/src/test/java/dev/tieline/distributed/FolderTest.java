package dev.tieline.distributed;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.distributed.internal.tls.TrialAuthority;
import dev.tieline.estimator.Status;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.io.InputException;
import dev.tieline.io.Measurements;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What split writes, what an operator may write, and what is refused. */
class FolderTest {
    @TempDir
    Path work;

    /** Format 1 as an operator writes it, with only the columns that are needed, and the tie line from either end. */
    @Test
    void twoOperatorsWriteTheirOwnFolders() throws IOException {
        int port = Operators.freePorts(2);
        TrialAuthority authority = new TrialAuthority();
        Map<String, List<String>> files = Map.of(
                "north",
                        List.of(
                                "bus,area,kind\nn2,north,\ns1,south,\nn1,north,reference\n",
                                "branch,from_bus,to_bus,x_pu\nown,n1,n2,0.1\ntie,n2,s1,0.2\n",
                                "id,type,bus,branch,value,sigma\na,v_re,n1,,1,0.01\nb,v_im,n1,,0,0.01\nc,i_re,n1,own,0.5,0.01\nd,i_im,n1,own,0,0.01\n"),
                "south",
                        List.of(
                                "bus,area\ns1,south\nn2,north\n",
                                "branch,from_bus,to_bus,x_pu\ntie,s1,n2,0.2000001\n",
                                "id,type,bus,branch,value,sigma\na,i_re,s1,tie,-0.5,0.01\nb,i_im,s1,tie,0,0.01\n"));
        Map<String, CompletableFuture<List<GridEstimate>>> running = new HashMap<>();
        for (String name : files.keySet()) {
            Path folder = Files.createDirectory(work.resolve(name));
            Files.writeString(folder.resolve("area.json"), """
                    {"format": 1, "name": "%s", "base_mva": 100, "areas": {"north": "127.0.0.1:%d", "south": "127.0.0.1:%d"}}
                    """.formatted(name, port, port + 1));
            for (int k = 0; k < 3; k++) {
                Files.writeString(
                        folder.resolve(List.of("buses.csv", "branches.csv", "measurements.csv")
                                .get(k)),
                        files.get(name).get(k));
            }
            authority.certify(name, folder);
            ControlArea area = ControlArea.read(folder, warning -> {});
            running.put(name, Operators.inBackground(() -> {
                List<GridEstimate> estimates = new ArrayList<>();
                AreaEstimator.of(area).estimate(area.frames(), (frame, estimate) -> estimates.add(estimate));
                return estimates;
            }));
        }
        GridEstimate south = running.get("south").join().get(0);
        assertEquals(Status.OK, south.status());
        assertEquals(0, south.voltage(0).minus(new Complex(1, -0.15)).abs(), 1e-5);
        assertThrows(UnsupportedOperationException.class, south::standardDeviations);
        assertEquals(1, running.get("north").join().size());
    }

    @Test
    void aFolderHoldsOnlyItsOwnAndAPrivateKey() throws IOException {
        Operators operators = Operators.ieee118(work, true, 1);
        try (Stream<Path> found = Files.list(work.resolve("areas"))) {
            assertEquals(Set.copyOf(operators.folders), found.collect(Collectors.toSet()));
        }
        int meters = 0;
        for (int k = 0; k < 3; k++) {
            ControlArea area = operators.area(k);
            assertTrue(area.network().branches().stream()
                    .allMatch(branch -> Math.min(branch.from(), branch.to()) < area.ownBuses()));
            assertTrue(area.network().buses().size() < 60);
            assertEquals("127.0.0.1", area.folder().manifest().listening().host());
            assertEquals(
                    "rw-------",
                    PosixFilePermissions.toString(Files.getPosixFilePermissions(
                            operators.folders.get(k).resolve("key.pem"))));
            meters += area.measurements().orElseThrow().meters().size();
        }
        assertEquals(operators.measurements.meters().size(), meters);
        assertTrue(assertThrows(InputException.class, () -> Operators.ieee118(work, true, 1))
                .getMessage()
                .contains("exists already"));
    }

    @Test
    void splitKeepsUnitsAndMakesAnyNameAFolder() throws IOException {
        Network network = Network.of(
                100, List.of(Bus.of("a", 110), Bus.of("b", 110)), List.of(Branch.line("ab", 0, 1, 0, 0.1, 0)));
        Measurements measurements = Measurements.read(
                Files.writeString(
                        work.resolve("m.csv"),
                        "id,type,bus,value,sigma,unit\nv,vm,a,64000,100,V_ln\np,p,a,20,1,MW\ni,im,a,100,2,A\nw,vm,b,1,0.01,\n"),
                network);
        List<Path> folders = ControlArea.split(
                measurements,
                Collections.emptyIterator(),
                Areas.of(List.of("../Süd, Ost", "../Säd, Ost")),
                work.resolve("out"),
                7401);
        assertEquals(
                List.of(work.resolve("out"), work.resolve("out")),
                folders.stream().map(folder -> folder.normalize().getParent()).toList());
        ControlArea area = ControlArea.read(folders.get(0), warning -> {});
        assertEquals("../Süd, Ost", area.name());
        for (int i = 0; i < 3; i++) {
            assertEquals(
                    measurements.unitFactor(i),
                    area.measurements().orElseThrow().unitFactor(i));
            assertEquals(
                    measurements.values()[i], area.frames().iterator().next().readings()[i], 1e-14);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            area.json        | "format" : 1     | "format" : 2      | 2 | newer Tieline
            area.json        | "name"           | "nam"             | 3 | unknown field
            area.json        | 127.0.0.1:       | 127.0.0.1/        | 7 | HOST:PORT
            area.json        | 100.0,           | 100.0             | 5 | not JSON
            buses.csv        | (?m)^1,\\d+,      | 1,nowhere,        | 2 | unknown area
            buses.csv        | (?m)^2,          | 1,                | 3 | listed twice
            branches.csv     | (?m)^1,1,2,      | 1,1,777,          | 2 | unknown bus
            certificate.pem  | (?m)^MII         | AAA               | 0 | no certificate
            key.pem          | PRIVATE          | SECRET            | 0 | no private key
            """)
    void aFaultIsNamedWithItsFileAndLine(String file, String from, String to, long line, String words)
            throws IOException {
        Operators operators = Operators.ieee118(work, false, 1);
        operators.edit(0, file, text -> text.replaceFirst(from, to));
        InputException fault = assertThrows(InputException.class, () -> operators.area(0));
        assertTrue(fault.getMessage().contains(file) && fault.getMessage().contains(words), fault.getMessage());
        assertEquals(line, fault.line());
    }

    @ParameterizedTest
    @CsvSource({"certificate.pem, stands for area", "key.pem, not the key"})
    void anotherAreasCertificateOrKeyIsRefused(String file, String words) throws IOException {
        Operators operators = Operators.ieee118(work, false, 1);
        Files.copy(
                operators.folders.get(1).resolve(file),
                operators.folders.get(0).resolve(file),
                StandardCopyOption.REPLACE_EXISTING);
        assertTrue(assertThrows(InputException.class, () -> operators.area(0))
                .getMessage()
                .contains(words));
    }

    @Test
    void aTieWithoutImpedanceIsRefused() {
        Network network = Network.of(
                100,
                List.of(Bus.of("a", 0).withKind(Bus.Kind.REFERENCE), Bus.of("b", 0)),
                List.of(Branch.line("ab", 0, 1, 0, 0, 0)));
        assertTrue(assertThrows(
                        IllegalArgumentException.class,
                        () -> new Operators(
                                work,
                                network,
                                Placement.scada(new Topology(network)),
                                Areas.of(List.of("x", "y")),
                                0,
                                1))
                .getMessage()
                .contains("ab has no impedance"));
    }
}
