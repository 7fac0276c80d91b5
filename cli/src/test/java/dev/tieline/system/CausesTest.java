package dev.tieline.system;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Diagnosis;
import dev.tieline.grid.Finding;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.causes.Cause;
import dev.tieline.grid.internal.causes.Devices;
import dev.tieline.grid.internal.causes.TrueGrid;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Course;
import dev.tieline.grid.internal.simulation.Fault;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.io.GridFiles;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each cause is named, dated and corrected, on the IEEE 118-bus grid under a moving load. */
class CausesTest {
    private static final Network IEEE118 = GridFiles.builtIn("ieee118");

    /** Frames with faults as {@code simulate --fault} takes them. */
    private record Batch(Network network, List<Meter> meters, List<double[]> frames, List<double[]> truths) {
        static Batch of(Network network, List<Meter> meters, int count, long seed, String... faults) {
            Topology topology = new Topology(network);
            Simulation simulation =
                    new Simulation(topology, PowerFlow.operatingPoint(topology, warning -> {}), meters, 0, seed);
            Course course = new Course(
                    topology,
                    simulation,
                    0.01,
                    Arrays.stream(faults)
                            .map(fault -> Fault.parse(fault, network, meters))
                            .toList(),
                    seed,
                    warning -> {});
            Batch batch = new Batch(network, meters, new ArrayList<>(), new ArrayList<>());
            for (int k = 0; k < count; k++) {
                batch.frames.add(course.nextFrame());
                batch.truths.add(simulation.voltages());
            }
            return batch;
        }

        StateEstimator estimator() {
            return StateEstimator.prepare(network, meters);
        }

        List<Finding> diagnose(StateEstimator estimator) {
            return diagnose(estimator, estimator.diagnosis());
        }

        List<Finding> diagnose(StateEstimator estimator, Diagnosis diagnosis) {
            estimator.estimate(frames.iterator(), estimate -> diagnosis.add("", estimate));
            return diagnosis.findings();
        }

        List<String> findings() {
            return brief(diagnose(estimator()));
        }

        double error(StateEstimator estimator) {
            List<GridEstimate> estimates = Scene.batch(estimator, frames);
            return Math.sqrt(IntStream.range(0, frames.size())
                    .mapToDouble(k -> Arrays.stream(
                                    Simulation.distances(estimates.get(k).voltages(), truths.get(k)))
                            .map(e -> e * e)
                            .sum())
                    .sum());
        }
    }

    private static List<String> brief(List<Finding> findings) {
        return findings.stream()
                .map(f -> f.cause() + ":" + f.subject() + " " + f.firstFrame() + "-" + f.lastFrame()
                        + (f.indistinguishableFrom().isEmpty() ? "" : "?"))
                .toList();
    }

    private static List<Meter> meters(String kind) {
        Topology topology = new Topology(IEEE118);
        List<Meter> installed = Placement.installed(topology, 1);
        return switch (kind) {
            case "scada" -> Placement.scada(topology);
            case "pmu" -> installed;
            default ->
                installed.stream()
                        .map(m -> switch (m.type()) {
                            case V_RE -> new Meter(m.id(), MeterType.VM, m.bus(), m.branch(), 0.002);
                            case V_IM -> new Meter(m.id(), MeterType.VA, m.bus(), m.branch(), 0.1);
                            case I_RE -> new Meter(m.id(), MeterType.IM, m.bus(), m.branch(), 0.005);
                            default -> new Meter(m.id(), MeterType.IA, m.bus(), m.branch(), 0.5);
                        })
                        .toList();
        };
    }

