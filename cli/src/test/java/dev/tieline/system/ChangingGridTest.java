package dev.tieline.system;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Control;
import dev.tieline.grid.Diagnosis;
import dev.tieline.grid.Finding;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.Tracker;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Day;
import dev.tieline.grid.internal.simulation.FieldJob;
import dev.tieline.io.GridFiles;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A frame of a network that changes must equal a fresh estimate on that frame's own network. */
class ChangingGridTest {
    private static final int FRAMES = 40;

    /** ieee118 with a node-breaker switch beside its first line; and controls for that, for some bridges and other lines, and for taps and shunts. */
    private static final class Scenario {
        final Network network;
        final List<Control> controls = new ArrayList<>();
        final List<Meter> meters;
        final List<double[]> frames = new ArrayList<>();
        final List<Network> networks = new ArrayList<>();
        final List<double[]> truths = new ArrayList<>();

        Scenario(String kind, long seed) {
            Network plain = GridFiles.builtIn("ieee118");
            List<Branch> branches = new ArrayList<>(plain.branches());
            branches.add(Branch.line("coupler", 0, 1, 0, 0, 0));
            network = Network.of(plain.baseMva(), plain.buses(), branches);
            Random random = new Random(seed);
            // Opening 12-117 leaves a load dead, 110-111 a generator alone, and 85-86 an island that feeds itself.
            for (int k : IntStream.concat(
                            IntStream.of(
                                    between("12", "117"),
                                    between("110", "111"),
                                    between("85", "86"),
                                    branches.size() - 1),
                            random.ints(8, 0, branches.size()))
                    .distinct()
                    .toArray()) {
                controls.add(Control.of("s" + k, Control.Kind.STATUS, k));
            }
            for (int k : Ints.where(
                    branches.size(), each -> Math.abs(branches.get(each).tap().abs() - 1) > 1e-6)) {
                controls.add(Control.of("t" + k, k % 3 == 0 ? Control.Kind.SHIFT : Control.Kind.TAP, k));
            }
            IntStream.of(4, 33, 36, 43).forEach(bus -> controls.add(Control.of("b" + bus, Control.Kind.SHUNT_B, bus)));
            meters = meters(kind);
            Network now = network;
            for (int frame = 0; frame < FRAMES; frame++) {
                double[] values = Doubles.filled(controls.size(), Double.NaN);
                for (int k = 0; k < values.length; k++) {
                    if (random.nextDouble() < (controls.get(k).kind() == Control.Kind.STATUS ? 0.06 : 0.3)) {
                        now = move(now, k, values, random);
                    }
                }
                networks.add(now);
                frames.add(DoubleStream.concat(Arrays.stream(read(now, random)), Arrays.stream(values))
                        .toArray());
            }
        }

        private int between(String from, String to) {
            return Ints.where(
                    network.branches().size(),
                    k -> network.branches().get(k).from() == network.busIndex(from)
                            && network.branches().get(k).to() == network.busIndex(to))[0];
        }

        private List<Meter> meters(String kind) {
            Topology topology = new Topology(network);
            if (kind.equals("thin")) {
                return FieldJob.meters(topology, FieldJob.Kind.SCADA, new Random(1));
            }
            List<MeterType> types =
                    switch (kind) {
                        case "scada" -> List.of(MeterType.VM, MeterType.P, MeterType.Q);
                        case "polar" -> List.of(MeterType.VM, MeterType.VA, MeterType.IM, MeterType.IA);
                        default -> List.of(MeterType.V_RE, MeterType.V_IM, MeterType.I_RE, MeterType.I_IM);
                    };
            List<Meter> all = new ArrayList<>();
            for (int bus = 0; bus < network.buses().size(); bus++) {
                for (int branch : IntStream.concat(
                                IntStream.of(Meter.NO_BRANCH), Arrays.stream(topology.branchesAt(bus)))
                        .toArray()) {
                    for (MeterType type : types) {
                        if (branch == Meter.NO_BRANCH || !type.isVoltage()) {
                            all.add(new Meter("m" + all.size(), type, bus, branch, type.isAngle() ? 0.2 : 0.01));
                        }
                    }
                }
            }
            return all;
        }

