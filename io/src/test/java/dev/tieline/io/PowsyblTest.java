package dev.tieline.io;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.powsybl.cgmes.conformity.CgmesConformity1Catalog;
import com.powsybl.commons.datasource.ReadOnlyDataSource;
import com.powsybl.ieeecdf.model.IeeeCdfBranch;
import com.powsybl.ieeecdf.model.IeeeCdfModel;
import com.powsybl.ieeecdf.model.IeeeCdfReader;
import com.powsybl.iidm.network.Terminal;
import com.powsybl.iidm.network.test.FourSubstationsNodeBreakerFactory;
import com.powsybl.loadflow.LoadFlow;
import com.powsybl.loadflow.LoadFlowParameters;
import com.powsybl.openloadflow.OpenLoadFlowParameters;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.io.internal.cases.Balance;
import dev.tieline.io.internal.formats.GridReader;
import dev.tieline.io.internal.text.Source;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each format, solved by Open Load Flow, measured at its terminals without noise, and estimated. */
class PowsyblTest {
    @TempDir
    Path dir;

    private static com.powsybl.iidm.network.Network solved(com.powsybl.iidm.network.Network source) {
        com.powsybl.iidm.network.util.Networks.applySolvedTapPositionAndSolvedSectionCount(source);
        LoadFlowParameters parameters =
                new LoadFlowParameters().setVoltageInitMode(LoadFlowParameters.VoltageInitMode.DC_VALUES);
        OpenLoadFlowParameters.create(parameters)
                .setNewtonRaphsonConvEpsPerEq(1e-10)
                .setSlackBusPMaxMismatch(1e-6);
        assertTrue(LoadFlow.run(source, parameters).isFullyConverged());
        return source;
    }

    private static int index(Network network, String id) {
        return Math.max(network.busIndex(id.strip()), network.busIndex(id.replaceFirst("^B", "")));
    }

    /** Estimates from one voltage phasor and every flow, and compares with the load flow. */
    private static GridEstimate assertEstimated(com.powsybl.iidm.network.Network source, Network network) {
        List<Meter> meters = new ArrayList<>();
        DoubleStream.Builder readings = DoubleStream.builder();
        BiConsumer<String, Terminal> flow = (id, terminal) -> {
            if (terminal.isConnected()
                    && network.branches().get(network.branchIndex(id.strip())).inService()) {
                for (MeterType type : List.of(MeterType.P, MeterType.Q)) {
                    meters.add(new Meter(
                            id,
                            type,
                            index(network, terminal.getBusBreakerView().getBus().getId()),
                            network.branchIndex(id.strip()),
                            0.01));
                    readings.add((type == MeterType.P ? terminal.getP() : terminal.getQ()) / network.baseMva());
                }
            }
        };
        source.getBranches()
                .forEach(b -> Stream.of(b.getTerminal1(), b.getTerminal2()).forEach(t -> flow.accept(b.getId(), t)));
        source.getThreeWindingsTransformers()
                .forEach(t -> IntStream.range(0, 3)
                        .forEach(k -> flow.accept(
                                t.getId().strip() + "_leg" + (k + 1),
                                t.getLegs().get(k).getTerminal())));
        source.getDanglingLineStream()
                .filter(line -> !line.isPaired())
                .forEach(line -> flow.accept(line.getId(), line.getTerminal()));
        var live = source.getBusBreakerView()
                .getBusStream()
                .filter(bus -> bus.getV() > 0)
                .toList();
        live.stream()
                .collect(Collectors.toMap(bus -> bus.getSynchronousComponent().getNum(), bus -> bus, (a, b) -> a))
                .values()
                .forEach(bus -> {
                    meters.addAll(List.of(
                            Meter.atBus("v", MeterType.VM, index(network, bus.getId()), 0.001),
                            Meter.atBus("a", MeterType.VA, index(network, bus.getId()), 0.01)));
                    readings.add(bus.getV() / bus.getVoltageLevel().getNominalV())
                            .add(bus.getAngle());
                });
        GridEstimate found = StateEstimator.builder(network, meters)
                .settings(Settings.defaults().withMethod(Method.WLS))
                .prepare()
                .estimate(readings.build().toArray());
        assertEquals(Status.OK, found.status(), found.unobservableBuses().toString());
        assertEquals(0, found.objective(), 1e-6);
        for (var bus : live) {
            Complex expected = Complex.polar(bus.getV() / bus.getVoltageLevel().getNominalV(), bus.getAngle());
            assertEquals(
                    0,
                    found.voltage(index(network, bus.getId()))
                            .plus(expected.times(-1))
                            .abs(),
                    1e-6,
                    bus.getId());
        }
        return found;
    }

    private static Network assertFileEstimated(Path file) {
        Network network = GridFiles.read(file);
        assertEstimated(solved(com.powsybl.iidm.network.Network.read(file)), network);
        return network;
    }

    @Test
    void psse() throws IOException {
        Network network = assertFileEstimated(Samples.file("small.raw"));
        assertEquals(50, network.baseMva());
        assertEquals(2, Areas.fromCase(network).names().size());
        Path meters = Files.writeString(dir.resolve("m.csv"), "id,type,bus,to_bus,circuit,sigma\na,p,1,2,1,0.01\n");
        assertEquals(
                0.05,
                network.branches()
                        .get(Measurements.read(meters, network).meters().get(0).branch())
                        .impedance()
                        .im(),
                1e-12);
    }