    @ParameterizedTest
    @CsvSource({
        "scada, branch_open:37, NaN",
        "pmu, branch_open:36, NaN",
        "polar, branch_open:36, NaN",
        "pmu, device_angle:49=30, 30",
        "pmu, device_angle:49=-120, -120",
        "polar, device_angle:49=120, 120",
        "polar, device_angle:49=179.9, 179.9",
        "scada, meter_scale:m369=-1, -1",
        "scada, meter_scale:m369=1.2, 1.2",
        "scada, meter_stuck:m369=2, 2"
    })
    void aLastingFaultIsOneFindingAndIsCorrected(String kind, String fault, double size) {
        Batch batch = Batch.of(IEEE118, meters(kind), 150, 1, fault + "@70");
        StateEstimator estimator = batch.estimator();
        List<Finding> findings = batch.diagnose(estimator);
        assertEquals(List.of(fault.split("=")[0] + " 70-149"), brief(findings));
        assertEquals(size, findings.get(0).size(), Math.abs(size) > 10 ? 0.3 : 0.01);
        assertTrue(batch.error(estimator.corrected(findings))
                < 1.2 * Batch.of(IEEE118, meters(kind), 150, 1).error(estimator));
        List<GridEstimate> corrected = Scene.batch(estimator.corrected(findings), batch.frames);
        assertEquals(
                List.of(List.of(), List.of("corrected")),
                List.of(corrected.get(69).notes(), corrected.get(70).notes()));
    }

    @ParameterizedTest
    @ValueSource(strings = {"scada", "pmu"})
    void aBranchThatIsTrulyClosedIsFoundInOneFrame(String kind) {
        Network believed = TrueGrid.network(IEEE118, List.of(Cause.toggled(IEEE118, IEEE118.branchIndex("36"))));
        assertEquals(
                List.of("branch_closed:36 0-0"),
                Batch.of(believed, meters(kind), 1, 1, "branch_closed:36").findings());
    }

    @Test
    void twoFaultsThatExplainEquallyMuchAreTwoFindings() {
        assertEquals(
                List.of("device_angle:71 2-7", "device_angle:97 2-7"),
                Batch.of(IEEE118, meters("pmu"), 8, 1, "device_angle:97=30@2", "device_angle:71=30@2")
                        .findings()
                        .stream()
                        .sorted()
                        .toList());
    }

    @ParameterizedTest
    @CsvSource({"meter_scale:m91=1.732", "meter_scale:m188=-1", "meter_stuck:m158=0"})
    void onePartOfAVoltageIsNotTakenForBothPartsOfACurrent(String fault) {
        assertEquals(
                List.of(fault.split("=")[0] + " 2-7"),
                Batch.of(IEEE118, meters("pmu"), 8, 1, fault + "@2").findings().stream()
                        .map(found -> found.replace("?", ""))
                        .toList());
    }

    @Test
    void aFaultThatEndsReturnsAndChangesIsDatedEachTime() {
        Batch batch = Batch.of(
                IEEE118,
                meters("pmu"),
                300,
                1,
                "device_angle:49=30@20",
                "device_angle:49=-30@45",
                "device_angle:49=30@100",
                "device_angle:49=30@130",
                "device_angle:49=-60@280");
        assertEquals(
                Set.of("device_angle:49 20-44", "device_angle:49 100-129", "device_angle:49 130-279"),
                Set.copyOf(batch.findings()));
    }

    @Test
    void aSwappedSignEndsWhereTheFaultBecomesAnother() {
        Batch batch = Batch.of(IEEE118, meters("scada"), 200, 1, "meter_scale:m369=-1@20", "meter_scale:m369=-1.5@120");
        assertEquals(Set.of("meter_scale:m369 20-119", "meter_scale:m369 120-199"), Set.copyOf(batch.findings()));
    }

    @Test
    void aFaultAmongTheSymptomsOfAnOlderOneIsFound() {
        Batch batch = Batch.of(IEEE118, meters("scada"), 600, 1, "branch_open:37", "meter_scale:m369=-1@400");
        assertEquals(Set.of("branch_open:37 0-599", "meter_scale:m369 400-599"), Set.copyOf(batch.findings()));
    }