        private Network move(Network now, int k, double[] values, Random random) {
            int at = controls.get(k).element();
            Branch branch = now.branches().get(at);
            values[k] = switch (controls.get(k).kind()) {
                case STATUS -> branch.inService() ? 0 : 1;
                case TAP -> random.nextDouble(0.94, 1.06);
                case SHIFT -> random.nextDouble(-3, 3);
                default -> random.nextDouble(-0.2, 0.2);
            };
            List<Branch> branches = new ArrayList<>(now.branches());
            List<Bus> buses = new ArrayList<>(now.buses());
            switch (controls.get(k).kind()) {
                case STATUS -> branches.set(at, branch.withService(values[k] == 1));
                case TAP ->
                    branches.set(at, branch.withTap(values[k], branch.tap().degrees()));
                case SHIFT -> branches.set(at, branch.withTap(branch.tap().abs(), values[k]));
                default ->
                    buses.set(
                            at,
                            buses.get(at)
                                    .withShunt(new Complex(buses.get(at).shunt().re(), values[k])));
            }
            return Network.of(now.baseMva(), buses, branches);
        }

        /** Exact readings of the case's voltages, a little moved; an island without a generator is dead. */
        private double[] read(Network now, Random random) {
            Topology topology = new Topology(now);
            BitSet fed = new BitSet();
            IntStream.range(0, now.buses().size())
                    .filter(bus -> Set.of(Bus.Kind.GENERATOR, Bus.Kind.REFERENCE)
                            .contains(now.buses().get(bus).kind()))
                    .forEach(bus -> fed.set(topology.island(bus)));
            double[] state = topology.caseState();
            Arrays.setAll(
                    state,
                    s -> fed.get(topology.island(topology.home(s / 2))) ? state[s] + 0.001 * random.nextGaussian() : 0);
            truths.add(topology.voltages(state.clone()));
            return meters.stream()
                    .mapToDouble(new Quantities(topology, state)::reading)
                    .toArray();
        }

        StateEstimator.Builder builder(Network of, Method method, boolean zero) {
            return StateEstimator.builder(of, meters)
                    .zeroInjection(zero ? network.passiveBuses() : new int[0])
                    .settings(Settings.defaults().withMethod(method).withTolerance(1e-8));
        }

        void assertFresh(int frame, GridEstimate found, StateEstimator.Builder fresh, double tolerance) {
            GridEstimate expected = fresh.prepare().estimate(Arrays.copyOf(frames.get(frame), meters.size()));
            String where = "frame " + frame;
            assertNotEquals(Status.NOT_CONVERGED, expected.status(), where);
            assertEquals(expected.status(), found.status(), where);
            assertEquals(expected.degreesOfFreedom(), found.degreesOfFreedom(), where);
            assertEquals(expected.notes().contains("implausible"), found.notes().contains("implausible"), where);
            assertArrayEquals(expected.voltages(), found.voltages(), tolerance, where);
            for (int k = 0; k < network.branches().size(); k++) {
                int from = network.branches().get(k).from();
                assertEquals(
                        expected.flow(from, k).re(),
                        found.flow(from, k).re(),
                        1000 * tolerance,
                        where + ", branch " + k);
            }
        }
    }

    @ParameterizedTest
    @CsvSource({
        "scada,HUBER,1",
        "scada,WLS,2",
        "scada,LNR,3",
        "thin,HUBER,4",
        "thin,WLS,5",
        "polar,HUBER,6",
        "polar,WLS,7",
        "parts,HUBER,8",
        "parts,WLS,9"
    })
    void onExactReadingsEachFrameIsAFreshEstimateInABatchAndInATracker(String kind, Method method, long seed) {
        Scenario day = new Scenario(kind, seed);
        StateEstimator.Builder builder = day.builder(day.network, method, false).controls(day.controls);
        List<GridEstimate> batch = Scene.batch(builder.prepare(), day.frames);
        Tracker tracker = builder.tracker();
        for (int k = 0; k < FRAMES; k++) {
            day.assertFresh(k, batch.get(k), day.builder(day.networks.get(k), method, false), 1e-6);
            tracker.update(
                    day.frames.get(k), new double[2 * day.network.buses().size()], new boolean[day.meters.size()]);
            assertArrayEquals(batch.get(k).voltages(), tracker.details().voltages(), 1e-6);
            for (int bus = 0; !kind.equals("thin") && bus < day.network.buses().size(); bus++) {
                double size = Math.hypot(day.truths.get(k)[2 * bus], day.truths.get(k)[2 * bus + 1]);
                assertEquals(
                        size > 0 ? size : Double.NaN, batch.get(k).voltage(bus).abs(), 1e-6);
                assertEquals(Status.OK, batch.get(k).status());
                assertEquals(List.of(), batch.get(k).notes());
            }
        }
    }