    @Test
    void ucte() {
        assertEquals(
                List.of("FR", "BE"),
                Areas.fromZones(assertFileEstimated(Samples.file("small.uct"))).names());
    }

    @Test
    void ieeeCdf() throws IOException {
        try (InputStream in = getClass().getResourceAsStream("/ieee300cdf.txt")) {
            Files.copy(in, dir.resolve("grid.txt"));
        }
        Network file = GridFiles.read(dir.resolve("grid.txt"));
        assertEquals(GridFiles.builtIn("ieee300").buses(), file.buses());
        Samples.assertSameAdmittances(GridFiles.builtIn("ieee300"), file, 0);
        assertEquals(
                com.powsybl.iidm.network.Network.read(dir.resolve("grid.txt"))
                        .getBranchStream()
                        .map(b -> b.getId())
                        .collect(Collectors.toSet()),
                file.branches().stream().map(Branch::id).collect(Collectors.toSet()));
        IeeeCdfModel model = new IeeeCdfReader().read(Files.newBufferedReader(dir.resolve("grid.txt")));
        for (int k = 0; k < model.getBranches().size(); k++) {
            IeeeCdfBranch b = model.getBranches().get(k);
            Branch ours = file.branches().get(k);
            assertEquals(
                    Branch.line(
                                    ours.id(),
                                    file.busIndex("" + b.getTapBusNumber()),
                                    file.busIndex("" + b.getzBusNumber()),
                                    b.getResistance(),
                                    b.getReactance(),
                                    b.getChargingSusceptance())
                            .withTap(b.getFinalTurnsRatio() == 0 ? 1 : b.getFinalTurnsRatio(), b.getFinalAngle()),
                    ours);
        }
    }

    @Test
    void cdfKeepsConductanceGenerationAndTheLackOfABaseVoltage() throws IOException {
        Network network = GridFiles.read(Samples.file("small.cdf"));
        assertEquals(new Complex(0.2, 0.1), network.buses().get(1).shunt());
        assertEquals(
                0,
                network.buses()
                        .get(1)
                        .injection()
                        .minus(new Complex(-0.1, -0.06))
                        .abs(),
                1e-15);
        assertEquals(1.02, network.buses().get(0).voltage().abs());
        Path meters = Files.writeString(dir.resolve("m.csv"), "id,type,bus,sigma,unit\na,vm,1,1,kV\n");
        Samples.assertRefused(() -> Measurements.read(meters, network), 2, "no base voltage");
        Path spoilt = Files.writeString(
                dir.resolve("g.txt"), Samples.text("small.cdf").replace("0.05000", "0.O5000"));
        Samples.assertRefused(() -> GridFiles.read(spoilt), 7, "'0.O5000' in columns 30 to 40");
    }

    @Test
    void xiidmWithSwitchesAndDcLines() {
        var source = FourSubstationsNodeBreakerFactory.create();
        source.write("XIIDM", new Properties(), dir.resolve("grid.xiidm"));
        assertFileEstimated(dir.resolve("grid.xiidm"));
    }

    @Test
    void cgmesConformityGridWithAThreeWindingTransformer() throws IOException {
        ReadOnlyDataSource profiles =
                CgmesConformity1Catalog.microGridBaseCaseAssembled().dataSource();
        Path zip = dir.resolve("micro.zip");
        try (ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(zip))) {
            for (String name : profiles.listNames(".*")) {
                out.putNextEntry(new ZipEntry(name));
                try (InputStream in = profiles.newInputStream(name)) {
                    in.transferTo(out);
                }
            }
        }
        Balance balance = new Balance(GridReader.read(new Source(zip, null, null, warning -> {})));
        assertTrue(balance.isSolved() && balance.mismatches().isEmpty(), balance.verdict());
        var source = solved(com.powsybl.iidm.network.Network.read(zip));
        Network network = Powsybl.convert(source);
        assertEstimated(source, network);
        assertTrue(network.buses().stream().anyMatch(bus -> bus.kind() == Bus.Kind.INTERNAL));
    }

    @Test
    void voltagesAreWrittenBackAndAHalfOpenLineStillDraws() {
        var source = com.powsybl.iidm.network.Network.read(Samples.file("small.raw"));
        source.getLines().iterator().next().getTerminal2().disconnect();
        Network network = Powsybl.convert(solved(source));
        GridEstimate found = assertEstimated(source, network);
        assertEquals(
                -source.getGenerators().iterator().next().getTerminal().getQ() / 100,
                found.injection(network.busIndex("B1")).im(),
                1e-6);
        var bus = source.getBusBreakerView().getBus("B4");
        double kv = bus.getV();
        double angle = bus.getAngle();
        bus.setV(1).setAngle(0);
        Powsybl.writeBack(found, network, source);
        assertEquals(kv, bus.getV(), 1e-4);
        assertEquals(angle, bus.getAngle(), 1e-4);
    }

    @Test
    void otherFilesAreRefused() throws IOException {
        Samples.assertRefused(() -> GridFiles.read(Samples.file("meters.csv")), 0, "not a grid in a known format");
        FourSubstationsNodeBreakerFactory.create().write("XIIDM", new Properties(), dir.resolve("cut.xiidm"));
        Files.write(
                dir.resolve("cut.xiidm"),
                Files.readAllLines(dir.resolve("cut.xiidm")).subList(0, 20));
        Samples.assertRefused(() -> GridFiles.read(dir.resolve("cut.xiidm")), 21, "PowSyBl cannot read it");
    }
}