    /** The injection of bus 5 is given as exactly zero, and a flow beside it has one outlier. */
    @Test
    void aConstantThatIsRightIsNotStuck() {
        Batch batch = Batch.of(IEEE118, meters("scada"), 30, 1);
        int injection = batch.meters.indexOf(new Meter("m14", MeterType.P, 4, Meter.NO_BRANCH, 0.01));
        batch.frames.forEach(frame -> frame[injection] = 0);
        for (int i = 0; i < batch.meters.size(); i++) {
            batch.frames.get(9)[i] += i != injection
                            && batch.meters.get(i).bus() == 4
                            && batch.meters.get(i).type() == MeterType.P
                    ? 5
                    : 0;
        }
        assertEquals(List.of(), batch.findings());
    }

    @Test
    void aSteadyErrorOfTwoSigmasAddsUpBesideAGrossFault() {
        Batch batch = Batch.of(IEEE118, meters("scada"), 300, 1, "branch_open:37@10");
        batch.frames.forEach(frame -> frame[600] += 2 * batch.meters.get(600).sigma());
        List<Finding> findings = batch.diagnose(batch.estimator());
        assertEquals(
                List.of("37", "m601"),
                findings.stream().map(Finding::subject).toList(),
                brief(findings).toString());
        assertTrue(
                findings.get(1).firstFrame() < 15 && findings.get(1).lastFrame() > 290,
                brief(findings).toString());
    }

    @Test
    void aMeterThatFreezesIsDatedFromThenThoughItsErrorShowsLater() {
        Batch batch = Batch.of(IEEE118, meters("scada"), 260, 1, "meter_stuck:m369@5");
        assertEquals(List.of("meter_stuck:m369 5-259"), batch.findings());
    }

    @Test
    void phasorsMaySpinAndReadingsGoMissing() {
        Batch batch = Batch.of(IEEE118, meters("pmu"), 100, 1, "device_angle:49=3@30");
        Devices clock = new Devices(IEEE118, batch.meters, meter -> "all");
        Random random = new Random(1);
        for (int k = 0; k < 100; k++) {
            clock.turn(0, 47.0 * k, batch.frames.get(k));
            batch.frames.get(k)[random.nextInt(batch.meters.size())] = Double.NaN;
        }
        assertEquals(List.of("device_angle:49 30-99"), batch.findings());
    }

    @Test
    void aNamedDeviceMaySpanBuses() {
        Batch batch = Batch.of(IEEE118, meters("pmu"), 5, 1, "device_angle:8=30", "device_angle:9=30");
        StateEstimator estimator = batch.estimator();
        List<String> devices = batch.meters.stream()
                .map(meter -> meter.bus() == 7 || meter.bus() == 8 ? "north" : "")
                .toList();
        assertEquals(List.of("device_angle:north 0-4"), brief(batch.diagnose(estimator, estimator.diagnosis(devices))));
    }

    @Test
    void parallelLinesWithoutMetersAreAmbiguousAndStayAsTheyAre() {
        Set<Integer> parallel = Set.of(IEEE118.branchIndex("98"), IEEE118.branchIndex("99"));
        Batch batch = Batch.of(
                IEEE118,
                meters("scada").stream()
                        .filter(meter -> !parallel.contains(meter.branch()))
                        .toList(),
                5,
                1,
                "branch_open:99");
        StateEstimator estimator = batch.estimator();
        List<Finding> findings = batch.diagnose(estimator);
        assertEquals(1, findings.size());
        assertEquals(
                Set.of("98", "99"),
                Set.of(
                        findings.get(0).subject(),
                        findings.get(0).indistinguishableFrom().get(0).subject()));
        assertEquals(batch.error(estimator), batch.error(estimator.corrected(findings)));
    }

    @Test
    void oneFrameCannotTellAScaleFromAStuckMeter() {
        Batch batch = Batch.of(IEEE118, meters("scada"), 1, 1, "meter_scale:m369=1.2");
        assertEquals(
                List.of(new Finding.Alternative("meter_stuck", "m369")),
                batch.diagnose(batch.estimator()).get(0).indistinguishableFrom());
    }