    /** The readings break the zero injections, so each frame's own constraints decide its least squares. */
    @ParameterizedTest
    @CsvSource({"scada,1", "thin,2", "scada,3"})
    void zeroInjectionsFollowTheNetworkAndStayInLanes(String kind, long seed) {
        Scenario day = new Scenario(kind, seed);
        StateEstimator estimator = day.builder(day.network, Method.WLS, true)
                .controls(day.controls)
                .prepare();
        List<GridEstimate> batch = Scene.batch(estimator, day.frames);
        for (int k = 0; k < FRAMES; k++) {
            day.assertFresh(k, batch.get(k), day.builder(day.networks.get(k), Method.WLS, true), 1e-6);
        }
        assertEquals(0, estimator.statistics().get("frames_careful"));
    }

    @ParameterizedTest
    @CsvSource({"scada,HUBER,1,false", "scada,WLS,2,false", "parts,WLS,3,false", "scada,WLS,4,true"})
    void soItIsByAreasAndInTheDcModel(String kind, Method method, long seed, boolean dc) {
        Scenario day = new Scenario(kind, seed);
        StateEstimator.Builder builder = day.builder(day.network, method, false).controls(day.controls);
        List<GridEstimate> batch =
                Scene.batch((dc ? builder.dc() : builder.areas(Areas.cut(day.network, 3))).prepare(), day.frames);
        for (int k = 0; k < FRAMES; k++) {
            StateEstimator.Builder fresh = day.builder(day.networks.get(k), method, false);
            day.assertFresh(k, batch.get(k), dc ? fresh.dc() : fresh, 1e-5);
        }
    }

    private static List<double[]> frames(Day day, int count) {
        return Stream.generate(day::nextFrame).limit(count).toList();
    }

    @Test
    void tapsShuntsAndLinesCostNoPreparationAndNoBitDependsOnThreads() {
        Scene scene = Scene.scada(GridFiles.builtIn("ieee300"), 0.01);
        Day day = new Day(new Topology(scene.network()), scene.simulation(), 96, 1);
        List<double[]> frames = frames(day, 96);
        List<List<GridEstimate>> found = new ArrayList<>();
        for (int threads : new int[] {1, 3}) {
            StateEstimator estimator = scene.builder(Settings.defaults().withThreads(threads))
                    .zeroInjection(scene.network().passiveBuses())
                    .controls(day.controls)
                    .prepare();
            found.add(Scene.batch(estimator, frames));
            assertEquals(1, estimator.statistics().get("preparations"));
            assertEquals(Map.of("lanes", 96L), Scene.ways(estimator));
        }
        IntStream.range(0, 96)
                .forEach(k -> assertArrayEquals(
                        found.get(0).get(k).voltages(), found.get(1).get(k).voltages()));
        assertTrue(found.get(0).stream().anyMatch(estimate -> estimate.control(0) == 0));
    }

    @Test
    void aDiagnosisBlamesNoMoveButAStatusThatIsWrong() {
        Scene scene = Scene.scada(GridFiles.builtIn("ieee118"), 0);
        Day day = new Day(new Topology(scene.network()), scene.simulation(), 96, 3);
        List<double[]> frames = frames(day, 96);
        StateEstimator estimator =
                scene.builder(Settings.defaults()).controls(day.controls).prepare();
        assertEquals(List.of(), findings(estimator, frames));

        int place = scene.meters().size();
        frames.forEach(frame -> frame[place] = 1);
        List<Finding> findings = findings(estimator, frames);
        assertEquals(
                List.of("branch_open "
                        + scene.network()
                                .branches()
                                .get(day.controls.get(0).element())
                                .id()),
                findings.stream()
                        .map(finding -> finding.cause() + " " + finding.subject())
                        .toList());
        assertTrue(Scene.batch(estimator.corrected(findings), frames).stream()
                .allMatch(estimate -> estimate.pValue() > 1e-5));
    }

    private static List<Finding> findings(StateEstimator estimator, List<double[]> frames) {
        Diagnosis diagnosis = estimator.diagnosis();
        Scene.batch(estimator, frames).forEach(estimate -> diagnosis.add("", estimate));
        return diagnosis.findings();
    }
}