    @Test
    void zeroInjectionsAndLeastSquaresDoNotHideABranch() {
        Batch batch = Batch.of(IEEE118, meters("pmu"), 6, 1, "branch_open:36@2");
        StateEstimator estimator = StateEstimator.builder(IEEE118, batch.meters)
                .zeroInjection(IEEE118.passiveBuses())
                .settings(Settings.defaults().withMethod(Method.WLS))
                .prepare();
        assertEquals(List.of("branch_open:36 2-5"), brief(batch.diagnose(estimator)));
    }

    @Property(tries = 6, seed = "1")
    void noiseAndOutliersThatDoNotLastAreNoFinding(@ForAll long seed, @ForAll boolean scada) {
        Batch batch = Batch.of(IEEE118, meters(scada ? "scada" : "pmu"), 100, seed);
        Random random = new Random(seed);
        batch.frames.forEach(
                frame -> frame[random.nextInt(frame.length)] = random.nextInt(10) == 0 ? 1e300 : random.nextGaussian());
        assertEquals(List.of(), batch.findings());
    }

    /** Neither an idle branch to that bus nor a neighbour's clock is the cause. */
    @Property(tries = 25, seed = "1")
    void wholePhasorsThatAreScaledAreMetersFaults(@ForAll long seed) {
        Topology topology = new Topology(IEEE118);
        Simulation simulation =
                new Simulation(topology, topology.caseState(), Placement.phasors(topology, seed), 0.02, seed);
        Batch batch = new Batch(IEEE118, simulation.meters(), List.<double[]>of(simulation.nextFrame()), List.of());
        assertEquals(
                List.of(),
                batch.findings().stream()
                        .filter(finding -> !finding.startsWith("meter"))
                        .toList());
    }

    @Test
    void aRadialBranchIsOpenOnlyIfItsFarBusIsDead() {
        List<Bus> buses = IntStream.range(0, 4)
                .mapToObj(k -> Bus.of("b" + k, 0).withKind(k == 0 ? Bus.Kind.REFERENCE : Bus.Kind.LOAD))
                .toList();
        Network network = Network.of(
                100,
                buses,
                IntStream.range(0, 3)
                        .mapToObj(k -> Branch.line("l" + k, k, k + 1, 0, 0.01, 0))
                        .toList());
        for (double far : new double[] {1.2, 0}) {
            Batch batch = Batch.of(
                    network,
                    LongStream.range(0, 99)
                            .mapToObj(seed -> Placement.installed(new Topology(network), 1000 * seed))
                            .max(Comparator.comparingInt(List::size))
                            .orElseThrow(),
                    1,
                    1);
            Meter voltage = batch.meters.stream()
                    .filter(meter -> meter.bus() == 3 && meter.type() == MeterType.V_RE)
                    .findAny()
                    .orElseThrow();
            batch.frames.get(0)[batch.meters.indexOf(voltage)] = far;
            Finding found = batch.diagnose(batch.estimator()).get(0);
            assertEquals(far == 0, found.toString().contains("branch l2 (bus b2 to b3) is open"), found.toString());
        }
    }

    @Test
    void misuseThrows() {
        Batch batch = Batch.of(IEEE118, meters("scada"), 2, 1, "meter_scale:m369=-1");
        StateEstimator estimator = batch.estimator();
        Diagnosis diagnosis = estimator.diagnosis();
        List<Finding> findings = batch.diagnose(estimator, diagnosis);
        assertThrows(IllegalStateException.class, () -> batch.diagnose(estimator, diagnosis));
        assertThrows(IllegalArgumentException.class, () -> batch.estimator().corrected(findings));
        assertThrows(
                IllegalStateException.class, () -> estimator.corrected(findings).estimate(batch.frames.get(0)));
        assertThrows(
                IllegalArgumentException.class,
                () -> StateEstimator.builder(IEEE118, batch.meters)
                        .dc()
                        .prepare()
                        .diagnosis());
    }
}
